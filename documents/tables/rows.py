"""From a CSV, text or XLSX file to numbered rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import IO, Any, Literal

from pydantic import Field

from balancing.sheet.fields import Label, Part
from documents.tables.encodings import encoding_of
from documents.tables.faults import unreadable
from documents.tables.workbooks import read_sheet

Row = tuple[int, list[Any]]

MOST_LINE_LENGTH = 1_000_000

_HEAD_BYTES = 256 * 1024
_SPACED = re.compile(r"\s*(?:[-+]?[\d.,]*\d[-+\deE]*|[-\d/.T]+:[-+\d:.Z]+)( +[-+]?[\d.,]*\d[-+\deE]*)+\s*")

csv.field_size_limit(MOST_LINE_LENGTH)


class TableOptions(Part):
    """They settle what a file leaves open."""

    decimal: Literal["point", "comma"] | None = Field(
        None, title="Decimal mark", description="Needed only for numbers like 1,500."
    )
    date_order: Literal["day_first", "month_first"] | None = Field(
        None, description="Needed only for dates like 03/04/2026."
    )
    encoding: Label = Field("", description="Needed only if letters come out wrong, such as cp1250.")
    sheet: Label = Field("", description="Needed only if the wrong sheet of a workbook is read.")


class Rows:
    """A file's rows that are not empty, without the empty cells at their ends. It can be gone through again.

    Of a workbook's visible sheets, the first is read of those whose top rows `suit` best.
    """

    def __init__(
        self, file: IO[bytes], options: TableOptions, suit: Callable[[list[list[Any]]], int] = lambda rows: 0
    ) -> None:
        self.file, self.delimiter, self.encoding, self.sheet = file, "", "", ""
        self._workbook: list[list[Any]] | None = None
        self.notes: list[str] = []
        file.seek(0)
        head = file.read(_HEAD_BYTES)
        if head.startswith(b"PK\x03\x04"):
            self.sheet, self._workbook = read_sheet(file, options.sheet, suit, self.notes)
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            raise unreadable("This is an old or encrypted Excel file. Save it as XLSX or CSV, with no password.")
        if self._workbook is None:
            self.encoding = encoding_of(file, head, options.encoding, self.notes)
            text = head.decode(self.encoding, "replace").lstrip("\ufeff")
            if "\0" in text:
                raise unreadable("This is not a format that balsvc reads, or it holds NUL characters.")
            self.delimiter = _delimiter(text)

    def __iter__(self) -> Iterator[Row]:
        for number, cells in enumerate(self._text_rows() if self._workbook is None else self._workbook, 1):
            cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                yield number, cells

    def line(self, number: int) -> str:
        """Return a row of a file that is split at spaces, as it was written."""
        self.file.seek(0)
        text = io.TextIOWrapper(self.file, self.encoding, "replace", newline="")
        try:
            return next(islice(_lines(text), number - 1, None), "")
        finally:
            text.detach()

    def _text_rows(self) -> Iterator[list[str]]:
        self.file.seek(0)
        text = io.TextIOWrapper(self.file, self.encoding, newline="")
        reader = _split(_lines(text), self.delimiter)
        try:
            yield from reader
        except UnicodeError:
            raise unreadable(
                f"The file is not {self.encoding} text throughout. Name its encoding.", "encoding"
            ) from None
        except csv.Error as error:
            raise unreadable(
                f"The text cannot be split into cells: {error}. Look for a quote that is not closed."
            ) from None
        finally:
            if not text.closed:
                text.detach()


def _lines(text: IO[str]) -> Iterator[str]:
    line = text.readline(MOST_LINE_LENGTH).lstrip("\ufeff")
    while line:
        if len(line) >= MOST_LINE_LENGTH - 1:
            raise unreadable(f"A line is longer than {MOST_LINE_LENGTH} characters.")
        yield line.rstrip("\x1a")
        line = text.readline(MOST_LINE_LENGTH)


def _split(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        return (line.split() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _delimiter(head: str) -> str:
    """Return the mark that gives the most rows one width. Commas may be decimal marks, so others come first."""
    if declared := re.match(r'"?sep=([,;|\t])', head):
        return declared[1]
    # Settings above the data may be set out in another way, so the later lines count.
    scores, bare = {}, re.sub(r'"[^"]*"', "x", head).splitlines()[:1200][-200:]
    for mark in "\t;|,":
        rows = (line.split(mark) for line in bare)
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        scores[mark] = max(widths.values(), default=0)
    lines = [line for line in bare if line.strip()]
    spaced = sum(bool(_SPACED.fullmatch(line)) for line in lines if len(line) < 500)
    if spaced > len(lines) / 2:
        return " "
    return next((mark for mark, score in scores.items() if score and score >= 0.6 * max(scores.values())), "\t")
