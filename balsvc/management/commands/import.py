import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from balancing.sheet.reading import read_part
from balsvc.management.base import OrganizationCommand
from balsvc.management.files import add_table_options, refusals_of
from documents.tables.rows import TableOptions
from exchange.importing import run_import
from exchange.kinds import KINDS


class Command(OrganizationCommand):
    help = "Previews what a CSV, XLSX or JSON file would add or change. With --store, stores all of it, or nothing."
    creates_organization = False

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("kind", choices=KINDS)
        parser.add_argument("file")
        parser.add_argument("--store", action="store_true")
        add_table_options(parser)

    def act(self, **options: Any) -> str:
        def progress(share: float) -> None:
            if sys.stderr.isatty():
                self.stderr.write(f"{share:.0%}", ending="\r")

        with refusals_of(options["file"], TableOptions.model_fields), Path(options["file"]).open("rb") as file:
            chosen = read_part(
                TableOptions, {name: options[name] for name in TableOptions.model_fields if options[name]}
            )
            tally = run_import(options["kind"], file, chosen, store=options["store"], progress=progress)
            tally.refuse()
        counts = ", ".join(f"{what}: {count}" for what, count in tally.counts.items())
        ending = "Stored." if options["store"] else "This is a preview. To store it, add --store."
        return "\n".join([*tally.changes, *(f"Note: {note}" for note in tally.notes), counts, ending])
