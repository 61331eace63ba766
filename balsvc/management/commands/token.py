from datetime import timedelta
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from accounts.access import issue_token
from accounts.models import Token
from accounts.roles import Role
from balsvc.management.base import OrganizationCommand

MOST_DAYS = 36_500


class Command(OrganizationCommand):
    help = "Makes a token for the API, and prints it as the last line."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("name", help="a label for the token, within its organization")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument("--days", type=int, help="after which it expires; default: never")

    def act(self, **options: Any) -> str:
        token = Token(name=options["name"].strip(), role=options["role"])
        if (days := options["days"]) is not None:
            if not 0 < days <= MOST_DAYS:
                raise CommandError(f"--days must lie between 1 and {MOST_DAYS}.")
            token.expires_at = timezone.now() + timedelta(days=days)
        secret = issue_token(token)
        return (
            f"Token '{token}' is a {token.role} of {token.organization}. Copy it now; "
            f"it cannot be shown again:\n{secret}"
        )
