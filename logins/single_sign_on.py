"""Signs people in by OpenID Connect. An identity is its issuer and subject: never a name or an e-mail address."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import Any

from django.conf import settings
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from accounts.errors import invalid
from accounts.links import public_link
from accounts.models import Organization, User
from accounts.models.audit import audit
from accounts.roles import Role
from accounts.scoping import Actor, acting_as
from logins.provider import Provider

logger = logging.getLogger(__name__)

Claims = Mapping[str, Any]

_PATIENCE_SECONDS = 10


def _known() -> Provider:
    assert settings.SINGLE_SIGN_ON
    return settings.SINGLE_SIGN_ON


@contextmanager
def _provider() -> Iterator[Any]:
    from authlib.common.errors import AuthlibBaseError
    from authlib.integrations.django_client import OAuth
    from joserfc.errors import JoseError

    known = _known()
    try:
        yield OAuth().register(
            "provider",
            client_id=known.client_id,
            client_secret=known.client_secret,
            server_metadata_url=f"{known.issuer.rstrip('/')}/.well-known/openid-configuration",
            client_kwargs={
                "scope": known.scopes,
                "code_challenge_method": "S256",
                "default_timeout": _PATIENCE_SECONDS,
            },
        )
    except (AuthlibBaseError, JoseError, OSError, ValueError, KeyError, RuntimeError) as error:
        cause = str(getattr(error, "error", None) or type(error).__name__)[:60]
        logger.warning("Single sign-on failed: %a", cause)
        raise invalid("", "The provider did not sign you in, or cannot be reached. Try again.") from None


def to_the_provider(request: HttpRequest) -> HttpResponse:
    with _provider() as provider:
        response: HttpResponse = provider.authorize_redirect(
            request, public_link(request, reverse("logins:sso_callback"))
        )
        return response


def claims_from(request: HttpRequest) -> Claims:
    """Return what the provider says of someone who has just come back from it."""
    issuer = _known().issuer.rstrip("/")
    with _provider() as provider:
        wanted = {"iss": {"essential": True, "values": [issuer, f"{issuer}/"]}}
        token = provider.authorize_access_token(request, claims_options=wanted)
        claims = token["id_token"] and dict(token["userinfo"])
        if _known().roles and _groups(claims) is None:  # some providers tell those only when asked
            more = provider.userinfo(token=token) if "userinfo_endpoint" in provider.load_server_metadata() else {}
            claims = (dict(more) if more.get("sub") == claims["sub"] else {}) | claims
        return {**claims, "identity": f"{issuer} {claims['sub']}"}


def had_second_factor(claims: Claims) -> bool:
    return isinstance(ways := claims.get("amr"), list) and "mfa" in ways


def _groups(claims: Claims) -> list[Any] | None:
    """A dot in the claim's name leads into an object, as in realm_access.roles."""
    name: str = _known().groups_claim
    found: Any = claims
    for part in [name] if name in claims else name.split("."):
        found = found.get(part) if isinstance(found, Mapping) else None
    return [found] if isinstance(found, str) else found if isinstance(found, list) else None


def _role(claims: Claims) -> str | None:
    """Of several groups, the one with the highest role counts."""
    roles = [role for group, role in _known().roles.items() if group in (_groups(claims) or [])]
    return max(roles, key=Role.values.index, default=None)


def served_organization() -> Organization | None:
    known = settings.SINGLE_SIGN_ON
    return Organization.unscoped.filter(name__iexact=known.organization).first() if known else None


def admit(claims: Claims, linking: User | None) -> User:
    """Return the person, with the role of their groups. `linking` is signed in, and has asked for this identity."""
    if (organization := served_organization()) is None:
        raise invalid("", "Single sign-on names an organization that does not exist. Tell whoever runs balsvc.")
    with acting_as(Actor(organization.pk, label="single sign-on")), transaction.atomic():
        Organization.lock()
        person = User.unscoped.filter(identity=claims["identity"]).first()
        if not (refusal := _why_not(claims, person, linking, organization)):
            return _brought_up_to_date(person or linking or _new_person(claims), claims)
        if person and not linking and _known().roles and not _role(claims):
            person.sign_out_everywhere()
        audit("sign_in_failed", person or organization, refusal, by=person or _name(claims))
    raise invalid("", refusal)


def _why_not(claims: Claims, person: User | None, linking: User | None, organization: Organization) -> str:
    known, whose = _known(), person or linking
    if person and linking and person != linking:
        return "That identity is linked to someone else."
    if whose and not (whose.is_active and whose.is_staff and whose.organization_id == organization.pk):
        return "This login is shut out, or has no single sign-on. Ask a manager."
    if known.roles and not _role(claims):
        return "You are in no group that may use balsvc. Ask whoever runs it."
    if len(claims["identity"]) > (User._meta.get_field("identity").max_length or 0):
        return "The provider's name for you is too long."
    linked_how = "Sign in with your password, and link single sign-on under My settings."
    if whose is None and not known.new_people:
        return f"balsvc does not know this identity. {linked_how} With no login, ask a manager for one."
    if whose is None and User.objects.filter(email__iexact=str(claims.get("email"))).exists():
        return f"A login with your e-mail address exists, and is not linked to this identity. {linked_how}"
    return ""


def _name(claims: Claims) -> str:
    said = claims.get("preferred_username") or claims.get("email") or claims["sub"]
    return re.sub(r"[^\w.@+-]", "-", str(said))[:140]


def _new_person(claims: Claims) -> User:
    names = (f"{_name(claims)}{f'-{number}' * (number > 1)}" for number in count(1))
    free = next(each for each in names if not User.unscoped.filter(username__iexact=each).exists())
    email, name = (" ".join(str(claims.get(each) or "").replace("\0", "").split()) for each in ("email", "name"))
    return User(username=free, name=name[:100], email=email if re.fullmatch(r"\S{1,64}@\S{1,180}", email) else "")


def _brought_up_to_date(person: User, claims: Claims) -> User:
    """Linking ends the password, so that the provider alone says who gets in."""
    if person.identity != claims["identity"]:
        person.identity = claims["identity"]
        person.set_unusable_password()
    person.role = _role(claims) or person.role
    person.save()
    return person
