"""Links with which a person chooses their password: an invitation, or one for a password that was forgotten."""

from datetime import timedelta

from django.conf import settings
from django.core import signing
from django.core.cache import cache
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from pydantic import Field

from accounts.errors import invalid
from accounts.links import public_link
from accounts.mailing import send_mail
from accounts.models import User
from accounts.models.audit import audit
from accounts.roles import Role
from accounts.scoping import Actor, acting_as, current_actor
from balancing.result import Output
from fleet.notices import notify

INVITATION, RESET = timedelta(days=7), timedelta(hours=2)

_SALT = "logins.links"
_BETWEEN_MAILS_SECONDS = 300


class Invitation(Output):
    link: str = Field(description="Shown once. Whoever has it can choose the password.")
    mailed: bool = Field(description="If not, pass the link on yourself.")


def _state(person: User) -> str:
    """It changes with their password and their address, and when they are shut out. So a link serves once."""
    return signing.Signer(salt=_SALT).signature(f"{person.get_session_auth_hash()} {person.email}")


def _link(request: HttpRequest, person: User, lasting: timedelta) -> str:
    """The key is in the query, which no log holds."""
    key = signing.dumps([person.pk, _state(person), (timezone.now() + lasting).timestamp()], salt=_SALT)
    return public_link(request, f"{reverse('logins:password')}?key={key}")


def person_for(key: str) -> User | None:
    try:
        number, state, until = signing.loads(key, salt=_SALT)
    except signing.BadSignature:
        return None
    person = User.unscoped.filter(pk=number, is_active=True).first()
    return person if person and _state(person) == state and timezone.now().timestamp() < until else None


def invite(person: User, request: HttpRequest) -> Invitation:
    """Any password that they had stops working. Call this outside a transaction, since a mail server may be slow."""
    current_actor().require(Role.MANAGER, "invite people")
    if not person.is_active or person.pk == current_actor().user_id:
        raise invalid("", "You have a login already." if person.is_active else "Make this person active first.")
    with transaction.atomic():
        person.set_unusable_password()
        person.save(update_fields=["password"])
        audit("person.invited", person)
    link = _link(request, person, INVITATION)
    purpose = ", with which you can see your machines, reports, quotes and invoices" * (not person.is_staff)
    body = (
        f"{person.organization} has given you a login{purpose}.\n\n"
        f"Your username is {person.username}. Choose your password here, within {INVITATION.days} days:\n\n{link}"
    )
    if not (settings.MAIL_IS_SET_UP and person.email):
        return Invitation(link=link, mailed=False)
    try:
        send_mail(person.email, f"Your login from {person.organization}", body)
    except OSError:
        return Invitation(link=link, mailed=False)
    return Invitation(link=link, mailed=True)


def mail_reset_links(typed: str, request: HttpRequest) -> None:
    """Someone who has no password, such as with single sign-on, gets none this way."""
    people = User.unscoped.filter(Q(username__iexact=typed) | Q(email__iexact=typed), is_active=True).exclude(email="")
    for person in (each for each in people if each.has_usable_password()):
        if cache.add(f"reset:{person.uuid}", True, _BETWEEN_MAILS_SECONDS):
            body = (
                f"Someone asked for a new password for {person.username}, at {person.organization}. "
                f"If that was you, choose one here within {RESET.seconds // 3600} hours. If not, do nothing."
                f"\n\n{_link(request, person, RESET)}"
            )
            with acting_as(Actor(person.organization_id)), transaction.atomic():
                notify([person], "A new password for balsvc", body, "")
                audit("password_reset_asked", person)
