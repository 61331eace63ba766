"""Loads a backup."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4
from zipfile import BadZipFile, ZipFile

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.management import CommandError
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import TextField

from accounts.columns import misfit
from accounts.files import is_stored, store_as
from accounts.models import Organization
from balsvc.backups.archive import Contents, contents_of, models_at, opened, row_name, rows_of, stored_files
from balsvc.database import refuse_newer
from balsvc.tables import make_tables
from field.models import Feed

# For what SQLite let an earlier release store, and PostgreSQL's column would not take.
_WIDER = {"CharField": "text", "DecimalField": "numeric"}


def restore(source: Path) -> Contents:
    """Load a backup into an installation that holds no data: all of it, or no row. It may then need migrating."""
    try:
        with opened(source) as (archive, manifest):
            return _read(archive, manifest)
    except (IntegrityError, DataError) as error:
        raise CommandError(f"The database refuses the backup, and nothing was restored: {error}") from None


def _read(archive: ZipFile, manifest: dict[str, Any]) -> Contents:
    steps, loader = [(app, name) for app, name in manifest["migrations"]], MigrationLoader(connection)
    refuse_newer("backup", steps, loader)
    refuse_newer("database", loader.applied_migrations, loader)
    _refuse_unless_empty()
    if damaged := archive.testzip():
        raise BadZipFile(f"{damaged} is damaged")
    make_tables(steps)
    for name in manifest["files"]:
        with archive.open(f"files/{name}") as content:
            store_as(name, File(content))
    models = models_at(loader, steps)
    with transaction.atomic(), connection.cursor() as cursor:
        _refuse_unless_empty()
        if connection.vendor == "postgresql":  # it alters no table once rows have been written
            for label, model in models.items():
                _make_room(cursor, model, rows_of(archive, label, manifest["tables"][label]))
        for model in models.values():  # migrating makes rows of its own, such as content types
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        for label, model in models.items():
            _load(cursor, model, rows_of(archive, label, manifest["tables"][label]))
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
        # Tablets may hold what came after the backup, so their cursors must start again.
        by_table = {model._meta.db_table: model for model in models.values()}  # a label changes with its app
        by_table[Feed._meta.db_table]._base_manager.update(epoch=uuid4())
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
    return contents_of(archive, manifest, set(filter(is_stored, stored_files())))


def _refuse_unless_empty() -> None:
    if Organization._meta.db_table in connection.introspection.table_names() and Organization.unscoped.exists():
        raise CommandError(
            "This installation holds data, and a restore never overwrites any. "
            "Point BALSVC_DATA_DIR at a new folder, and on the plant stack DATABASE_URL at a new database."
        )


def _values(label: str, fields: list[Any], row: dict[str, Any]) -> list[Any]:
    try:
        return [field.to_python(row[field.attname]) for field in fields]
    except ValidationError as error:
        raise CommandError(f"Nothing was restored. {row_name(label, row)}: {error.messages[0]}") from None


def _make_room(cursor: Any, model: Any, rows: Iterable[dict[str, Any]]) -> None:
    """Widen each column that is too narrow for its rows. The migrations that follow make the values fit."""
    label, fields, widened = model._meta.label_lower, model._meta.local_concrete_fields, set()
    quote = connection.ops.quote_name
    for row in rows:
        for field, value in zip(fields, _values(label, fields, row), strict=True):
            if not (reason := misfit(field, value)):
                continue
            wider = _WIDER.get(field.get_internal_type())
            if not wider or misfit(TextField(), value):
                raise CommandError(f"Nothing was restored. {row_name(label, row)}, {field.column}: {reason}")
            if field not in widened:
                cursor.execute(f"ALTER TABLE {quote(model._meta.db_table)} ALTER {quote(field.column)} TYPE {wider}")
                widened.add(field)


def _load(cursor: Any, model: Any, rows: Iterator[dict[str, Any]]) -> None:
    """Insert with plain SQL, since saving a model would stamp it with the present time."""
    label, fields, quote = model._meta.label_lower, model._meta.local_concrete_fields, connection.ops.quote_name
    columns, places = ", ".join(quote(field.column) for field in fields), ", ".join(["%s"] * len(fields))
    statement = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})"

    def prepared(row: dict[str, Any]) -> list[Any]:
        values = zip(fields, _values(label, fields, row), strict=True)
        return [field.get_db_prep_save(value, cursor.db) for field, value in values]

    def insert(batch: list[dict[str, Any]]) -> None:
        try:
            with transaction.atomic():
                cursor.executemany(statement, [prepared(row) for row in batch])
        except (IntegrityError, DataError) as error:
            if len(batch) == 1:
                raise CommandError(f"Nothing was restored. {row_name(label, batch[0])}: {error}") from None
            for row in batch:  # to find the one at fault
                insert([row])

    while batch := list(islice(rows, 2000)):
        insert(batch)
