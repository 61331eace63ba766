"""Tells which encoding a text file was saved in."""

import codecs
import re
from itertools import islice
from typing import IO

from documents.tables.faults import unreadable

_SAMPLE_BYTES = 256 * 1024
_FAR_EASTERN = ["cp932", "gb18030", "cp949", "cp950"]
_CODE_PAGES = [*(f"cp{number}" for number in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257)), *_FAR_EASTERN]
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[A-Za-z][£¥¹³¼¾¿Œœ][a-z]|[\x80-\x9f\ufffd]")
_ENOUGH_BYTES = 80  # beyond ASCII, for statistics to tell one alphabet from another

# Each alphabet's commoner letters, which make up about nine tenths of its words.
_RUSSIAN = "оеаинтсрвлкмдпуяыьгз"
_COMMON = {"cp1251": _RUSSIAN, "koi8-r": _RUSSIAN, "cp866": _RUSSIAN, "cp1253": "αοιετνσςρκπημυλάέίόή"}


def encoding_of(file: IO[bytes], head: bytes, named: str, notes: list[str]) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if named:
        try:
            b"\n\0\0\0".decode(named, "replace")
        except (LookupError, ValueError):
            raise unreadable("This is not the name of an encoding. Names look like cp1250.", "encoding") from None
        return named
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if zeros.count(0) > len(zeros) / 2:
            return name
    # The first letter that is not ASCII may come anywhere in the file.
    file.seek(0)
    lines = iter(lambda: file.readline(4 * _SAMPLE_BYTES), b"")
    sample = b"".join(islice((line for line in lines if not line.isascii()), 500))[:_SAMPLE_BYTES]
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        salvaged = sample.decode(errors="replace")
        if sum(not each.isascii() for each in salvaged) >= 2 * salvaged.count("\ufffd"):
            raise unreadable(
                "The text is UTF-8, but some bytes in it are not. Save it again, or name its encoding.", "encoding"
            ) from None
        page = _code_page(sample)
        notes.append(f"The text was read as {page}. If letters look wrong, name its encoding.")
        return page
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """A few accents are too little for statistics, so Western text is taken as such unless it looks wrong."""
    from charset_normalizer import from_bytes

    other_script = re.search(rb"[\x80-\xff]{4}|(?<![A-Za-z\x80-\xff])[\x80-\xff]{3}(?![A-Za-z])", sample)
    if other_script and (page := _by_letters(sample)):
        return page
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    little = sum(byte > 127 for byte in sample) < _ENOUGH_BYTES
    if best is None or (other_script and little and best.encoding not in _FAR_EASTERN):
        raise unreadable(
            "The text is in no encoding that can be told. Save it as UTF-8, or name its encoding.", "encoding"
        )
    return best.encoding


def _by_letters(sample: bytes) -> str | None:
    """Return the one code page in which the text is mostly words of common letters, with capitals in their places."""
    beyond_ascii, shares = sum(byte > 127 for byte in sample), {}
    for page, common in _COMMON.items():
        words = re.findall(r"[^\W\d_]+", sample.decode(page, "replace"))
        shaped = "".join(word for word in words if word.islower() or word.istitle() or word.isupper())
        shares[page] = sum(letter in common for letter in shaped.lower()) / beyond_ascii
    best, second = sorted(shares, key=shares.__getitem__, reverse=True)[:2]
    return best if shares[best] >= 0.75 and shares[best] > shares[second] + 0.05 else None
