from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from balsvc.backups.archive import verify
from balsvc.backups.writing import back_up
from balsvc.management.files import refusals_of


class Command(BaseCommand):
    help = "Writes the database and the stored files to one ZIP file, while the service runs."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a new file, such as backup.zip")
        parser.add_argument("--verify", action="store_true", help="write nothing: check that this backup is whole")
        parser.add_argument(
            "--allow-missing-files", action="store_true", help="succeed even if stored files have been lost"
        )

    def handle(self, *args: Any, file: Path, allow_missing_files: bool, **options: Any) -> None:
        with refusals_of(str(file)):
            contents = verify(file) if options["verify"] else back_up(file, allow_missing_files=allow_missing_files)
        if contents.missing and not allow_missing_files:
            raise CommandError(f"{file} is not whole. {contents.loss}")
        if contents.missing:
            self.stderr.write(contents.loss)
        self.stdout.write(f"{file} holds {contents}.")
