"""Codes from an authenticator app (TOTP, RFC 6238), and recovery codes for when it is lost."""

import re
import secrets
from datetime import timedelta
from hmac import compare_digest

import pyotp
from django.db import transaction
from django.utils import timezone

from accounts.errors import conflict, invalid
from accounts.models import SecondFactor, Token, User
from accounts.models.audit import audit

RECOVERY_CODES = 10
MOST_FAILURES, PAUSE = 5, timedelta(minutes=15)

_STEP_SECONDS = 30
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_WRONG = "This code is wrong, or has been used. If it is the app's, check the clock of its phone."


def has_factor(user: User) -> bool:
    return hasattr(user, "second_factor")


def needs_factor(user: User) -> bool:
    """An organization's rule is for its own people, and not for its customers'."""
    return has_factor(user) or (user.is_staff and user.organization.requires_second_factor)


def app_address(user: User, secret: str) -> str:
    """Return what an app reads from a QR code."""
    return pyotp.TOTP(secret).provisioning_uri(name=user.username, issuer_name="balsvc")


def _bare(code: str) -> str:
    return re.sub(r"[\s-]", "", code).lower()


def _step_of(secret: str, code: str) -> int:
    """Return the time step that a code is for, or 0. A phone's clock may be one step off."""
    now, app = int(timezone.now().timestamp()) // _STEP_SECONDS, pyotp.HOTP(secret)
    typed = _bare(code).encode(errors="replace")
    return max((step for step in range(now - 1, now + 2) if compare_digest(app.at(step).encode(), typed)), default=0)


@transaction.atomic
def add_factor(user: User, secret: str, code: str) -> list[str]:
    """Return the recovery codes, which cannot be shown again."""
    if not (step := _step_of(secret, code)):
        raise invalid("code", _WRONG)
    codes = [
        "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(4)) for _ in range(RECOVERY_CODES)
    ]
    own = {"secret": secret, "last_step": step, "recovery_digests": [Token.digest_of(_bare(each)) for each in codes]}
    user.second_factor, new = SecondFactor.objects.get_or_create(user=user, defaults=own)
    if not new:
        raise conflict("", "A second factor is set up already.")
    audit("second_factor.created", user)
    return codes


@transaction.atomic
def remove_factor(user: User) -> None:
    if SecondFactor.objects.filter(user=user).delete()[0]:
        audit("second_factor.deleted", user)


def check_code(user: User, code: str) -> None:
    """Take a code of either kind, once. Call this outside a transaction, which would forget the wrong tries."""
    with transaction.atomic():
        factor = SecondFactor.unscoped.select_for_update().filter(user=user).first()
        fault = _take(factor, code) if factor else "There is no second factor any more. Sign in again."
    if fault:
        raise invalid("code", fault, "second_factor")


def _take(factor: SecondFactor, code: str) -> str:
    now, digest = timezone.now(), Token.digest_of(_bare(code))
    if factor.locked_until and factor.locked_until > now:
        return f"There were too many wrong codes. Wait {PAUSE.seconds // 60} minutes."
    factor.failures += 1
    if (step := _step_of(factor.secret, code)) > factor.last_step:
        factor.last_step, factor.failures = step, 0
    elif digest in factor.recovery_digests:
        factor.recovery_digests.remove(digest)
        factor.failures = 0
        audit(
            "second_factor.changed", factor.user, f"a recovery code was used; {len(factor.recovery_digests)} are left"
        )
    else:
        factor.locked_until = now + PAUSE if factor.failures >= MOST_FAILURES else None
        audit("sign_in_failed", factor.user, "wrong code", by=factor.user)
    factor.save()
    return _WRONG * bool(factor.failures)
