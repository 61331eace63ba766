import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any, TypeVar, get_args

from django.core.exceptions import ValidationError
from django.db import transaction
from pydantic import Field

from balancing.faults import MOST_FAULTS, Fault, InputError, refuse
from balancing.result import Output
from balancing.sheet.fields import Part
from documents.tables.headings import key
from documents.tables.records import Column, Record, Table, read_table
from documents.tables.rows import TableOptions
from documents.tables.writing import FORMATS, write_table
from jobs.models import Job

Item = TypeVar("Item")

_SPELLINGS = {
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


class Problem(Output):
    where: str = Field(description="The row and column, or the option.")
    message: str


class Report(Output):
    counts: dict[str, int] = Field({}, description="Such as 'machines added'.")
    changes: list[str] = Field([], description="The first 200, in words.")
    notes: list[str] = []
    errors: list[Problem] = Field([], description="With any, nothing is stored.")


@dataclass
class Tally:
    """What an import has done so far."""

    progress: Callable[[float], None]
    counts: Counter[str] = field(default_factory=Counter)
    changes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    jobs: list[Job] = field(default_factory=list)  # whose results are owed

    def count(self, what: str, words: str = "") -> None:
        self.counts[what] += 1
        if words and len(self.changes) < 200:
            self.changes.append(words)

    def each(self, items: Sequence[Item]) -> Iterator[Item]:
        told = time.monotonic()
        for done, item in enumerate(items):
            if len(self.faults) >= MOST_FAULTS:
                return
            if time.monotonic() - told > 0.5:
                self.progress(done / len(items))
                told = time.monotonic()
            yield item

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
        refuse(dict.fromkeys(self.faults))

    def report(self) -> Report:
        if self.faults:
            errors = [Problem(where=each.field, message=each.explained()) for each in self.faults]
            return Report(notes=self.notes, errors=errors)
        return Report(counts=dict(self.counts), changes=self.changes, notes=self.notes)


@dataclass(frozen=True)
class Kind:
    title: str
    formats: Mapping[str, str]  # each one's content type
    read: Callable[[IO[bytes], TableOptions, Tally], Callable[[], None]]  # reads a file, and returns what stores it
    write: Callable[[str, bool], bytes]  # in a format: all that is stored, or the template


def table_kind(
    title: str,
    columns: Sequence[Column],
    store: Callable[[Table, Tally], None],
    export: Callable[[], Iterable[dict[str, Any]]],
    example: Sequence[dict[str, Any]],
) -> Kind:
    def read(file: IO[bytes], options: TableOptions, tally: Tally) -> Callable[[], None]:
        table = read_table(file, columns, options)
        tally.notes += table.notes
        return lambda: store(table, tally)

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
