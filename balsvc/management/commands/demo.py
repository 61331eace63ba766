import threading
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from accounts.access import give_new_password, issue_token, organization_named
from accounts.models import Organization, Token, User
from accounts.roles import Role
from accounts.scoping import Actor, acting_as
from acquisition.monitors.collector import start_collecting
from assets.models import Machine
from balsvc.database import prepare_database
from balsvc.demo import DEFAULT_FOLDER
from balsvc.demo.company import build_company
from balsvc.demo.plant import build_plant
from balsvc.demo.tour import Client, tour
from balsvc.embedded import listen
from balsvc.sweeping import start_sweeping

ORGANIZATION, COMPANY = "Demo plant (simulated)", "Demo service company (simulated)"


class Command(BaseCommand):
    help = "Serves a simulated plant from a data folder of its own, and sends a real job through the API."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--once", action="store_true", help="exit after the job, instead of serving on")
        parser.add_argument("--port", type=int, help="default: 8000, or any free port if that is taken")
        parser.add_argument("--folder", default=DEFAULT_FOLDER, help="the demo's data folder (default: %(default)s)")

    def handle(self, *args: Any, once: bool, port: int | None, **options: Any) -> None:
        try:
            server, address = listen("127.0.0.1", 8000 if port is None else port)
        except CommandError:
            if port is not None:
                raise
            server, address = listen("127.0.0.1", 0)
        prepare_database()
        passwords, token = self._prepare()
        start_sweeping()
        start_collecting()
        serving = threading.Thread(target=server.run, daemon=True)
        serving.start()
        for text in tour(Client(address, token)):
            self.stdout.write(f"{text}\n\n")
        if once:
            self.stdout.write(
                f"== To look around, run the demo without --once. Its data is in {settings.DATA_DIR} ==\n\n"
            )
        else:
            self.stdout.write("== Serving until you press Ctrl+C ==\n\n")
        self.stdout.write(f"Address:   {address}/admin/, and {address}/field/ for a tablet")
        self.stdout.write(f"Username:  demo\nPassword:  {passwords['demo']}\n\n")
        self.stdout.write("For a service company's quotes, e-invoices and shop work:")
        self.stdout.write(f"sign in as demo-billing, with the password {passwords['demo-billing']}\n\n")
        self.stdout.write(f"For the API:\nexport TOKEN={token}")
        with suppress(KeyboardInterrupt):
            while not once and serving.is_alive():
                serving.join(1)

    @transaction.atomic
    def _prepare(self) -> tuple[dict[str, str], str]:
        passwords = {}
        if Organization.unscoped.exists() and not Organization.unscoped.filter(name=ORGANIZATION).exists():
            raise CommandError(f"{settings.DATA_DIR} holds data that is not the demo's. Name another --folder.")
        for name, username, build in ((ORGANIZATION, "demo", build_plant), (COMPANY, "demo-billing", build_company)):
            with acting_as(Actor(organization_named(name).pk, label="demo")):
                if not Machine.objects.exists():
                    self.stdout.write(f"Simulating {name}…")
                    build()
                user = User.objects.filter(username=username).first() or User(username=username, role=Role.MANAGER)
                passwords[username] = give_new_password(user)
        with acting_as(Actor(organization_named(ORGANIZATION).pk, label="demo")):
            return passwords, issue_token(Token(name="demo", role=Role.MANAGER))
