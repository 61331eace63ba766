import signal
from typing import Any

from django.core.management.base import BaseCommand

from acquisition.monitors.collector import Collector
from balsvc.database import exit_if_database_is_newer


class Command(BaseCommand):
    help = "Reads the monitors, and stores their readings. A second collector stands by. `serve` needs none."

    def handle(self, *args: Any, **options: Any) -> None:
        exit_if_database_is_newer()
        collector = Collector()
        for each in (signal.SIGINT, signal.SIGTERM):
            signal.signal(each, lambda *_: collector.ending.set())
        self.stdout.write("balsvc is collecting from its monitors.")
        collector.run()
