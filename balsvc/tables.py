"""Makes a new database's tables in one step. Replaying every migration gives the same, and takes ten times as long."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from balsvc.database import Step


def _models(loader: MigrationLoader, steps: Collection[Step]) -> list[Any]:
    models = loader.project_state(list(steps)).apps.get_models() if steps else []
    return [each for each in models if not each._meta.proxy]


def make_tables(steps: Collection[Step]) -> None:
    """Give a database that holds no data the tables that these migrations lead to, in place of any that it has."""
    loader, recorder = MigrationLoader(connection), MigrationRecorder(connection)
    recorder.ensure_schema()
    with connection.schema_editor() as editor:
        for model in _models(loader, loader.applied_migrations):
            editor.delete_model(model)
        recorder.flush()
        for model in _models(loader, steps):
            editor.create_model(model)
        for app, name in sorted(steps):
            recorder.record_applied(app, name)
