"""A backup is a ZIP file: `manifest.json`, each table as lines of JSON under `tables/`, and the stored files.

It names no kind of database, so it also moves an installation from one to another. Tables are read and written as
their migrations had them, so any later version can restore it.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile
from zlib import error as inflating_error

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from accounts.models import Organization
from balancing.version import __version__
from balsvc.database import Step, refuse_newer

FORMAT = 1

_LEFT_OUT = ("sessions", "axes")  # who is signed in, and wrong tries


@dataclass(frozen=True)
class Contents:
    rows: int
    files: int


def back_up(target: Path) -> Contents:
    """Write a backup while the service runs. It appears under its name only once it is whole."""
    if target.exists():
        raise CommandError(f"{target} exists. Name a new file.")
    draft = target.with_name(f"{target.name}.{os.getpid()}.part")
    draft.touch(mode=0o600)
    try:
        with draft.open("wb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                contents = _write(archive)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    return contents


def _write(archive: ZipFile) -> Contents:
    with _snapshot():
        loader = MigrationLoader(connection)
        steps, tables = sorted(loader.applied_migrations), {}
        refuse_newer("database", steps, loader)
        if not steps:
            raise CommandError(f"There is no database in {settings.DATA_DIR}. Set BALSVC_DATA_DIR or DATABASE_URL.")
        for label, model in _models(loader, steps).items():
            names, count = [field.attname for field in model._meta.local_concrete_fields], 0
            with archive.open(f"tables/{label}.jsonl", "w", force_zip64=True) as table:
                for row in model._base_manager.order_by("pk").values_list(*names).iterator(2000):
                    table.write(json.dumps(row, default=str).encode() + b"\n")
                    count += 1
            tables[label] = {"columns": names, "rows": count}
    # A file is stored before its row and never changes, so every row of the snapshot finds its file here.
    files = list(_stored_files(""))
    for name in files:
        with default_storage.open(name) as source, archive.open(f"files/{name}", "w", force_zip64=True) as copy:
            shutil.copyfileobj(source, copy)
    about = {"format": FORMAT, "version": __version__, "made_at": timezone.now().isoformat()}
    archive.writestr("manifest.json", json.dumps(about | {"migrations": steps, "tables": tables, "files": files}))
    return Contents(sum(each["rows"] for each in tables.values()), len(files))  # type: ignore[misc]


@contextmanager
def _snapshot() -> Iterator[None]:
    """See the database as it is at one moment, and hold up no writer."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("BEGIN DEFERRED")  # `atomic` would take the write lock
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
        else:
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                yield


def _models(loader: MigrationLoader, steps: list[Step]) -> dict[str, Any]:
    apps = loader.project_state([step for step in steps if step in loader.graph.nodes]).apps
    models = apps.get_models(include_auto_created=True)
    return {each._meta.label_lower: each for each in models if each._meta.app_label not in _LEFT_OUT}


def _stored_files(folder: str) -> Iterator[str]:
    if default_storage.exists(folder):
        folders, names = default_storage.listdir(folder)
        yield from (f"{folder}{name}" for name in sorted(names) if not name.endswith(".part"))
        for each in sorted(folders):
            yield from _stored_files(f"{folder}{each}/")


def restore(source: Path) -> Contents:
    """Load a backup into an installation that holds no data: all of it, or no row. It may then need migrating."""
    try:
        with ZipFile(source) as archive:
            return _read(archive, json.loads(archive.read("manifest.json")))
    except (BadZipFile, inflating_error, EOFError, KeyError, ValueError) as error:
        raise CommandError(f"{source} is not a whole backup of balsvc: {error}") from None
    except (IntegrityError, DataError) as error:
        raise CommandError(f"The database refuses the backup, and nothing was restored: {error}") from None


def _read(archive: ZipFile, manifest: dict[str, Any]) -> Contents:
    if manifest["format"] != FORMAT:
        raise CommandError(f"This backup was made by balsvc {manifest['version']}. Install that, or a later one.")
    steps, loader = [(app, name) for app, name in manifest["migrations"]], MigrationLoader(connection)
    refuse_newer("backup", steps, loader)
    refuse_newer("database", loader.applied_migrations, loader)
    _refuse_unless_empty()
    if damaged := archive.testzip():
        raise BadZipFile(f"{damaged} is damaged")
    _migrate_to(steps)
    for name in manifest["files"]:
        if not default_storage.exists(name):
            with archive.open(f"files/{name}") as content:
                default_storage.save(name, File(content))
    models = _models(loader, steps)
    with transaction.atomic(), connection.cursor() as cursor:
        _refuse_unless_empty()
        for model in models.values():  # migrating makes rows of its own, such as content types
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        for label, model in models.items():
            with archive.open(f"tables/{label}.jsonl") as lines:
                _load(cursor, model, manifest["tables"][label], lines)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
        # Tablets may hold what came after the backup, so their cursors must start again.
        models["acquisition.feed"]._base_manager.update(epoch=uuid4())
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
    return Contents(sum(each["rows"] for each in manifest["tables"].values()), len(manifest["files"]))


def _refuse_unless_empty() -> None:
    if Organization._meta.db_table in connection.introspection.table_names() and Organization.unscoped.exists():
        raise CommandError(
            "This installation holds data, and a restore never overwrites any. "
            "Point BALSVC_DATA_DIR at a new folder, and on the plant stack DATABASE_URL at a new database."
        )


def _migrate_to(steps: list[Step]) -> None:
    executor = MigrationExecutor(connection)
    if executor.loader.applied_migrations.keys() - set(steps):
        executor.migrate([(app, None) for app in executor.loader.migrated_apps])
        executor = MigrationExecutor(connection)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    executor.migrate([], [(each, False) for each, _ in plan if (each.app_label, each.name) in steps])


def _load(cursor: Any, model: Any, table: dict[str, Any], lines: Any) -> None:
    """Insert with plain SQL, since saving a model would stamp it with the present time."""
    quote, fields = connection.ops.quote_name, [model._meta.get_field(name) for name in table["columns"]]
    columns, places = ", ".join(quote(field.column) for field in fields), ", ".join(["%s"] * len(fields))
    database, count = cursor.db, 0
    while batch := list(islice(lines, 2000)):
        rows = [
            [
                field.get_db_prep_save(field.to_python(value), database)
                for field, value in zip(fields, json.loads(line), strict=True)
            ]
            for line in batch
        ]
        cursor.executemany(f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})", rows)
        count += len(rows)
    if count != table["rows"]:
        raise ValueError(f"{model._meta.label_lower} has {count} of its {table['rows']} rows")
