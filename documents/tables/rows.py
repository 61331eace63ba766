"""From a CSV, text or XLSX file to numbered rows of cells."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any, Literal

from pydantic import Field

from balancing.faults import Fault, InputError
from balancing.sheet.fields import Label, Part

Row = tuple[int, list[Any]]

MOST_UNPACKED_BYTES = 256 * 1024**2
MOST_CELLS = 10_000_000  # in a workbook
MOST_LINE_LENGTH = 1_000_000

_HEAD_BYTES = 256 * 1024
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[A-Za-z][£¥¹³¼¾¿Œœ][a-z]|[\x80-\x9f\ufffd]")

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


def unreadable(message: str, field: str = "file", code: str = "unreadable") -> InputError:
    return InputError(Fault(field, message, code))


class Rows:
    """A file's rows that are not empty, without the empty cells at their ends. It can be gone through again."""

    def __init__(self, file: IO[bytes], options: TableOptions) -> None:
        self.file, self.options, self.delimiter = file, options, ""
        self.notes: list[str] = []
        file.seek(0)
        head = file.read(_HEAD_BYTES)
        self._workbook = self._read_workbook() if head.startswith(b"PK\x03\x04") else None
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            raise unreadable("This is an old or encrypted Excel file. Save it as XLSX or CSV, with no password.")
        if self._workbook is None:
            self.encoding = self._encoding(head)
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

    def _encoding(self, head: bytes) -> str:
        if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            return "utf-32"
        if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return "utf-16"
        if self.options.encoding:
            try:
                b"\n\0\0\0".decode(self.options.encoding, "replace")
            except (LookupError, ValueError):
                raise unreadable("This is not the name of an encoding. Names look like cp1250.", "encoding") from None
            return self.options.encoding
        for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if zeros.count(0) > len(zeros) / 2:
                return name
        # The first letter that is not ASCII may come anywhere in the file.
        self.file.seek(0)
        lines = iter(lambda: self.file.readline(MOST_LINE_LENGTH), b"")
        sample = b"".join(islice((line for line in lines if not line.isascii()), 500))[:_HEAD_BYTES]
        try:
            codecs.getincrementaldecoder("utf-8")().decode(sample)
        except UnicodeDecodeError:
            salvaged = sample.decode(errors="replace")
            if sum(not each.isascii() for each in salvaged) >= 2 * salvaged.count("\ufffd"):
                raise unreadable(
                    "The text is UTF-8, but some bytes in it are not. Save it again, or name its encoding.", "encoding"
                ) from None
            page = _code_page(sample)
            self.notes.append(f"The text was read as {page}. If letters look wrong, name its encoding.")
            return page
        return "utf-8"

    def _read_workbook(self) -> list[list[Any]]:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            _check_workbook(self.file)
            self.file.seek(0)
            workbook = CalamineWorkbook.from_filelike(self.file)
            sheets = [sheet for name in workbook.sheet_names if (sheet := workbook.get_sheet_by_name(name)).height]
        except InputError:
            raise
        except (CalamineError, zipfile.BadZipFile, OSError, EOFError, RuntimeError, zipfile.zlib.error):  # type: ignore[attr-defined]
            raise unreadable("This is not a whole XLSX workbook.") from None
        if len(sheets) > 1:
            self.notes.append(f"Only the first sheet, '{sheets[0].name}', was read.")
        return sheets[0].to_python(skip_empty_area=False) if sheets else []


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
    scores, bare = {}, re.sub(r'"[^"]*"', "x", head)
    for mark in "\t;|,":
        rows = (line.split(mark) for line in bare.splitlines()[:200])
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        scores[mark] = max(widths.values(), default=0)
    lines = [line for line in head.splitlines()[:200] if line.strip()]
    spaced = sum(
        bool(re.fullmatch(r"\s*[-+]?[\d.,]*\d[-+\deE]*( +[-+]?[\d.,]*\d[-+\deE]*)+\s*", line))
        for line in lines
        if len(line) < 500
    )
    if spaced > len(lines) / 2:
        return " "
    return next((mark for mark, score in scores.items() if score and score >= 0.6 * max(scores.values())), "\t")


def _code_page(sample: bytes) -> str:
    """A few accents are too little for statistics, so Western text is taken as such unless it looks wrong."""
    from charset_normalizer import from_bytes

    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    if (best := from_bytes(sample, cp_isolation=_CODE_PAGES).best()) is None:
        raise unreadable(
            "The text is in no encoding that can be told. Save it as UTF-8, or name its encoding.", "encoding"
        )
    return best.encoding


def _check_workbook(file: IO[bytes]) -> None:
    """The library holds each sheet as a full grid, so a small file with one far cell could take all memory."""
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise unreadable(
                f"The workbook unpacks to more than {MOST_UNPACKED_BYTES // 1024**2} MB. Save it as CSV.",
                code="too_large",
            )
        cells = 0
        for member in archive.infolist():
            width = height = 0
            with archive.open(member) as content:
                tail = b""
                while block := content.read(1024**2):
                    for letters, digits in re.findall(rb""" r=["']([A-Za-z]{0,9})(\d{1,12})["']""", tail + block):
                        width, height = (
                            max(width, 26 ** len(letters) if len(letters) != 2 else 26 * (letters[0] % 32 + 1)),
                            max(height, int(digits)),
                        )
                    tail = block[-40:]
            cells += width * height
    if cells > MOST_CELLS:
        raise unreadable(
            "The workbook's sheets span too many cells. Delete stray far cells, or save it as CSV.", code="too_large"
        )
