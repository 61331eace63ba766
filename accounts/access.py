"""Letting people and programs in, and shutting them out."""

import secrets
from datetime import timedelta
from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone

from accounts.errors import invalid
from accounts.models import Organization, Token, User
from accounts.models.people import revoke_all
from accounts.roles import Role
from accounts.scoping import current_actor

_NOTE_USE_EVERY = timedelta(minutes=10)


class PeopleBackend(ModelBackend):
    def get_user(self, user_id: int) -> User | None:
        return User.unscoped.select_related("organization", "second_factor").filter(pk=user_id, is_active=True).first()


def account_tried(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """Return the name under which wrong passwords are counted: the account's own, however it was spelt."""
    typed = str((credentials or request.POST).get("username") or "").replace("\0", "")
    try:
        return User.objects.get_by_natural_key(typed).username
    except User.DoesNotExist:
        return typed.upper().lower()  # so that the lockout does not tell which names exist


@transaction.atomic
def organization_named(name: str) -> Organization:
    """Return the organization of this name, which is created if it is new."""
    organization = Organization.unscoped.filter(name__iexact=name.strip()).first()
    if organization is None:
        organization = Organization(name=name.strip())
        if not 0 < len(organization.name) <= 100:
            raise invalid("organization", "The name must have 1 to 100 characters.")
        organization.save()
    return organization


def issue_token(token: Token) -> str:
    """Store a new token, and return its secret. It cannot be shown again."""
    current_actor().require(Role.MANAGER, "issue tokens")
    return store_token(token)


def store_token(token: Token) -> str:
    """As `issue_token`, for a caller that has made sure of the right to it in another way."""
    secret = f"bal_{secrets.token_urlsafe(32)}"
    token.digest, token.prefix, token.created_by = Token.digest_of(secret), secret[:10], current_actor().label
    token.full_clean(exclude=["last_used_at", "revoked_at", "instrument", "replaces"])
    token.save()
    return secret


def revoke_token(token: Token) -> None:
    current_actor().require(Role.MANAGER, "revoke tokens")
    end_token(token)


@transaction.atomic
def end_token(token: Token) -> None:
    """Revoke a token, with all that it was rotated from and into."""
    seen, newest = set[int](), {token.pk}
    while newest:
        # Revoking comes before looking further, since a revoked token can have no more successors.
        revoke_all(Token.objects.filter(pk__in=newest))
        seen |= newest
        links = Token.objects.filter(Q(pk__in=newest) | Q(replaces__in=newest)).values_list("pk", "replaces")
        newest = {pk for link in links for pk in link if pk} - seen
    token.refresh_from_db(fields=["revoked_at"])


def find_token(secret: str) -> Token | None:
    """Return the token that a secret belongs to, if it is still good."""
    token = Token.unscoped.select_related("user").filter(digest=Token.digest_of(secret), revoked_at=None).first()
    if token is None or token.has_expired or (token.user and not token.user.is_active):
        return None
    now = timezone.now()
    if token.last_used_at is None and token.replaces_id:
        Token.unscoped.filter(pk=token.replaces_id, revoked_at=None).update(revoked_at=now)
    if token.last_used_at is None or now - token.last_used_at > _NOTE_USE_EVERY:
        Token.unscoped.filter(pk=token.pk).update(last_used_at=now)
    return token


def give_new_password(user: User) -> str:
    """Store a person with a generated password, and return it."""
    password = "-".join("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(5)) for _ in range(3))
    user.set_password(password)
    user.full_clean()
    user.save()
    return password
