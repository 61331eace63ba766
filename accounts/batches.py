"""Splits a long list of keys, since SQLite limits how many values one query may hold."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

Key = TypeVar("Key")

_MOST_IN_A_QUERY = 900


def in_batches(keys: Sequence[Key]) -> Iterator[Sequence[Key]]:
    for start in range(0, len(keys), _MOST_IN_A_QUERY):
        yield keys[start : start + _MOST_IN_A_QUERY]
