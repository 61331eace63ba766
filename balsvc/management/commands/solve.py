import json
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from balancing import read_sheet, solve
from balancing.sheet.reading import MOST_BYTES
from balsvc.management.files import refusals_of
from balsvc.printing import result_text


class Command(BaseCommand):
    help = "Works out the weights for a job sheet. Needs no server or database."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("sheet", help="a JSON file, or - for standard input")
        parser.add_argument("--json", action="store_true", help="print the whole result as JSON")

    def handle(self, *args: Any, sheet: str, **options: Any) -> None:
        with refusals_of(sheet), sys.stdin.buffer if sheet == "-" else Path(sheet).open("rb") as file:
            job = read_sheet(file.read(MOST_BYTES + 1))
        result = solve(job)
        self.stdout.write(
            json.dumps(result.model_dump(mode="json"), indent=2) if options["json"] else result_text(result, job)
        )
