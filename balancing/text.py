"""One spelling for each name, which fits where the name as typed did."""

import unicodedata
from functools import cache


def normalized(text: str, most: int) -> str:
    """Return the text in NFC. That splits a few letters in two or three; beyond `most`, they are put together again.

    >>> [len(normalized("\N{DEVANAGARI LETTER ZA}", most)) for most in (2, 1)]
    [2, 1]
    """
    text = unicodedata.normalize("NFC", text)
    if len(text) > most:
        for pieces, letter in _split_letters():
            text = text.replace(pieces, letter)
    return text


@cache
def _split_letters() -> list[tuple[str, str]]:
    """The longest come first, since some start with another."""
    pairs = ((unicodedata.normalize("NFC", letter), letter) for letter in map(chr, range(0x20000)))
    return sorted((pair for pair in pairs if len(pair[0]) > 1), key=lambda pair: -len(pair[0]))
