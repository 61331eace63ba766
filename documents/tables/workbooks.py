"""Chooses the sheet of an XLSX workbook that holds the table, and reads its cells."""

import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from typing import IO, Any
from xml.etree import ElementTree

from balancing.wording import listed
from documents.tables.faults import unreadable

Grid = list[list[Any]]

MOST_UNPACKED_BYTES = 256 * 1024**2
MOST_CELLS = 10_000_000
NOT_COMPUTED = "#NOT_COMPUTED!"  # a formula that was saved without its result

_CELL_OR_ROW = re.compile(rb"<(?:\w+:)?(c|row)\s([^<>]*[^/<>])>")
_PLACE = re.compile(rb"""(?:^|\s)r=["']([A-Za-z]{0,9})(\d{1,12})["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")


@dataclass
class _Survey:
    """What the library does not tell: it reads an error as an empty cell, and holds a sheet as a full grid."""

    width: int = 0
    height: int = 0
    hidden_rows: int = 0
    errors: dict[tuple[int, int], str] = field(default_factory=dict)


def read_sheet(file: IO[bytes], wanted: str, suit: Callable[[Grid], int], notes: list[str]) -> tuple[str, Grid]:
    from python_calamine import CalamineError

    try:
        return _read(file, wanted, suit, notes)
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError):
        raise unreadable("This is not a whole XLSX workbook.") from None
    except (OSError, EOFError, RuntimeError, LookupError, UnicodeError):
        raise unreadable("This XLSX workbook is damaged. Save it again.") from None


def _read(file: IO[bytes], wanted: str, suit: Callable[[Grid], int], notes: list[str]) -> tuple[str, Grid]:
    from python_calamine import CalamineWorkbook

    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            message = f"The workbook unpacks to more than {MOST_UNPACKED_BYTES // 1024**2} MB. Save it as CSV."
            raise unreadable(message, code="too_large")
        sheets = list(_sheets(archive))
        chosen = [each for each in sheets if (each[0].casefold() == wanted.casefold() if wanted else each[2])]
        if wanted and not chosen:
            raise unreadable(f"There is no such sheet. The sheets are {listed(each[0] for each in sheets)}.", "sheet")
        surveys = {name: _survey(archive.read(path)) for name, path, _ in chosen}
    if sum(each.width * each.height for each in surveys.values()) > MOST_CELLS:
        message = "The workbook's sheets span too many cells. Delete stray far cells, or save it as CSV."
        raise unreadable(message, code="too_large")
    file.seek(0)
    workbook = CalamineWorkbook.from_filelike(file)
    filled = {name: sheet for name in surveys if (sheet := workbook.get_sheet_by_name(name)).height}
    if not filled:
        return "", []
    name = max(filled, key=lambda each: suit(filled[each].to_python(nrows=200)))
    if others := [f"'{each}'{'' if visible else ' (hidden)'}" for each, _, visible in sheets if each != name]:
        notes.append(f"Only the sheet '{name}' was read, and not {listed(others[:10], 'or')}.")
    if surveys[name].hidden_rows:
        notes.append(f"Rows that are hidden or filtered out were read too: {surveys[name].hidden_rows}.")
    return name, _with_errors(filled[name].to_python(skip_empty_area=False), surveys[name].errors)


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str, bool]]:
    """Yield each one's name, its file, and whether it is visible."""
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {each.attrib["Id"]: each.attrib["Target"] for each in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        relation = next((value for name, value in sheet.attrib.items() if name.endswith("}id")), "")
        path = posixpath.normpath(posixpath.join("/xl", targets[relation])).lstrip("/")
        if "chartsheets" not in path:
            yield sheet.attrib["name"], path, sheet.get("state", "visible") == "visible"


def _survey(content: bytes) -> _Survey:
    """Cells that have only a format close themselves, and do not count."""
    found = _Survey()
    for match in _CELL_OR_ROW.finditer(content):
        if match[1] == b"row":
            found.hidden_rows += b'hidden="1"' in match[2] or b'hidden="true"' in match[2]
        elif (place := _PLACE.search(match[2])) and not _CELL_END.match(content, match.end()):
            row, column = int(place[2]), reduce(lambda count, letter: 26 * count + letter % 32, place[1], 0)
            found.height, found.width = max(found.height, row), max(found.width, column)
            if b't="e"' in match[2] or _FORMULA.match(content, match.end()):
                end = _CELL_END.search(content, match.end(), match.end() + 10_000)
                value = _VALUE.search(content, match.end(), end.start() if end else match.end())
                if b't="e"' in match[2] or not (value or b't="str"' in match[2]):
                    found.errors[row, column] = value[1].decode(errors="replace") if value else NOT_COMPUTED
    return found


def _with_errors(grid: Grid, errors: dict[tuple[int, int], str]) -> Grid:
    for (row, column), error in errors.items():
        if row and column:
            grid += [[] for _ in range(row - len(grid))]
            grid[row - 1] += [""] * (column - len(grid[row - 1]))
            grid[row - 1][column - 1] = error
    return grid
