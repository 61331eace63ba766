from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from balancing.wording import counted
from balsvc.backups import back_up
from balsvc.management.files import refusals_of


class Command(BaseCommand):
    help = "Writes the database and the stored files to one ZIP file, while the service runs."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="a new file, such as backup.zip")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with refusals_of(str(file)):
            contents = back_up(file)
        self.stdout.write(f"{file} holds {counted(contents.rows, 'row')} and {counted(contents.files, 'file')}.")
