"""What the commands that work on one organization share."""

from contextlib import nullcontext
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from accounts.access import organization_named
from accounts.models import Organization
from accounts.scoping import Actor, acting_as
from balancing.faults import InputError
from balsvc.database import prepare_database


class OrganizationCommand(BaseCommand):
    """Acts as a manager of `--organization`."""

    requires_system_checks = ()
    creates_organization = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--organization", required=True, help="created if it is new" if self.creates_organization else None
        )

    def handle(self, *args: Any, organization: str, **options: Any) -> None:
        prepare_database()
        new = not Organization.unscoped.filter(name__iexact=organization.strip()).exists()
        if new and not self.creates_organization:
            raise CommandError(f"There is no organization '{organization}'. `balsvc user` creates one.")
        try:
            # A new organization stays only if the rest goes well.
            with (
                transaction.atomic() if self.creates_organization else nullcontext(),
                acting_as(Actor(organization_named(organization).pk, label="command line")),
            ):
                report = self.act(**options)
        except ValidationError as error:
            raise CommandError(
                "; ".join(f"{name}: {' '.join(texts)}" for name, texts in error.message_dict.items())
            ) from None
        except (InputError, PermissionDenied) as error:
            raise CommandError(str(error)) from None
        if new:
            self.stdout.write(f"Created the organization '{organization.strip()}'. It shares nothing with others.")
        self.stdout.write(report)

    def act(self, **options: Any) -> str:
        """Do the work, and return what to print."""
        raise NotImplementedError
