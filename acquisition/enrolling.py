"""Gives an instrument its token, and takes it away."""

import re
import secrets
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver
from django.utils import timezone

from accounts.access import store_token
from accounts.errors import conflict
from accounts.models import Token
from accounts.models.people import User, revoke_all, shut_out
from accounts.roles import Role
from accounts.scoping import Actor, acting_as, current_actor
from acquisition.models import EnrolmentCode
from assets.models import Instrument
from jobs.models.owed_work import after

CODE_MINUTES = 15

_LETTERS = "ABCDEFGHJKMNPQRSTUVWXYZ23456789"


def _digest(code: str) -> str:
    return Token.digest_of(re.sub(r"[\s-]", "", code).upper())


def issue_code(instrument: Instrument) -> tuple[str, datetime]:
    """Return a code and when it expires. It takes the place of the instrument's earlier one."""
    current_actor().require(Role.ENGINEER, "enrol an instrument")
    if not instrument.in_service:
        raise conflict("", "The instrument is out of service.")
    code, expires = (
        "-".join("".join(secrets.choice(_LETTERS) for _ in range(5)) for _ in range(2)),
        after(60 * CODE_MINUTES),
    )
    actor = current_actor()
    values = {"digest": _digest(code), "expires_at": expires, "created_by": actor.label, "person_id": actor.user_id}
    EnrolmentCode.objects.update_or_create(instrument=instrument, defaults=values)
    return code, expires


@transaction.atomic
def enrol(code: str) -> tuple[Token, str] | None:
    """Trade a code for a token and its secret. The instrument's earlier tokens stop working."""
    found = (
        EnrolmentCode.unscoped.select_for_update().filter(digest=_digest(code), expires_at__gt=timezone.now()).first()
    )
    if found is None:
        return None
    with acting_as(Actor(found.organization_id, label=found.created_by)):
        revoke_instrument(found.instrument)
        token = Token(
            name=str(found.instrument)[:100], role=Role.TECHNICIAN, field_only=True, instrument=found.instrument.uuid
        )
        return token, store_token(token)


@transaction.atomic
def rotate(old: Token) -> tuple[Token, str]:
    """The old token works until the new one is first used, so a lost reply locks nothing out."""
    if not Token.objects.select_for_update().filter(pk=old.pk, revoked_at=None).first():
        raise PermissionDenied("This token has just been revoked.")
    revoke_all(Token.objects.filter(replaces=old))
    same = ("name", "role", "user", "field_only", "instrument", "expires_at")
    token = Token(replaces=old, **{name: getattr(old, name) for name in same})
    return token, store_token(token)


def revoke_instrument(instrument: Instrument) -> None:
    current_actor().require(Role.ENGINEER, "revoke an instrument")
    EnrolmentCode.objects.filter(instrument_id=instrument.pk).delete()
    revoke_all(Token.objects.filter(instrument=instrument.uuid))


@receiver([post_save, post_delete], sender=Instrument)
def _shut_out(instance: Instrument, signal: Any, raw: bool = False, **_: Any) -> None:
    if not raw and (signal is post_delete or not instance.in_service):
        revoke_instrument(instance)


@receiver(shut_out)
def _end_codes(person: User, **_: Any) -> None:
    EnrolmentCode.unscoped.filter(person=person).delete()
