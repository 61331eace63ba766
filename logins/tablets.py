"""Hands a browser's sign-in over to the field app, by a ticket that serves once."""

from django.core import signing
from django.core.cache import cache

from accounts.models import Token, User

_SALT, _SECONDS = "logins.tablets", 120


def ticket_for(person: User, state: str) -> str:
    """`state` is the app's own random word, so that it takes no ticket that it did not ask for."""
    return signing.dumps([person.pk, Token.digest_of(person.get_session_auth_hash() + state)], salt=_SALT)


def redeem(ticket: str, state: str) -> User | None:
    try:
        number, digest = signing.loads(ticket, salt=_SALT, max_age=_SECONDS)
    except signing.BadSignature:
        return None
    person = User.unscoped.filter(pk=number, is_active=True).first()
    if person is None or digest != Token.digest_of(person.get_session_auth_hash() + state):
        return None
    return person if cache.add(f"ticket:{digest}", True, 2 * _SECONDS) else None
