from typing import Any

from django.core.management.base import CommandError, CommandParser

from accounts.access import give_new_password
from accounts.models import User
from accounts.roles import Role
from balsvc.management.base import OrganizationCommand
from logins.second_factor import remove_factor


class Command(OrganizationCommand):
    help = "Adds a person who can sign in, or gives one a new password. Prints the password as the last line."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("username")
        parser.add_argument("--role", choices=Role.values, help="needed for a new person")
        parser.add_argument("--no-second-factor", action="store_true", help="take it away, as for a lost phone")

    def act(self, **options: Any) -> str:
        user = User.objects.filter(username__iexact=options["username"]).first() or User(username=options["username"])
        if user.pk is None and not options["role"]:
            raise CommandError(f"{user} is new to this organization, so --role is needed.")
        revived = "" if user.is_active else f"{user.username} had been made inactive, and is active again.\n"
        user.role, user.is_active = options["role"] or user.role, True
        password = give_new_password(user)
        if options["no_second_factor"]:
            remove_factor(user)
        return (
            f"{revived}{user.username} is a {user.role} of {user.organization}, "
            f"and signs in at /admin/ with this password:\n{password}"
        )
