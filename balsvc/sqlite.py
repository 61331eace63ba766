"""Teaches SQLite the letter case of all alphabets, as PostgreSQL knows it. By itself it knows only A to Z.

Names are unique by `lower`, so without this LÜFTER-2 and Lüfter-2 would be two machines, and a move to PostgreSQL
would refuse them.
"""

import re
from functools import lru_cache
from typing import Any

from django.db.backends.signals import connection_created
from django.dispatch import receiver


@receiver(connection_created)
def _replace_functions(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function("lower", 1, _lower, deterministic=True)
        connection.connection.create_function("like", 3, _like, deterministic=True)


def _lower(value: object) -> str | None:
    return None if value is None else str(value).lower()


def _like(pattern: str | None, value: object, escape: str) -> bool | None:
    if pattern is None or value is None:
        return None
    return _expression(pattern, escape).fullmatch(str(value)) is not None


@lru_cache(maxsize=64)
def _expression(pattern: str, escape: str) -> re.Pattern[str]:
    tokens = re.findall(f"{re.escape(escape)}?.", pattern, re.DOTALL)
    wildcards = {"%": ".*", "_": "."}
    return re.compile("".join(wildcards.get(each) or re.escape(each[-1]) for each in tokens), re.DOTALL | re.IGNORECASE)
