from typing import Any

from django.core.management.base import CommandParser

from accounts.access import issue_token
from accounts.models import Token
from accounts.roles import Role
from balsvc.management.base import OrganizationCommand


class Command(OrganizationCommand):
    help = "Makes a token for the API, and prints it as the last line."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("name", help="a label for the token, within its organization")
        parser.add_argument("--role", required=True, choices=Role.values)

    def act(self, **options: Any) -> str:
        token = Token(name=options["name"].strip(), role=options["role"])
        secret = issue_token(token)
        return (
            f"Token '{token}' is a {token.role} of {token.organization}. Copy it now; "
            f"it cannot be shown again:\n{secret}"
        )
