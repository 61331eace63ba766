"""Holds every stored value to its column.

SQLite stores anything. What does not fit then cannot be read back, or cannot be moved to PostgreSQL.
"""

import json
import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from django.db import models
from django.db.backends.base.operations import BaseDatabaseOperations

from accounts.errors import invalid

Row = TypeVar("Row", bound=models.Model)

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_ESCAPED_NUL = re.compile(r"(?<!\\)(\\\\)*\\u0000")
_RANGES: Mapping[str, tuple[float, float]] = BaseDatabaseOperations.integer_field_ranges
_NOT_TEXT = "It holds a NUL, or half of a character."


def misfit(field: Any, value: Any) -> str | None:
    """Return why PostgreSQL, the stricter database, could not keep a value in this column."""
    if isinstance(field, models.JSONField):
        return _json_misfit(field, value)
    if isinstance(value, str):
        if isinstance(field, models.CharField) and field.max_length and len(value) > field.max_length:
            return f"It has {len(value)} characters, and at most {field.max_length} can be stored."
        return _NOT_TEXT if _UNSTORABLE.search(value) else None
    return _number_misfit(field, value) if isinstance(value, int | float | Decimal) else None


def _number_misfit(field: Any, value: float | Decimal) -> str | None:
    if not isinstance(value, int) and math.isnan(value):
        return "It is not a number."
    if isinstance(field, models.DecimalField):
        digits = field.max_digits - field.decimal_places
        rounds_up = Decimal(10) ** digits - Decimal(5).scaleb(-field.decimal_places - 1)
        if not -rounds_up < value < rounds_up:
            return f"It comes to {value}, and at most {digits} digits before the point can be stored."
    if isinstance(value, int) and (kind := field.get_internal_type()) in _RANGES:
        least, most = _RANGES[kind]
        if not least <= value <= most:
            return f"It comes to {value}, and must lie between {least} and {most}."
    return None


def _json_misfit(field: Any, value: Any) -> str | None:
    if not isinstance(value, dict | list | str):
        return None
    try:
        text = json.dumps(value, cls=field.encoder, ensure_ascii=False, allow_nan=False)
        text.encode()
    except UnicodeError:
        return _NOT_TEXT
    except ValueError:
        return "It holds a number that is not finite."
    return _NOT_TEXT if r"\u0000" in text and _ESCAPED_NUL.search(text) else None


def _hold(field: Any, value: Any) -> None:
    if reason := misfit(field, value):
        what = f"The {field.verbose_name} of this {field.model._meta.verbose_name}"
        raise invalid(field.name, f"{what} cannot be stored. {reason}", "does_not_fit")


def hold_to_columns(row: models.Model, names: Iterable[str] | None = None) -> None:
    fields: Any = row._meta.concrete_fields if names is None else map(row._meta.get_field, names)
    for field in fields:
        _hold(field, vars(row).get(field.attname))


class HeldQuerySet(models.QuerySet[Row]):
    """For the ways of writing that do not go through a row's `save`."""

    def update(self, **values: Any) -> int:
        for name, value in values.items():
            _hold(self.model._meta.get_field(name), value)
        return super().update(**values)

    def bulk_create(self, objs: Iterable[Row], *args: Any, **kwargs: Any) -> list[Row]:
        rows = list(objs)
        for row in rows:
            hold_to_columns(row)
        return super().bulk_create(rows, *args, **kwargs)


class HeldManager(models.Manager[Row]):
    _queryset_class = HeldQuerySet
