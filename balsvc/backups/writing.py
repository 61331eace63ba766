"""Writes a backup."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.conf import settings
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.db.models import DecimalField, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from accounts.errors import MissingFileError
from balancing.version import __version__
from balsvc.backups.archive import FORMAT, Contents, contents_of, models_at, stored_files
from balsvc.database import refuse_newer


def back_up(target: Path, *, allow_missing_files: bool = False) -> Contents:
    """Write a backup while the service runs. It appears under its name only once it is whole."""
    if target.exists():
        raise CommandError(f"{target} exists. Name a new file.")
    draft = target.with_name(f"{target.name}.{os.getpid()}.part")
    draft.touch(mode=0o600)
    try:
        with draft.open("wb+") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                contents = _write(archive)
            if contents.missing and not allow_missing_files:
                raise CommandError(
                    f"No backup was written. {contents.loss}\n"
                    f"The data folder is {settings.DATA_DIR}. If the service uses another, set BALSVC_DATA_DIR. "
                    "If the files are lost, --allow-missing-files takes what there is."
                )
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
        for label, model in models_at(loader, steps).items():
            tables[label] = _write_table(archive, label, model)
    # A file is stored before its row and never changes, so every row of the snapshot finds its file here.
    files = [name for name in stored_files() if _write_file(archive, name)]
    about = {"format": FORMAT, "version": __version__, "made_at": timezone.now().isoformat()}
    manifest = about | {"migrations": steps, "tables": tables, "files": files}
    archive.writestr("manifest.json", json.dumps(manifest))
    return contents_of(archive, manifest, set(files))


def _write_file(archive: ZipFile, name: str) -> bool:
    try:
        with default_storage.open(name) as source, archive.open(f"files/{name}", "w", force_zip64=True) as copy:
            shutil.copyfileobj(source, copy)
    except MissingFileError:
        return False
    return True


def _write_table(archive: ZipFile, label: str, model: Any) -> dict[str, Any]:
    fields, count = model._meta.local_concrete_fields, 0
    # Django fails on a decimal that is too large for its column, and SQLite may hold one.
    values = [Cast(each.attname, TextField()) if isinstance(each, DecimalField) else each.attname for each in fields]
    with archive.open(f"tables/{label}.jsonl", "w", force_zip64=True) as table:
        try:
            for row in model._base_manager.order_by("pk").values_list(*values).iterator(2000):
                table.write(json.dumps(row, default=str).encode() + b"\n")
                count += 1
        except (ValueError, TypeError, ArithmeticError) as error:
            reason = str(error)
        else:
            return {"columns": [each.attname for each in fields], "rows": count}
    # Raised here, so that the error does not keep the cursor alive beyond its connection.
    pk = model._base_manager.order_by("pk").values_list("pk", flat=True)[count]
    raise CommandError(f"No backup was written. {label}, row {pk} cannot be read: {reason}")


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
