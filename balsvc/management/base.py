"""What the commands that work on one organization share."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from accounts.access import organization_named
from accounts.scoping import Actor, acting_as
from balancing.faults import InputError
from balsvc.database import prepare_database


class OrganizationCommand(BaseCommand):
    """Acts as a manager of `--organization`, in one transaction."""

    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--organization", required=True, help="created if it is new")

    def handle(self, *args: Any, organization: str, **options: Any) -> None:
        prepare_database()
        try:
            with transaction.atomic(), acting_as(Actor(organization_named(organization).pk, label="command line")):
                report = self.act(**options)
        except ValidationError as error:
            raise CommandError(
                "; ".join(f"{name}: {' '.join(texts)}" for name, texts in error.message_dict.items())
            ) from None
        except (InputError, PermissionDenied) as error:
            raise CommandError(str(error)) from None
        self.stdout.write(report)

    def act(self, **options: Any) -> str:
        """Do the work, and return what to print."""
        raise NotImplementedError
