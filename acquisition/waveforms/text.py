"""Waveforms in a table: a column for each channel, and usually one for the time."""

from collections.abc import Iterator
from itertools import dropwhile, islice
from typing import IO, Any

import numpy as np

from acquisition.waveforms import clocks
from acquisition.waveforms.layout import Layout, is_comment, is_number
from acquisition.waveforms.source import (
    Source,
    WaveformOptions,
    check_size,
    distinct,
    make_signal,
    no_rate,
    vibration_unit,
)
from balancing.faults import InputError
from balancing.signals.signal import Signal
from balancing.vectors import Floats
from balancing.wording import number
from documents.tables import cells
from documents.tables.faults import unreadable
from documents.tables.headings import SIZES, key, split_heading
from documents.tables.rows import Row, Rows

_INDEX = {"index", "sample", "samples", "n", "no", "nr", "sequence", ""}
_HEAD, _BATCH = 1000, 20_000


def open_text(file: IO[bytes], options: WaveformOptions) -> Source:
    table = _Table(Rows(file, options, _holds_numbers), options)
    return Source(
        [table.names[index] for index in table.channels],
        [table.unit(index) for index in table.channels],
        table.load,
        table.rows.notes,
    )


def _holds_numbers(rows: list[list[Any]]) -> int:
    return int(sum(any(map(is_number, row)) for row in rows) > len(rows) / 2 > 20)


class _Table:
    def __init__(self, rows: Rows, options: WaveformOptions) -> None:
        self.rows, self.options = rows, options
        self.layout = layout = Layout(rows, [(place, row[:200]) for place, row in islice(rows, _HEAD)])
        self.given = [layout.name(place) for place in layout.places]
        self.names, self.units = distinct(self.given), [layout.unit(place) for place in layout.places]
        self.mark = options.decimal or cells.decimal_mark(
            (row[index] for _, row in layout.sample[:300] for index in layout.places if index < len(row)),
            rows.delimiter,
        )
        self.stated_hz = layout.stated_rate(self.mark)
        self._find_clock(self._numbers(layout.sample))
        if not self.channels:
            raise unreadable("The file has no column besides the time.")
        if self.clock is None and not (self.stated_hz or options.sample_rate_hz):
            raise no_rate()

    def _find_clock(self, sample: Floats) -> None:
        columns, stamp = range(len(self.given)), self.layout.stamp
        timed = [
            index
            for index in columns
            if self.layout.places[index] != stamp
            and clocks.is_clock(self.given[index], self.units[index], sample[:, index])
        ]
        steps = np.diff(sample[:, 0])
        numbered = key(split_heading(self.given[0])[0]) in _INDEX or self.units[0] == "sequence"
        counts = len(steps) > 2 and (steps == 1).all() and numbered
        rises = len(columns) > 1 and len(steps) > 2 and steps.min() > 0 and steps.max() < 1.5 * steps.min()
        timed = [index for index in timed if index or not counts]
        timed += [] if stamp is None else [self.layout.places.index(stamp)]
        self.clock = timed[0] if timed else 0 if rises and not counts else None
        # A first column that is set aside for its looks must keep them to the end.
        self.guessed = bool(rises and 0 not in timed and not counts)
        self.channels = [index for index in columns if index not in timed and not (index == 0 and (counts or rises))]

    def unit(self, index: int) -> Any:
        alone = self.layout.axis_units[1] if len(self.channels) == 1 else ""
        return vibration_unit(self.units[index] or alone)

    def load(self) -> list[Signal]:
        blocks, places = [], []
        for batch in self._batches():
            blocks.append(self._numbers(batch))
            places.append(np.array([place for place, _ in batch]))
            check_size(0, len(blocks) * _BATCH * len(self.channels))
        columns = [np.concatenate([block[:, index] for block in blocks]) for index in range(len(self.given))]
        if self.guessed and self.clock != 0 and not clocks.goes_forward(columns[0]):
            raise unreadable("It begins like a time, but is none. Put the times first.", f"column {self.names[0]}")
        timing = self._timing(columns, np.concatenate(places))
        return [make_signal(self.names[index], columns[index], self.unit(index), **timing) for index in self.channels]

    def _timing(self, columns: list[Floats], places: np.ndarray) -> dict[str, Any]:
        """The user's sample rate stands in for times whose unit is not stated."""
        if self.clock is None:
            return {"rate_hz": self.options.sample_rate_hz or self.stated_hz}
        times, unit = columns[self.clock], self.units[self.clock] or self.layout.axis_units[0]
        if self.layout.places[self.clock] == self.layout.stamp:
            times, unit = clocks.since_first(times), "s"
        coarse = len(np.unique(times)) < 3
        if self.options.sample_rate_hz and (coarse or SIZES.get(unit, ("",))[0] != "time"):
            if (back := np.diff(times) < 0).any():
                raise unreadable("The time does not go forward here.", f"row {places[back.argmax() + 1]}")
            return {"rate_hz": self.options.sample_rate_hz}
        if coarse and self.stated_hz:
            return {"rate_hz": self.stated_hz}
        seconds = clocks.in_seconds(times, unit, f"column {self.names[self.clock]}", self.stated_hz)
        timing = clocks.time_base(seconds, lambda index: f"row {places[index]}")
        if self.stated_hz and abs(timing["rate_hz"] / self.stated_hz - 1) > 0.02:
            self.rows.notes.append(
                f"The file states {number(self.stated_hz, 6)} samples a second, "
                f"but its times give {number(timing['rate_hz'], 6)}. The times were used."
            )
        return timing

    def _batches(self) -> Iterator[list[Row]]:
        rows = dropwhile(lambda row: row[0] < self.layout.sample[0][0], self.rows)
        while batch := list(islice(rows, _BATCH)):
            yield batch

    def _numbers(self, batch: list[Row]) -> Floats:
        """Comments are taken out of the batch."""
        places = self.layout.places
        try:
            if max(len(row) for _, row in batch) <= self.layout.width:
                picked = [row[index] for _, row in batch for index in places]
                if self.layout.stamp is not None:
                    stamps = slice(places.index(self.layout.stamp), None, len(places))
                    picked[stamps] = [clocks.time_of_day(cell) for cell in picked[stamps]]
                if self.mark == "comma":
                    picked = [_with_point(cell) if isinstance(cell, str) else cell for cell in picked]
                if np.isfinite(values := np.array(picked, float)).all():
                    return values.reshape(len(batch), -1)
        except (ValueError, IndexError, TypeError):
            pass
        # Some cell is spelled unusually, or is wrong: go one by one, so as to name it.
        comments = [place for place, row in batch if is_comment(row)]
        self.rows.notes += [f"Row {place} is a comment, and was left out." for place in comments[:10]]
        batch[:] = [row for row in batch if not is_comment(row[1])]
        found = [[self._number(place, row, column) for column in range(len(places))] for place, row in batch]
        return np.array(found).reshape(-1, len(places))

    def _number(self, place: int, row: list[Any], column: int) -> float:
        index = self.layout.places[column]
        cell = row[index] if index < len(row) else ""
        try:
            if len(row) > self.layout.width:
                raise ValueError("The row has more cells than the others.")
            if cell == "":
                raise ValueError("The cell is empty.")
            if index == self.layout.stamp:
                if (seconds := clocks.time_of_day(cell)) is None:
                    raise ValueError(f"'{cell}' is not a time.")
                return seconds
            if not is_number(cell):
                raise ValueError(f"'{cell}' is not a number.")
            parts = cells.number_and_unit(cell)
            return cells.read_number(parts[0], self.mark) if parts and isinstance(cell, str) else float(cell)
        except ValueError as error:
            where = f"row {place}, column {self.names[column]}"
            raise InputError(cells.cell_fault(where, error, "unreadable")) from None


def _with_point(cell: str) -> str:
    """A point beside decimal commas marks thousands, and is left to the slow way."""
    return "x" if "." in cell else cell.replace(",", ".")
