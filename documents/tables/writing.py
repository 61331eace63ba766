"""Writes tables as CSV or XLSX. Text stays text: a cell that starts with = is never a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from balancing.faults import Fault, InputError
from documents.tables.formulas import guarded

FORMATS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}

_MOST_CELL_LENGTH = 32_767


def write_table(rows: Iterable[Sequence[Any]], kind: str) -> bytes:
    """The first row is the headings."""
    return (_xlsx if kind == "xlsx" else _csv)([_plain(cell) for cell in row] for row in rows)


def _plain(cell: Any) -> str | float | Decimal:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float | Decimal):
        return cell
    if isinstance(cell, date):
        return cell.isoformat(" ") if isinstance(cell, datetime) else cell.isoformat()
    return "" if cell is None else " ".join(map(repr, cell)) if isinstance(cell, list) else str(cell)


def _csv(rows: Iterable[list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to take it as UTF-8


def _xlsx(rows: Iterable[list[Any]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as workbook:
        sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, 60, 16)
        for number, row in enumerate(rows):
            for index, cell in enumerate(row):
                if not isinstance(cell, str):
                    sheet.write_number(number, index, cell)
                elif len(cell) > _MOST_CELL_LENGTH:
                    raise InputError(Fault("", f"A cell in row {number + 1} is too long for XLSX. Export it as CSV."))
                elif cell:
                    # A text cell is no formula. Only an apostrophe of its own must survive being read again.
                    text = guarded(cell) if cell[0] == "'" else cell
                    sheet.write_string(number, index, text, None if number else bold)
    return content.getvalue()
