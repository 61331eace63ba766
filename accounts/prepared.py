"""Queries whose SQL is written once.

Django takes longer to write a query than the database takes to answer it. That counts on the way from an upload to its
correction. Elsewhere, use plain querysets.
"""

from collections.abc import Callable
from copy import copy
from datetime import datetime
from functools import lru_cache, wraps
from types import NoneType
from typing import Any, ParamSpec, TypeVar, cast
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models import Expression, QuerySet

from accounts.scoping import actor_if_any

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")

_MOST_STATEMENTS = 256
_FIELDS: dict[type, type[models.Field]] = {
    int: models.BigIntegerField,
    float: models.FloatField,
    str: models.TextField,
    UUID: models.UUIDField,
    datetime: models.DateTimeField,
}


def prepared(build: Callable[Arguments, QuerySet[Any, Found]]) -> Callable[Arguments, list[Found]]:
    """Turn a function that returns a queryset into one that returns its rows.

    The function gets stand-ins, so it can only pass its arguments to lookups, or ask whether one is None. It must
    depend on nothing else that changes, such as the time. Arguments are plain values, given by position.
    """

    @lru_cache(_MOST_STATEMENTS)
    def statement(kinds: tuple[type, ...], scope: object, vendor: str) -> _Statement:
        """The SQL holds the actor's organization, so each scope has its own."""
        stand_ins = [None if kind is NoneType else _StandIn(place, kind) for place, kind in enumerate(kinds)]
        return _Statement(cast("Callable[..., QuerySet[Any]]", build)(*stand_ins))

    @wraps(build)
    def rows(*values: Any) -> list[Found]:
        actor = actor_if_any()
        scope = actor and (actor.organization_id, actor.customer)
        return statement(tuple(map(type, values)), scope, connections[DEFAULT_DB_ALIAS].vendor).run(values)

    return cast("Callable[Arguments, list[Found]]", rows)


class _StandIn(Expression):
    def __init__(self, place: int, kind: type) -> None:
        super().__init__(next(field for each, field in _FIELDS.items() if issubclass(kind, each))())
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]


class _Statement:
    def __init__(self, rows: QuerySet[Any]) -> None:
        self.rows, self.compiler = rows, rows.query.chain().get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.parameters = self.compiler.as_sql()

    def run(self, values: tuple[Any, ...]) -> list[Any]:
        """Threads share the statement, so each run has its own copies, and its own thread's connection."""
        connection = connections[DEFAULT_DB_ALIAS]
        parameters = [
            each.output_field.get_db_prep_value(values[each.place], connection) if isinstance(each, _StandIn) else each
            for each in self.parameters
        ]
        compiler: Any = copy(self.compiler)
        compiler.connection, compiler.as_sql = connection, lambda: (self.sql, parameters)
        rows: Any = self.rows.all()
        rows.query.get_compiler = lambda *_, **__: compiler
        return list(rows)
