"""Invites a customer's person, by a link with which they choose their password."""

from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from pydantic import Field

from accounts.errors import invalid
from accounts.links import public_link
from accounts.mailing import send_mail
from accounts.models import User
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Customer
from balancing.result import Output
from balancing.sheet.fields import Id, Label, Part
from portal.models import CustomerPerson


class _Links(PasswordResetTokenGenerator):
    """A link serves once. It ends with a later one, and when its person is shut out."""

    key_salt = "portal.inviting"

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return f"{user.uuid}{user.password}{user.times_shut_out}{timestamp}"


LINKS = _Links()


class Inviting(Part):
    customer: Id
    email: str = Field(min_length=3, max_length=254)
    name: Label = ""
    username: Label = Field("", description="Default: the e-mail address. No two on a server have the same.")


class Invitation(Output):
    link: str = Field(description="Shown once. Whoever has it can choose the password.")
    mailed: bool = Field(description="If not, pass the link on yourself.")


@transaction.atomic
def add_person(asked: Inviting) -> CustomerPerson:
    current_actor().require(Role.MANAGER, "invite a customer's people")
    if not Customer.objects.filter(uuid=asked.customer).exists():
        raise invalid("customer", "There is no such customer.", "does_not_exist")
    person = User(username=asked.username or asked.email, email=asked.email, name=asked.name, customer=asked.customer)
    person.set_unusable_password()
    person.full_clean()
    person.save()
    found: CustomerPerson = CustomerPerson.objects.get(pk=person.pk)
    return found


def invite(person: CustomerPerson, request: HttpRequest) -> Invitation:
    """Any password that they had stops working. Call this outside a transaction, since a mail server may be slow."""
    current_actor().require(Role.MANAGER, "invite a customer's people")
    if not person.is_active:
        raise invalid("", "This person is shut out. Make them active first.")
    person.set_unusable_password()
    person.save(update_fields=["password"])
    parts = urlsafe_base64_encode(str(person.pk).encode()), LINKS.make_token(person)
    link, days = public_link(request, reverse("portal:welcome", args=parts)), settings.PASSWORD_RESET_TIMEOUT // 86400
    body = (
        f"{person.organization} has given you a login, with which you can see your machines, reports, quotes and "
        f"invoices.\n\nYour username is {person.username}. Choose your password here, within {days} days:\n\n{link}"
    )
    if not settings.MAIL_IS_SET_UP:
        return Invitation(link=link, mailed=False)
    try:
        send_mail(person.email, f"Your login from {person.organization}", body)
    except OSError:
        return Invitation(link=link, mailed=False)
    return Invitation(link=link, mailed=True)
