"""Reads a cell as its column's kind of value, in the column's metric unit."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo
from typing import Any

from balancing.wording import listed
from documents.tables import cells
from documents.tables.columns import Column
from documents.tables.formulas import unguarded
from documents.tables.headings import SIZES, VIBRATION, folded, key
from documents.tables.workbooks import NOT_COMPUTED

TRUTH = dict.fromkeys(["yes", "true", "y", "1", "x", "ja"], True) | dict.fromkeys(
    ["no", "false", "n", "0", "nein"], False
)

_THOUSANDS = re.compile(r"^[1-9][.,]\d{3}(?!\d)")
_NOTHING = {"", "-", "–", "n/a", "na", "null", "nan"}


def is_empty(cell: Any, column: Column) -> bool:
    return cell == "" or (column.kind != "text" and folded(cell) in _NOTHING)


def text_of(cell: Any) -> str:
    """A spreadsheet holds the tag 101 as 101.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else unguarded(str(cell))


def unit_fault(unit: str, column: Column) -> str | None:
    if column.unit and unit and SIZES.get(unit, ("",))[0] != SIZES[column.unit][0]:
        return f"'{unit}' is no unit of {SIZES[column.unit][0]} that balsvc knows. Try {column.unit}."
    return None


def refuse_an_error(cell: Any) -> None:
    if cell == NOT_COMPUTED:
        raise ValueError("Its formula was saved with no result. Open the file in a spreadsheet, and save it again.")
    if cells.is_error(cell):
        raise ValueError(f"The cell holds the error {cell}. Mend it, or empty it.")


@dataclass(frozen=True)
class Values:
    """How one file spells its numbers and dates. Each method raises ValueError, in words for the user."""

    mark: str | None
    order: str | None
    zone: tzinfo | None = None

    def read(self, cell: Any, column: Column, unit: str) -> Any:
        refuse_an_error(cell)
        if column.kind == "time":
            moment = cells.read_time(cell, self.order)
            return moment.replace(tzinfo=moment.tzinfo or self.zone)
        if column.kind == "numbers":
            words = re.split(r"[;\s]+|,\s", cell) if isinstance(cell, str) else [cell]
            return [self._number(word, column, unit, self.mark or "point") for word in words if word != ""]
        if column.kind in ("number", "amplitude"):
            return self._number(cell, column, unit, self.mark)
        text, choices = text_of(cell), column.choices or (TRUTH if column.kind == "flag" else None)
        if choices is None:
            # A name that was pasted from a web page must not differ by a space that looks the same.
            return text if column.name.endswith(("note", "details")) else text.replace("\xa0", " ")
        if key(text) not in choices:
            known = "yes or no" if column.kind == "flag" else listed(dict.fromkeys(choices.values()), "or")
            raise ValueError(f"'{text}' is not known here. Write {known}.")
        return choices[key(text)]

    def at_time_of_day(self, day: datetime, cell: Any) -> datetime:
        """A spreadsheet holds a time of day as such, or as a share of a day."""
        refuse_an_error(cell)
        if isinstance(cell, float) and 0 <= cell < 1:
            cell = timedelta(seconds=round(86_400 * cell))
        text = str(cell.time() if isinstance(cell, datetime) else cell)
        if not isinstance(cell, time) and not re.match(r"\d\d?:\d\d", text):
            raise ValueError(f"'{cell}' is not a time of day. Write it like 08:30.")
        moment = cells.read_time(f"{day.date()} {text}", None)
        return moment.replace(tzinfo=moment.tzinfo or day.tzinfo)

    def _number(self, cell: Any, column: Column, unit: str, mark: str | None) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            value = float(cell)
        elif parts := cells.number_and_unit(re.sub(r"^[Gg] ?", "", str(cell)) if column.heading == "Grade" else cell):
            value, own = cells.read_number(parts[0], mark), parts[1]
            if own and (
                SIZES.get(own, (0,))[0] != SIZES.get(column.unit, (1,))[0]
                and VIBRATION.get(own, 0) != VIBRATION.get(unit, 1)
            ):
                raise ValueError(f"'{cell}' is not a number{f' in a unit like {column.unit}' if column.unit else ''}.")
            unit = own or unit
        else:
            raise ValueError(f"'{cell}' is not a number.")
        if (
            column.unit == "rpm"
            and 0 < value < 10
            and SIZES.get(unit or "rpm") == SIZES["rpm"]
            and _THOUSANDS.search(str(cell))
        ):
            raise ValueError(f"{cell} is read as {value:g} rpm. If it is {1000 * value:g}, write it with no mark.")
        if not column.unit or not value or (not unit and SIZES[column.unit][0] in ("speed", "angle")):
            return value
        if not unit:
            raise ValueError(f"Its unit is not stated. Put it in the heading, as in {column.title}.")
        if fault := unit_fault(unit, column):
            raise ValueError(fault)
        return (
            value
            if SIZES[unit] == SIZES[column.unit]
            else float(f"{value * SIZES[unit][1] / SIZES[column.unit][1]:.12g}")
        )
