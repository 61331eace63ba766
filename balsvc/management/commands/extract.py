import json
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from acquisition.waveforms.reading import open_waveforms
from acquisition.waveforms.source import FORMATS, WaveformOptions
from balancing.sheet.reading import read_part
from balancing.signals.extraction import Extractor
from balsvc.management.files import add_table_options, refusals_of
from balsvc.printing import extraction_text


class Command(BaseCommand):
    help = f"Prints the speed and the 1X vectors in a recording: {FORMATS}. Needs no server."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file")
        parser.add_argument("--tach", metavar="CHANNEL", help="its name, or its number from 1")
        parser.add_argument("--edge", choices=["rising", "falling"], default="rising")
        parser.add_argument("--sample-rate-hz", type=float, help="for a file that has no times")
        parser.add_argument(
            "--balancing-rpm", type=float, help="checked against a sweep's resonances (default: its top speed)"
        )
        parser.add_argument("--json", action="store_true", help="print everything as JSON")
        add_table_options(parser)

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        with refusals_of(file, WaveformOptions.model_fields), Path(file).open("rb") as content:
            chosen = read_part(
                WaveformOptions,
                {name: options[name] for name in WaveformOptions.model_fields if options[name] is not None},
            )
            source = open_waveforms(content, chosen)
            place = None if chosen.tach is None else source.find(chosen.tach, "tach")
            signals = source.load()
        tach = None if place is None else signals.pop(place)
        extraction = Extractor(signals, tach, chosen.edge).extraction(options["balancing_rpm"])
        extraction.findings.extend(source.findings)
        self.stdout.write(
            json.dumps(extraction.model_dump(mode="json"), indent=2) if options["json"] else extraction_text(extraction)
        )
