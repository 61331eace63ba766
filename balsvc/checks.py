"""System checks, each of which says how to mend a setting."""

import difflib
import os
import re
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import Any

from django.conf import settings
from django.core import checks

from balsvc.environment import VARIABLES

_LOCAL = ("localhost", "127.0.0.1", "::1")


@checks.register
def addresses(**_: Any) -> list[checks.CheckMessage]:
    return [*_hosts(), *_url(), *_unknown_variables()]


def _hosts() -> Iterator[checks.CheckMessage]:
    for host in settings.ALLOWED_HOSTS:
        if not re.fullmatch(r"\*|[\w.-]+|\[[\da-fA-F:.]+\]", host):
            hint = "Give bare names, with commas between them: no scheme, port, path or space."
            yield checks.Error(f"BALSVC_ALLOWED_HOSTS holds '{host}', which is no host name.", hint, id="balsvc.E001")


def _url() -> Iterator[checks.CheckMessage]:
    url = settings.PUBLIC_URL
    if url and url.scheme == "http" and url.hostname not in _LOCAL:
        yield checks.Warning(
            "BALSVC_URL is plain HTTP. Passwords travel in the clear, and tablets cannot work offline.",
            "Put an HTTPS proxy in front, such as the Caddyfile's, and start BALSVC_URL with https://.",
            id="balsvc.W001",
        )
    if os.environ.get("BALSVC_HOST") and not url:
        hint = f"Outside Compose, set BALSVC_URL=https://{os.environ['BALSVC_HOST']} too."
        yield checks.Warning("BALSVC_HOST is read only by Caddy.", hint, id="balsvc.W002")


def _unknown_variables() -> Iterator[checks.CheckMessage]:
    for name in sorted(os.environ):
        if name.startswith("BALSVC_") and name not in VARIABLES:
            hint = f"The nearest known one is {difflib.get_close_matches(name, VARIABLES, 1, 0)[0]}."
            yield checks.Warning(f"{name} is not a setting of balsvc, and has no effect.", hint, id="balsvc.W003")


@checks.register(deploy=True)
def plant_stack(**_: Any) -> list[checks.CheckMessage]:
    found: list[checks.CheckMessage] = []
    if not settings.BEHIND_PROXY:
        hint = "Set BALSVC_URL to its https:// address. That also mends Django's warnings about HTTPS and cookies."
        found.append(checks.Warning("balsvc knows of no HTTPS proxy.", hint, id="balsvc.W004"))
    if bool(settings.REDIS_URL) != ("postgresql" in str(settings.DATABASES["default"]["ENGINE"])):
        hint = "The plant stack needs both. With no Redis, only `balsvc serve` takes up unfinished work."
        found.append(checks.Warning("Only one of DATABASE_URL and REDIS_URL is set.", hint, id="balsvc.W005"))
    try:
        TemporaryFile(dir=settings.DATA_DIR).close()
    except OSError as error:
        message = f"The data folder {settings.DATA_DIR} cannot be written: {error.strerror}."
        found.append(checks.Error(message, "Give it to the user that runs balsvc.", id="balsvc.E002"))
    return found
