from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from accounts.links import public_address
from accounts.models import User
from acquisition.monitors.collector import start_collecting
from balsvc.backups.scheduling import start_backing_up
from balsvc.database import prepare_database
from balsvc.embedded import listen
from balsvc.sweeping import start_sweeping
from logins.first_login import first_login_path

FIRST_STEPS = """
Nobody can sign in yet. Open this link to make the first login. It serves once:

    {link}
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
        start_backing_up()
        self.stdout.write(f"balsvc is serving at {address}/admin/ with its data in {settings.DATA_DIR}")
        if not User.unscoped.exists():
            self.stdout.write(FIRST_STEPS.format(link=public_address(path := first_login_path()) or address + path))
        with suppress(KeyboardInterrupt):
            server.run()
