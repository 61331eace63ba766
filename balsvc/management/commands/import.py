import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from balancing.sheet.reading import read_part
from balsvc.management.base import OrganizationCommand
from balsvc.management.files import add_table_options, refusals_of
from balsvc.printing import reading_text
from exchange.kinds import KINDS
from exchange.options import FileOptions, ReadingOptions
from exchange.running import Run

_PAIRS = {
    "map": ("HEADING=COLUMN", "takes a heading as one of the template's columns; with none, leaves it out"),
    "set": ("COLUMN=VALUE", "gives every row a value"),
    "skip": ("HEADING=VALUE", "leaves out the rows that have this value"),
}


class Command(OrganizationCommand):
    help = "Previews what a CSV, XLSX or JSON file would add or change. With --store, stores all of it, or nothing."
    creates_organization = False

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("kind", choices=KINDS)
        parser.add_argument("file")
        parser.add_argument("--store", action="store_true")
        for name, (form, words) in _PAIRS.items():
            parser.add_argument(f"--{name}", action="append", default=[], metavar=form, help=words)
        add_table_options(parser)
        parser.add_argument("--time-zone", help="of the file's times, if it is not the site's")

    def act(self, **options: Any) -> str:
        def progress(share: float) -> None:
            if sys.stderr.isatty():
                self.stderr.write(f"{share:.0%}", ending="\r")

        flags = [*FileOptions.model_fields, *_PAIRS]
        with refusals_of(options["file"], flags), Path(options["file"]).open("rb") as file:
            chosen = {name: options[name] for name in FileOptions.model_fields if options[name]}
            run = Run(options["kind"], file, read_part(ReadingOptions, chosen | _mapping(options)), progress)
            tally = run.store() if options["store"] else run.preview()
            report = tally.report()
            if report.read and report.errors:
                self.stdout.write(reading_text(report.read))
            tally.refuse()
        counts = ", ".join(f"{what}: {count}" for what, count in report.counts.items())
        ending = "Stored." if options["store"] else "This is a preview. To store it, add --store."
        read = [reading_text(report.read), ""] if report.read else []
        return "\n".join([*read, *report.changes, *(f"Note: {note}" for note in report.notes), counts, ending])


def _mapping(options: dict[str, Any]) -> dict[str, Any]:
    mapping: dict[str, dict[str, Any]] = {}
    for name, (form, _) in _PAIRS.items():
        for pair in options[name]:
            left, equals, right = (each.strip() for each in pair.partition("="))
            if not (left and equals):
                raise CommandError(f"--{name} takes {form}, and not '{pair}'.")
            given = mapping.setdefault(name, {})
            given[left] = [*given.get(left, []), right] if name == "skip" else right
    return {"mapping": mapping} if mapping else {}
