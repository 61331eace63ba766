"""Reads numbers and dates as people spell them. What could be read two ways is refused, unless the file settles it."""

import math
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from dateutil import parser

from balancing.faults import Fault, Option
from documents.tables.headings import folded

_NUMBER = re.compile(r"([-+]?(?:\d[\d.,' ]*|[.,]\d+)(?:e[-+]?\d+)?)\s*(.*)")
_ERROR = re.compile(r"#[¡¿]?[A-ZÀ-Я][A-ZÀ-Я_/0 ]+[!?]|#(N/A|NV|N/D|N/B|Н/Д)|#{3,}|Err:\d{3}")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_THREE_NUMBERS = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d{2})(?!\d)(.*)")
_EXCEL_EPOCH = datetime(1899, 12, 30)  # noqa: DTZ001
_DECIMAL = Option("decimal", ("point", "comma"))
_DATE_ORDER = Option("date_order", ("day_first", "month_first"))


class AmbiguousError(ValueError):
    """A cell can be read in two ways."""

    def __init__(self, message: str, option: Option) -> None:
        super().__init__(message)
        self.option = option


def cell_fault(where: str, error: ValueError, code: str = "invalid") -> Fault:
    return Fault(where, str(error), code, error.option if isinstance(error, AmbiguousError) else None)


def is_error(cell: object) -> bool:
    """Whether it is what a spreadsheet shows for a formula that failed, or for a number that is too wide.

    >>> [is_error(cell) for cell in ("#DIV/0!", "#WERT!", "#N/A", "#####", "Err:502", "#3 ID fan", "#12")]
    [True, True, True, True, True, False, False]
    """
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def number_and_unit(cell: object) -> tuple[str, str] | None:
    """
    >>> number_and_unit("1 480 1/min"), number_and_unit("9.5 in.")
    (('1 480', 'rpm'), ('9.5', 'in'))
    """
    match = _NUMBER.fullmatch(folded(cell).replace("−", "-").replace("’", "'").replace(" 1/min", " rpm"))
    return (match[1].strip(), match[2].removesuffix(".")) if match else None


def _readings(text: str) -> dict[str, float]:
    """Return what a number is with each decimal mark by which it is well formed."""
    found = {}
    for name, mark, other in (("point", ".", ","), ("comma", ",", ".")):
        whole = rf"(?:\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+)"
        if re.fullmatch(rf"[-+]?{whole}(?:[{mark}]\d*)?(?:e[-+]?\d+)?", text):
            found[name] = float(re.sub(f"[{other}' ]", "", text).replace(mark, "."))
    return found


def decimal_mark(cells: Iterable[object], delimiter: str) -> str | None:
    """Return the one decimal mark that a file's numbers show, if they do."""
    texts = [parts[0] for cell in cells if isinstance(cell, str) and (parts := number_and_unit(cell))]
    marks = {next(iter(found)) for text in texts if len(found := _readings(text)) == 1}
    # Between commas, a point is a decimal point unless some number says otherwise.
    if not marks and delimiter in (",", "") and not any("," in text for text in texts):
        return "point"
    return marks.pop() if len(marks) == 1 else None


def read_number(text: str, mark: str | None) -> float:
    """Raises ValueError, in words for the user.

    >>> read_number("1,5", None), read_number("1.234,5", None), read_number("1,500", "point")
    (1.5, 1234.5, 1500.0)
    """
    found = _readings(text)
    if mark in found:
        value = found[mark]
    elif len(set(found.values())) > 1:
        raise AmbiguousError(f"{text} could be {found['comma']:g} or {found['point']:g}.", _DECIMAL)
    elif found and not (mark and _EITHER.fullmatch(text)):
        value = next(iter(found.values()))
    else:
        raise ValueError(f"'{text}' is not a number.")
    if not math.isfinite(value):
        raise ValueError(f"{text} is too large.")
    return value


def date_order(cells: Iterable[object]) -> str | None:
    """Return the one order of day and month that a file's dates show, if they do."""
    orders = set()
    for cell in cells:
        if isinstance(cell, str) and (match := _THREE_NUMBERS.fullmatch(cell)):
            orders |= {"day_first"} if int(match[1]) > 12 else {"month_first"} if int(match[3]) > 12 else set()
    return orders.pop() if len(orders) == 1 else None


def read_time(cell: Any, order: str | None) -> datetime:
    """Return a time, with no zone if the cell has none. A date alone is taken as noon. Raises ValueError.

    >>> str(read_time("4.3.2026 10:30", None)), str(read_time("Mar 4, 2026", None)), str(read_time(46085.25, None))
    ('2026-03-04 10:30:00', '2026-03-04 12:00:00', '2026-03-04 06:00:00')
    """
    if isinstance(cell, datetime):
        return cell
    text = cell.isoformat() if isinstance(cell, date) else str(cell)[:100]
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        days = float(text.replace(",", "."))
        return _EXCEL_EPOCH + timedelta(seconds=round(86400 * (days if days % 1 else days + 0.5)))
    if match := _THREE_NUMBERS.fullmatch(text):
        first, mark, second, year, rest = match.groups()
        own = "day_first" if int(first) > 12 or first == second else "month_first" if int(second) > 12 else None
        chosen = own or order or ("day_first" if mark == "." else None)
        if chosen is None:
            raise AmbiguousError(f"{text} could be day or month first.", _DATE_ORDER)
        day, month = (first, second) if chosen == "day_first" else (second, first)
        text = f"{year if len(year) == 4 else f'20{year}'}-{month:0>2}-{day:0>2} {rest.lstrip(', ')}"
    if re.search(r"\d\s*(?!UTC|AM|PM)[A-Z]{3,4}$|(?:UTC|GMT)\s*[-+]", text):
        raise ValueError(f"Write the time zone of {text} as an offset, such as +01:00, or leave it out for the site's.")
    try:
        # Whatever the text leaves out differs between the two.
        one, other = (parser.parse(text, default=datetime(*fill)) for fill in ((2001, 1, 1, 12), (2002, 3, 2, 12)))  # noqa: DTZ001
    except (ValueError, OverflowError):
        raise ValueError(f"'{cell}' is not a date. Write it like 2026-03-04 or 2026-03-04 10:30.") from None
    if one != other:
        raise ValueError(f"'{cell}' lacks its day, month or year.")
    return one
