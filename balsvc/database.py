"""Brings the database up to date, and keeps an older program away from a newer one."""

import sys
from collections.abc import Iterable
from contextlib import suppress

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from filelock import FileLock

from balancing.version import __version__

Step = tuple[str, str]  # a migration's app and name


def prepare_database() -> None:
    """Apply any migrations that are due, one process at a time."""
    with FileLock(settings.DATA_DIR / "setup.lock"):
        if migrations_are_due():
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def migrations_are_due() -> bool:
    executor = MigrationExecutor(connection)
    refuse_newer("database", executor.loader.applied_migrations, executor.loader)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def refuse_newer(what: str, steps: Iterable[Step], loader: MigrationLoader) -> None:
    known = {*loader.disk_migrations, *(step for each in loader.disk_migrations.values() for step in each.replaces)}
    if unknown := sorted(set(steps) - known):
        raise CommandError(
            f"This {what} was made by a newer balsvc than {__version__}: it has the migration {'.'.join(unknown[-1])}. "
            "Install the newer one, or restore a backup from before the upgrade."
        )


def exit_if_database_is_newer() -> None:
    """For the processes that never migrate. They start even while the database is away."""
    try:
        with suppress(OperationalError):
            migrations_are_due()
    except CommandError as error:
        sys.exit(f"balsvc: {error}")
    finally:
        connection.close()  # a forked process must not inherit it
