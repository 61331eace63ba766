"""Keeps a spreadsheet from taking text for a formula, by an apostrophe that reading takes off again."""

import re

_LIKE_A_FORMULA = re.compile(r"'*[-=+@\t\r]")


def guarded(text: str) -> str:
    """
    >>> guarded("=1+1"), guarded("FAN-1")
    ("'=1+1", 'FAN-1')
    """
    return f"'{text}" if _LIKE_A_FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """
    >>> unguarded("'=1+1"), unguarded("'s-Hertogenbosch")
    ('=1+1', "'s-Hertogenbosch")
    """
    return text[1:] if text.startswith("'") and _LIKE_A_FORMULA.match(text) else text
