"""What an import tells of a file: how it was read, and what it changes or what is wrong with it."""

from datetime import datetime
from typing import Any

from pydantic import Field

from balancing.result import Output
from documents.tables.columns import Mapping, targets
from documents.tables.records import Table

FIRST_ROWS = 8


class Problem(Output):
    where: str = Field(description="The row and column, or the option.")
    message: str


class Heading(Output):
    heading: str
    column: str = Field(description="What it is taken as; empty if it is left out.")
    unit: str = Field(description="That its numbers are taken to be in.")
    samples: list[str]


class AsRead(Output):
    """What was read."""

    sheet: str = ""
    encoding: str = ""
    decimal: str = ""
    time_zones: list[str] = Field([], description="In which times that name none were read.")
    headings: list[Heading] = []
    mapping: Mapping = Field(
        Mapping(), description="As it was given or saved. The other headings' columns are proposed."
    )
    columns: list[str] = Field([], description="All that a heading can be mapped to.")
    first_rows: list[list[str]] = Field([], description="As they will be stored, below a row of headings.")


class Report(Output):
    counts: dict[str, int] = Field({}, description="Such as 'machines added'.")
    changes: list[str] = Field([], description="The first 200, in words.")
    notes: list[str] = []
    errors: list[Problem] = Field([], description="With any, nothing is stored, unless there are counts too.")
    read: AsRead | None = None


def reading_of(table: Table, mapping: Mapping, more_columns: list[str]) -> AsRead:
    found, first = table.assignment, table.records[:FIRST_ROWS]
    shown = [column for column in table.columns if any(column.name in each.values for each in first)]
    headings = [
        Heading(
            heading=heading,
            column=use.target if (use := found.uses.get(place)) else "",
            unit=use.unit if use and use.role == "value" else "",
            samples=[each[:100] for each in found.samples[place][:8]],
        )
        for place, heading in enumerate(found.headings)
        if heading
    ]
    rows = [[str(each.row), *(_text(each.values.get(column.name, "")) for column in shown)] for each in first]
    return AsRead(
        sheet=table.source.sheet,
        encoding=table.source.encoding,
        decimal=table.mark or "",
        time_zones=sorted(table.zones),
        headings=headings,
        mapping=mapping,
        columns=list(dict.fromkeys([*(use.target for use in targets(table.columns)), *more_columns])),
        first_rows=[["Row", *(column.title for column in shown)], *rows] if shown else [],
    )


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_text, value))
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes" if not value.second else "seconds")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)[:100]
