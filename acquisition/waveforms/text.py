"""Waveforms in a table: a column for each channel, and usually one for the time."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import dropwhile, islice, pairwise
from typing import IO, Any

import numpy as np

from acquisition.waveforms.source import (
    Source,
    WaveformOptions,
    check_size,
    distinct,
    make_signal,
    no_rate,
    time_base,
    vibration_unit,
)
from balancing.faults import InputError
from balancing.signals.signal import Signal
from balancing.vectors import Floats
from documents.tables import cells
from documents.tables.headings import SIZES, key, split_heading, unit_in
from documents.tables.rows import Row, Rows, unreadable

_TIME = {"time", "t", "times", "timestamp", "zeit", "temps", "tiempo", "seconds", "elapsed", "elapsedtime"}
_INDEX = {"index", "sample", "samples", "n", "sequence", ""}
_LEAST_LIKELY_HZ = 100
_BATCH = 20_000


def open_text(file: IO[bytes], options: WaveformOptions) -> Source:
    table = _Table(Rows(file, options), options)
    return Source(
        [table.names[index] for index in table.channels],
        [table.unit(index) for index in table.channels],
        table.load,
        table.notes,
    )


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float) or ((parts := cells.number_and_unit(cell)) is not None and not parts[1])


class _Table:
    def __init__(self, rows: Rows, options: WaveformOptions) -> None:
        self.rows, self.options, self.notes = rows, options, rows.notes
        head = [(number, row[:200]) for number, row in islice(rows, 300)]
        patterns = [tuple(map(_is_number, row)) for _, row in head]
        usual = Counter(pattern for pattern in patterns if any(pattern)).most_common(1)
        if not usual:
            raise unreadable("No rows of numbers were found. balsvc reads CSV and text, WAV, UFF 58 and TDMS.")
        pattern = usual[0][0]
        self.places = [index for index, numeric in enumerate(pattern) if numeric]
        check_size(len(self.places) - 1)
        # A faulty first row is data too, and is reported when it is read.
        start = next(
            index
            for index, each in enumerate(patterns)
            if each == pattern or (len(each) > max(self.places[0], 1) and each[self.places[0]])
        )
        while (
            start > 1
            and sum(patterns[start - 1][: len(pattern)]) >= max(1, len(self.places) - 1)
            and len(patterns[start - 2]) >= len(pattern) == len(patterns[start - 1])
        ):
            start -= 1
        self.first_row, above = head[start][0], [row for _, row in head[:start]]
        self.step_s = self._stated_step(above)
        units = (
            above.pop()
            if len(above) > 1 and sum(bool(unit_in(cell)) for cell in above[-1][: len(pattern)]) >= len(self.places) / 2
            else []
        )
        headings = above[-1] if above and len(above[-1]) >= len(pattern) - 1 else []
        if len(headings) == len(pattern) - 1:
            raise unreadable(
                "It has more cells than there are headings. If commas are decimal marks here, "
                "separate the columns by semicolons.",
                f"row {self.first_row}",
            )
        self.width = max(len(pattern), len(headings))
        self.notes += [
            f"Column '{headings[index]}' is not numbers, and was left out."
            for index in range(len(pattern))
            if headings and not pattern[index]
        ]
        given = [str(headings[index]).lstrip("#% ") if headings else "" for index in self.places]
        self.names = distinct(given)
        self.units = [
            split_heading(name)[1] or (index < len(units) and unit_in(units[index])) or ""
            for name, index in zip(given, self.places, strict=True)
        ]
        self.mark = options.decimal or cells.decimal_mark(
            (row[index] for _, row in head[start:] for index in self.places if index < len(row)), rows.delimiter
        )
        self._find_clock(given, head[start : start + 100])

    def _find_clock(self, given: list[str], sample: list[Row]) -> None:
        stems = [key(split_heading(name)[0]) for name in given]
        timed = [
            index
            for index, stem in enumerate(stems)
            if stem in _TIME or SIZES.get(self.units[index], ("",))[0] == "time"
        ]
        steps = np.diff(self._numbers(sample)[:, 0])
        counts = len(steps) > 2 and (steps == 1).all() and (stems[0] in _INDEX or self.units[0] == "sequence")
        rises = len(stems) > 1 and len(steps) > 2 and steps.min() > 0 and steps.max() < 1.5 * steps.min()
        self.clock = timed[0] if timed else 0 if rises and not counts and self.options.sample_rate_hz is None else None
        self.channels = [
            index
            for index in range(len(given))
            if index not in timed and index != self.clock and not (index == 0 and (counts or rises))
        ]
        if not self.channels:
            raise unreadable("The file has no column besides the time.")
        if self.clock is None and not (self.step_s or self.options.sample_rate_hz):
            raise no_rate()

    def unit(self, index: int) -> Any:
        return vibration_unit(self.units[index])

    def _stated_step(self, above: list[list[Any]]) -> float | None:
        """Oscilloscopes write the time step under a heading 'Increment'."""
        for row, below in pairwise(above):
            for heading, cell in zip(row, below, strict=False):
                if key(heading) == "increment" and _is_number(cell):
                    return float(str(cell).replace(",", "."))
        return None

    def load(self) -> list[Signal]:
        blocks, numbers = [], []
        for batch in self._batches():
            blocks.append(self._numbers(batch))
            numbers.append(np.array([number for number, _ in batch]))
            check_size(0, len(blocks) * _BATCH * len(self.channels))
        columns = [np.concatenate([block[:, index] for block in blocks]) for index in range(len(self.places))]
        timing: dict[str, Any] = {"rate_hz": self.options.sample_rate_hz or 1 / (self.step_s or 1)}
        if self.clock is not None:
            kind, seconds = SIZES.get(self.units[self.clock], ("", 1))
            stated = time_base(columns[self.clock] * seconds, lambda index: f"row {np.concatenate(numbers)[index]}")
            if kind != "time" and not self.options.sample_rate_hz and stated["rate_hz"] < _LEAST_LIKELY_HZ:
                raise unreadable(
                    "Its unit is not stated, and seconds are unlikely. Head it 'time (ms)' or 'time (s)', "
                    "or give the sample rate.",
                    f"column {self.names[self.clock]}",
                )
            timing = stated if kind == "time" or not self.options.sample_rate_hz else timing
        return [make_signal(self.names[index], columns[index], self.unit(index), **timing) for index in self.channels]

    def _batches(self) -> Iterator[list[Row]]:
        rows = dropwhile(lambda row: row[0] < self.first_row, self.rows)
        while batch := list(islice(rows, _BATCH)):
            yield batch

    def _numbers(self, batch: list[Row]) -> Floats:
        try:
            if max(len(row) for _, row in batch) <= self.width:
                picked = [row[index] for _, row in batch for index in self.places]
                if self.mark == "comma" and self.rows.delimiter:
                    picked = ["x" if "." in cell else cell.replace(",", ".") for cell in picked]
                if np.isfinite(values := np.array(picked, float)).all():
                    return values.reshape(len(batch), -1)
        except (ValueError, IndexError, TypeError):
            pass
        # Some cell is spelled unusually, or is wrong: go one by one, so as to name it.
        kept = [(number, row) for number, row in batch if not re.match(r"[#%]", str(row[0]))]
        return np.array(
            [[self._number(number, row, column) for column in range(len(self.places))] for number, row in kept]
        ).reshape(-1, len(self.places))

    def _number(self, number: int, row: list[Any], column: int) -> float:
        cell = row[self.places[column]] if self.places[column] < len(row) else ""
        try:
            if len(row) > self.width:
                raise ValueError("The row has more cells than the others.")
            if not _is_number(cell):
                raise ValueError(f"'{cell}' is not a number." if cell != "" else "The cell is empty.")
            parts = cells.number_and_unit(cell)
            return cells.read_number(parts[0], self.mark) if parts and isinstance(cell, str) else float(cell)
        except ValueError as error:
            where = f"row {number}, column {self.names[column]}"
            raise InputError(cells.cell_fault(where, error, "unreadable")) from None
