"""Saves many tracked records, with their history, in a few statements. No signal is sent, and nothing is checked."""

from collections.abc import Sequence
from typing import Any

from django.db import connection, connections
from django.db.models import Max
from django.utils import timezone

from accounts.models import Tracked
from accounts.scoping import current_actor

_PLAIN = (str, float, int, bool, type(None))


def insert_all(model: Any, records: Sequence[Tracked]) -> None:
    """Give each its primary key. The records that they refer to must have theirs."""
    if not records:
        return
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    last = model.unscoped.aggregate(last=Max("pk"))["last"] or 0
    places = ", ".join(["%s"] * len(fields))
    _run(f"INSERT INTO {_name(model._meta.db_table)} ({_columns(fields)}) VALUES ({places})", _rows(records, fields))
    keys = dict(model.objects.filter(pk__gt=last).order_by().values_list("uuid", "pk"))
    for record in records:
        record.pk, record._state.adding = keys[record.uuid], False
    _add_history(model, records, "+")


def update_all(model: Any, records: Sequence[Tracked], names: Sequence[str]) -> None:
    fields = [model._meta.get_field(name) for name in names]
    settings = ", ".join(f"{_name(field.column)} = %s" for field in fields)
    _run(
        f"UPDATE {_name(model._meta.db_table)} SET {settings} WHERE id = %s", _rows(records, [*fields, model._meta.pk])
    )
    _add_history(model, records, "~")


def _add_history(model: Any, records: Sequence[Tracked], kind: str) -> None:
    history, actor, columns = model.history.model._meta, current_actor(), _columns(model._meta.concrete_fields)
    facts = {"history_date": timezone.now(), "history_type": kind, "history_user": actor.user_id}
    facts |= {"history_change_reason": actor.label}
    fields = [history.get_field(name) for name in facts]
    values = [field.get_db_prep_save(facts[field.name], connection) for field in fields]
    _run(
        f"INSERT INTO {_name(history.db_table)} ({columns}, {_columns(fields)}) "
        f"SELECT {columns}, %s, %s, %s, %s FROM {_name(model._meta.db_table)} WHERE id = %s",
        [[*values, record.pk] for record in records],
    )


def _rows(records: Sequence[Tracked], fields: Sequence[Any]) -> list[list[Any]]:
    database = connections["default"]

    def value(record: Tracked, field: Any) -> Any:
        if field.is_relation and field.is_cached(record) and (related := field.get_cached_value(record)):
            setattr(record, field.name, related)  # it may have had no key when it was set
        found = vars(record)[field.attname]
        plain = isinstance(found, _PLAIN) and (found is None or field.get_internal_type() != "JSONField")
        return found if plain else field.get_db_prep_save(found, database)

    return [[value(record, field) for field in fields] for record in records]


def _name(name: str) -> str:
    return connection.ops.quote_name(name)


def _columns(fields: Sequence[Any]) -> str:
    return ", ".join(_name(field.column) for field in fields)


def _run(statement: str, rows: list[list[Any]]) -> None:
    with connection.cursor() as cursor:
        cursor.executemany(statement, rows)
