from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from balancing.version import __version__
from balsvc.backups.writing import back_up
from balsvc.database import migrations_are_due
from balsvc.tables import make_tables


class Command(migrate.Command):
    help = "Brings the database up to date. An embedded one is backed up first."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-backup", dest="backup", action="store_false", help="make no backup first")

    def handle(self, *args: Any, backup: bool, **options: Any) -> None:
        due = migrations_are_due() and not options["plan"] and not options["check_unapplied"]
        whole = not (options["app_label"] or options["fake"] or options["fake_initial"])
        if due and whole and not connection.introspection.table_names():
            make_tables(MigrationLoader(connection).graph.nodes)
        elif due and backup and connection.vendor == "sqlite" and self._may_hold_data():
            file = settings.DATA_DIR / "backups" / f"before-{__version__}-{timezone.now():%Y%m%d-%H%M%S}.zip"
            try:
                file.parent.mkdir(exist_ok=True)
                contents = back_up(file, allow_missing_files=True)  # an upgrade touches no file
            except OSError as error:
                raise CommandError(
                    f"The database was not upgraded, since {file} could not be written: {error.strerror}. "
                    "Make room, or take a backup elsewhere and run `balsvc migrate --no-backup`."
                ) from None
            self.stderr.write(f"Upgrading the database. It is backed up in {file}", str)
            if contents.missing:
                self.stderr.write(contents.loss)
        super().handle(*args, **options)

    @staticmethod
    def _may_hold_data() -> bool:
        return any(app == "accounts" for app, _ in MigrationRecorder(connection).applied_migrations())
