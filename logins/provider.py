"""The settings of single sign-on. It imports no model, so that the settings can read them."""

import os
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from accounts.roles import Role

_NEEDED = ("ISSUER", "CLIENT_ID", "CLIENT_SECRET", "ORGANIZATION")
VARIABLES = [f"BALSVC_OIDC_{name}" for name in (*_NEEDED, "ROLES", "GROUPS_CLAIM", "SCOPES", "NEW_PEOPLE")]


@dataclass(frozen=True)
class Provider:
    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    organization: str
    roles: dict[str, str] = field(default_factory=dict)  # for each of its groups
    groups_claim: str = "groups"
    scopes: str = "openid profile email"
    new_people: bool = False


def _given(name: str) -> str:
    return os.environ.get(f"BALSVC_OIDC_{name}", "").strip()


def provider_from_environment() -> Provider | None:
    if not any(os.environ.get(name) for name in VARIABLES):
        return None
    if lacking := [name for name in _NEEDED if not _given(name)]:
        raise ImproperlyConfigured(f"Single sign-on also needs BALSVC_OIDC_{lacking[0]}.")
    if not _is_safe(_given("ISSUER")):
        raise ImproperlyConfigured("BALSVC_OIDC_ISSUER must look like https://login.example.com/realm.")
    pairs = [each.rpartition("=") for each in _given("ROLES").split(",") if each.strip()]
    roles = {group.strip(): role.strip() for group, _, role in pairs}
    if "" in roles or not {*roles.values()} <= {*Role.values}:
        raise ImproperlyConfigured("BALSVC_OIDC_ROLES must look like balancers=technician,planners=engineer.")
    new_people = _given("NEW_PEOPLE").lower() or "no"
    if new_people not in ("yes", "no") or (new_people == "yes" and not roles):
        raise ImproperlyConfigured("BALSVC_OIDC_NEW_PEOPLE must be yes or no, and yes needs BALSVC_OIDC_ROLES.")
    claim, scopes = _given("GROUPS_CLAIM") or Provider.groups_claim, _given("SCOPES") or Provider.scopes
    if "openid" not in scopes.split():
        raise ImproperlyConfigured("BALSVC_OIDC_SCOPES must hold openid, with spaces between the scopes.")
    issuer, client_id, secret, organization = map(_given, _NEEDED)
    return Provider(issuer, client_id, secret, organization, roles, claim, scopes, new_people == "yes")


def _is_safe(issuer: str) -> bool:
    try:
        url = urlsplit(issuer)
    except ValueError:
        return False
    here = url.hostname in ("localhost", "127.0.0.1", "::1")
    return bool(url.hostname) and (url.scheme == "https" or (url.scheme == "http" and here))
