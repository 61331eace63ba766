from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.validators import validate_email

from accounts.mailing import send_mail
from balancing.faults import InputError


class Command(BaseCommand):
    help = "Sends one mail in the way that alerts and invoices are sent, and says why if it cannot."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("address")

    def handle(self, *args: Any, address: str, **options: Any) -> None:
        server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
        try:
            validate_email(address)
            send_mail(address, "A test from balsvc", "Alerts and invoices can be sent.")
        except ValidationError:
            raise CommandError(f"{address} is not an e-mail address.") from None
        except InputError as error:
            raise CommandError(str(error)) from None
        except (OSError, ValueError) as error:
            raise CommandError(
                f"The mail server {server} did not take the mail: {error}. Look at EMAIL_URL and BALSVC_MAIL_FROM."
            ) from None
        self.stdout.write(f"{server} took a mail from {settings.DEFAULT_FROM_EMAIL} to {address}. See that it arrives.")
