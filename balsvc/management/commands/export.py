from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from balancing.wording import listed
from balsvc.management.base import OrganizationCommand
from balsvc.management.files import refusals_of
from exchange.exporting import export
from exchange.kinds import KINDS


class Command(OrganizationCommand):
    help = "Writes all that is stored of a kind to a file that imports again. The file's ending picks the format."
    creates_organization = False

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("kind", choices=KINDS)
        parser.add_argument("file")
        parser.add_argument("--template", action="store_true", help="write an example to fill in instead")

    def act(self, **options: Any) -> str:
        file, formats = Path(options["file"]), KINDS[options["kind"]].formats
        if (form := file.suffix[1:].lower()) not in formats:
            raise CommandError(f"The file's name must end in {listed((f'.{each}' for each in formats), 'or')}.")
        with refusals_of(str(file)):
            file.write_bytes(export(options["kind"], form, template=options["template"]))
        return f"Written to {file}."
