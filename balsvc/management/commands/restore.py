from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandParser
from filelock import FileLock

from balsvc.backups.restoring import restore
from balsvc.management.files import refusals_of


class Command(BaseCommand):
    help = "Loads a backup into an installation that holds no data yet, on SQLite or PostgreSQL."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with refusals_of(str(file)), FileLock(settings.DATA_DIR / "setup.lock"):
            contents = restore(file)
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True, backup=False)
        self.stdout.write(f"Restored {contents}. Passwords and tokens work as before.")
        if contents.missing:
            self.stderr.write(f"{contents.loss}\nCopy them into {settings.MEDIA_ROOT} from the old data folder.")
