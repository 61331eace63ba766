"""Lets work be tried and undone without keeping other writers waiting."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from django.db import connection, connections, transaction


def has_one_writer() -> bool:
    """SQLite lets one transaction write at a time. Inside one, the lock is held already."""
    return connection.vendor == "sqlite" and not connection.in_atomic_block


@contextmanager
def undone() -> Iterator[None]:
    """On SQLite, this thread works on a copy of the database meanwhile."""
    with _on_a_copy(), transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def _on_a_copy() -> Iterator[None]:
    if not has_one_writer():
        yield
        return
    real = connections["default"]
    real.ensure_connection()
    with tempfile.TemporaryDirectory(prefix="balsvc-preview-") as folder:
        with closing(sqlite3.connect(path := Path(folder, "copy.sqlite3"))) as target:
            target.execute("PRAGMA synchronous = OFF")
            real.connection.backup(target)
        connections["default"] = copy = real.copy()
        copy.settings_dict["NAME"] = str(path)
        try:
            yield
        finally:
            copy.close()
            connections["default"] = real
