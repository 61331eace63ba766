from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from accounts.models import User
from acquisition.monitors.collector import start_collecting
from balsvc.database import prepare_database
from balsvc.embedded import listen
from balsvc.sweeping import start_sweeping

FIRST_STEPS = """
Nobody can sign in yet. In another terminal{folder}, make the first login, and a token for the API:

    balsvc user YOUR-NAME --organization "Your plant" --role manager
    balsvc token laptop --organization "Your plant" --role engineer
"""


class Command(BaseCommand):
    help = "Brings the database up to date, serves the admin and the API, and reads the monitors."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 opens the service to the network")

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        server, address = listen(host, port)
        prepare_database()
        start_sweeping()
        start_collecting()
        self.stdout.write(f"balsvc is serving at {address}/admin/ with its data in {settings.DATA_DIR}")
        if not User.unscoped.exists():
            self.stdout.write(FIRST_STEPS.format(folder=f" with BALSVC_DATA_DIR={settings.DATA_DIR}"))
        with suppress(KeyboardInterrupt):
            server.run()
