"""LabVIEW's text measurement files: with no X column, one, or one for each channel; in one segment or many."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np

from acquisition.waveforms import clocks
from acquisition.waveforms.source import (
    Source,
    WaveformOptions,
    check_size,
    distinct,
    make_signal,
    no_rate,
    vibration_unit,
)
from balancing.signals.signal import Signal
from documents.tables.faults import unreadable
from documents.tables.headings import folded
from documents.tables.rows import Rows

_X = "X_Value"


@dataclass
class _Segment:
    """A header and the rows below it. The header's cells stand above their channels, or else in their order."""

    header: dict[str, list[str]]
    headings: list[str]
    columns: list["array[float]"] = field(default_factory=list)

    @property
    def places(self) -> list[int]:
        return [index for index, name in enumerate(self.headings) if name not in (_X, "Comment")]

    def stated(self, name: str, channel: int) -> str:
        cells = self.header.get(name, [])
        place = self.places[channel] if len(cells) > len(self.places) + 1 else channel + 1
        return cells[place] if place < len(cells) else ""

    def number(self, name: str, channel: int) -> float:
        return _number(self.stated(name, channel) or "0", name)

    def times(self, channel: int, first_start: float) -> np.ndarray:
        place = self.places[channel]
        own_x = max(index for index in range(place) if self.headings[index] == _X)
        count = len(self.columns[place])
        if len(self.columns[own_x]) >= count:
            return np.array(self.columns[own_x][:count])
        # A later segment may tell its start by X0, by its time of day, or by both.
        delay = (clocks.time_of_day(self.stated("Time", channel)) or first_start) - first_start
        start = self.number("X0", channel) or (delay + 43_200) % 86_400 - 43_200
        return start + self.number("Delta_X", channel) * np.arange(count)


def open_lvm(file: IO[bytes], options: WaveformOptions) -> Source:
    rows = Rows(file, options)
    first = next(_segments(rows, samples=False), None)
    if first is None or not first.places:
        raise unreadable(f"This LabVIEW file has no row of headings that begins with {_X}.")
    channels = range(len(first.places))
    check_size(len(channels))
    names = distinct([first.headings[place] for place in first.places])
    units = [vibration_unit(first.stated("Y_Unit_Label", channel)) for channel in channels]
    if any(folded(first.stated("X_Dimension", channel)) not in ("", "time") for channel in channels):
        raise unreadable("Its X axis is not time, so this is a spectrum or a sweep. Export the time waveform.")

    def load() -> list[Signal]:
        segments = list(_segments(rows, samples=True))
        if any(each.headings != first.headings for each in segments):
            raise unreadable("Its segments have different channels. Export one of them.")
        return [_signal(segments, channel, names[channel], units[channel], options) for channel in channels]

    return Source(names, units, load, rows.notes)


def _signal(segments: list[_Segment], channel: int, name: str, unit: Any, options: WaveformOptions) -> Signal:
    values = np.concatenate([each.columns[each.places[channel]] for each in segments])
    if options.sample_rate_hz:
        return make_signal(name, values, unit, options.sample_rate_hz)
    start = clocks.time_of_day(segments[0].stated("Time", 0)) or 0
    times = np.concatenate([each.times(channel, start) for each in segments])
    times *= clocks.seconds_in(folded(segments[0].stated("X_Unit_Label", channel)) or "s", "X_Unit_Label")
    if len(times) > 3 and np.median(np.diff(times)) == 1:  # what is written where no step was set
        raise no_rate()
    return make_signal(name, values, unit, **clocks.time_base(times, lambda index: f"sample {index + 1} of {name}"))


def _number(cell: str, where: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        raise unreadable(f"'{cell}' is not a number.", where) from None


def _segments(rows: Rows, *, samples: bool) -> Iterator[_Segment]:
    header: dict[str, list[str]] = {}
    segment, special, count = None, False, 0
    for number, row in rows:
        if row[0] in ("***Start_Special***", "***End_Special***") or special:
            special = row[0] != "***End_Special***"
        elif row[0] == _X:
            segment = _Segment(header, row, [array("d") for _ in row])
            if not samples:
                yield segment
        elif segment is None:
            header[row[0]] = row
        elif row[0] in ("Channels", "Notes"):
            yield segment
            segment, header = None, {row[0]: row}
        else:
            _add_row(segment, number, row)
            check_size(0, count := count + len(row))
    if segment:
        yield segment


def _add_row(segment: _Segment, number: int, row: list[str]) -> None:
    """A channel may end before the others. It may not have a hole, which would shift all that follows."""
    longest = max(map(len, segment.columns))
    for heading, column, cell in zip(segment.headings, segment.columns, row, strict=False):
        if cell and heading != "Comment":
            where = f"row {number}, column {heading}"
            if len(column) < longest:
                raise unreadable("The cell above is empty.", where)
            column.append(_number(cell, where))
