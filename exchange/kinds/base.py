import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO, Any, get_args
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import transaction

from balancing.faults import MOST_FAULTS, Fault, InputError, refuse
from balancing.sheet.fields import Part
from documents.tables.columns import Column
from documents.tables.columns import Mapping as ColumnMapping
from documents.tables.headings import key
from documents.tables.records import Record, Table, read_table
from documents.tables.writing import FORMATS, write_table
from exchange.options import ReadingOptions
from exchange.reports import AsRead, Problem, Report, reading_of
from jobs.models import Job

_SPELLINGS = {
    "rms": ["eff"],
    "um": ["µm", "micron"],
    "mil": ["mils"],
    "in/s": ["ips"],
    "peak": ["pk", "0-p", "0-pk"],
    "peak_to_peak": ["p-p", "pk-pk"],
    "against_rotation": ["against"],
    "with_rotation": ["with"],
    "horizontal": ["h"],
    "vertical": ["v"],
    "axial": ["a"],
    "clockwise": ["cw"],
    "counterclockwise": ["ccw", "anticlockwise"],
    "drive_end": ["de"],
    "non_drive_end": ["nde"],
}


@dataclass
class Tally:
    """What an import has done so far."""

    counts: Counter[str] = field(default_factory=Counter)
    changes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)  # whose results are owed
    headings: list[str] = field(default_factory=list)
    reading: Callable[[], AsRead] | None = None
    partly: bool = False  # some of it is stored for good

    @property
    def wants_changes(self) -> bool:
        return len(self.changes) < 200

    def count(self, what: str, words: str = "") -> None:
        self.counts[what] += 1
        self.tell(words)

    def tell(self, words: str) -> None:
        if words and self.wants_changes:
            self.changes.append(words)

    @contextmanager
    def trying(self, place: Callable[[str, str], Fault]) -> Iterator[None]:
        """Undo what is stored meanwhile if it goes wrong, note why, and go on."""
        with self.noting(place), transaction.atomic():
            yield

    @contextmanager
    def noting(self, place: Callable[[str, str], Fault]) -> Iterator[None]:
        """Note what goes wrong, under the place in the file that its field came from, and go on."""
        try:
            yield
        except InputError as error:
            self.faults += [
                each if each.field.startswith("row ") else place(each.field, each.message) for each in error.faults
            ]
        except ValidationError as error:
            self.faults += [place(name, " ".join(texts)) for name, texts in error.message_dict.items()]

    def refuse(self) -> None:
        refuse(sorted(dict.fromkeys(self.faults), key=_row_of))

    def report(self) -> Report:
        """The counts of a file with faults are told only if part of it is stored."""
        faults = sorted(dict.fromkeys(self.faults), key=_row_of)
        errors = [Problem(where=each.field, message=each.explained()) for each in faults[:MOST_FAULTS]]
        notes = self.notes + [f"Only the first {MOST_FAULTS} faults are listed."] * (len(faults) >= MOST_FAULTS)
        report = Report(notes=list(dict.fromkeys(notes)), errors=errors, read=self.reading and self.reading())
        return report if errors and not self.partly else report.model_copy(update=self.outcome)

    @property
    def outcome(self) -> dict[str, Any]:
        return {"counts": dict(self.counts), "changes": self.changes}


def _row_of(fault: Fault) -> int:
    return int(match[1]) if (match := re.match(r"row (\d+)", fault.field)) else 0


@dataclass(frozen=True)
class Work:
    """Each step takes in one machine or job, whole. With a `commit`, the steps only plan, and that writes."""

    steps: Sequence[Callable[[], None]] = ()
    commit: Callable[[], bool] | None = None  # False, with nothing written, if the plan is out of date


@dataclass(frozen=True)
class Kind:
    title: str
    formats: Mapping[str, str]  # each one's content type
    read: Callable[[IO[bytes], ReadingOptions, Tally], Work]
    write: Callable[[str, bool], bytes]  # in a format: all that is stored, or the template


def table_kind(
    title: str,
    columns: Sequence[Column],
    work: Callable[[Table, Tally], Work],
    export: Callable[[], Iterable[dict[str, Any]]],
    example: Sequence[dict[str, Any]],
    *,
    read_as: Sequence[Column] = (),
    columns_for: Callable[[list[str]], Sequence[Column]] | None = None,
    more_columns: Callable[[Table], list[str]] = lambda table: [],
) -> Kind:
    """`read_as` are columns that a file may have, and an export has not."""

    def read(file: IO[bytes], options: ReadingOptions, tally: Tally) -> Work:
        mapping = options.mapping or ColumnMapping()
        table = read_table(file, [*columns, *read_as], options, mapping, zone=options.zone, columns_for=columns_for)
        tally.notes += table.notes
        tally.faults += table.faults
        tally.headings, more = table.assignment.headings, more_columns(table)
        tally.reading = lambda: reading_of(table, mapping, more)
        table.zones |= {options.time_zone} - {""}
        return work(table, tally) if table.usable else Work()

    def write(form: str, template: bool) -> bytes:
        shown = [column for column in columns if not template or any(column.name in row for row in example)]
        rows = ([row.get(column.name) for column in shown] for row in (example if template else export()))
        return write_table([[column.title for column in shown], *rows], form)

    return Kind(title, FORMATS, read, write)


def choices(literal: Any) -> dict[str, str]:
    return {key(spelling): value for value in get_args(literal) for spelling in (value, *_SPELLINGS.get(value, []))}


def grouped(records: Iterable[Record], *names: str) -> list[list[Record]]:
    groups: dict[tuple[str, ...], list[Record]] = {}
    for record in records:
        groups.setdefault(tuple(str(record.values.get(name, "")).casefold() for name in names), []).append(record)
    return list(groups.values())


def agreed(records: Sequence[Record], names: Iterable[str]) -> dict[str, Any]:
    """Return what rows about one thing say. A value may stand in one of them, or be repeated."""
    found: dict[str, Record] = {}
    for name in names:
        for record in (each for each in records if name in each.values):
            first = found.setdefault(name, record)
            if str(first.values[name]).casefold() != str(record.values[name]).casefold():
                raise InputError(
                    record.fault(
                        name, f"Row {first.row} says {first.values[name]}, and this says {record.values[name]}."
                    )
                )
    return {name: record.values[name] for name, record in found.items()}


def prefixed(prefix: str, values: Mapping[str, Any] | Part) -> dict[str, Any]:
    return {f"{prefix}.{name}": value for name, value in dict(values).items()}


def unprefixed(prefix: str, values: Mapping[str, Any]) -> dict[str, Any]:
    return {name.removeprefix(f"{prefix}."): value for name, value in values.items() if name.startswith(f"{prefix}.")}


def sound(groups: Iterable[list[Record]]) -> list[list[Record]]:
    """A machine or job with a cell that could not be read is not looked at further: that would only find its echoes."""
    return [group for group in groups if not any(record.spoiled for record in group)]


def spelled_as(name: str, known: Collection[str]) -> str:
    """Return the known name that differs from this one by letter case at most, or else this one."""
    return name if name in known else next((each for each in known if each.casefold() == name.casefold()), name)


def in_zone(rows: Iterable[Record], zone: ZoneInfo, table: Table) -> None:
    for row in rows:
        for name, value in row.values.items():
            if isinstance(value, datetime) and value.tzinfo is None:
                row.values[name] = value.replace(tzinfo=zone)
                table.zones.add(zone.key)
