"""Reads the URLs of the database, Redis and the mail server. They hold passwords, so no message quotes them."""

import os
import re
import ssl
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import get_close_matches
from email.headerregistry import Address
from email.utils import unquote as without_quotes
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured
from environ import Env

_EXAMPLES = {
    "DATABASE_URL": "postgres://USER:PASSWORD@HOST:5432/NAME",
    "REDIS_URL": "redis://:PASSWORD@HOST:6379/0",
    "EMAIL_URL": "smtp+tls://USER:PASSWORD@HOST:587",
}
_DJANGOS_OPTIONS = ("assume_role", "isolation_level", "pool", "prepare_threshold", "server_side_binding")
_CERTIFICATE_CHECKS = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_TLS_OPTIONS = ("ssl_cert_reqs", "ssl_check_hostname", *_TLS_FILES)
_TIME_OPTIONS = ("socket_timeout", "socket_connect_timeout", "health_check_interval")
_LEAST_SECONDS = 2  # a worker waits for a second at a time, and must not take that for a fault


def _malformed(name: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"{name} must look like {_EXAMPLES[name]}, or be unset. "
        "In a password, write # as %23, / as %2F, ? as %3F, @ as %40, [ as %5B, ] as %5D and % as %25."
    )


def _url(name: str, *schemes: str) -> SplitResult | None:
    if not (text := os.environ.get(name, "")):
        return None
    try:
        url = urlsplit(text)
        for host in url.netloc.rpartition("@")[2].split(","):  # PostgreSQL takes several
            _ = urlsplit(f"//{host}").port
    except ValueError:
        raise _malformed(name) from None
    # A bare # / or ? ends the host's part early, and leaves the password's @ behind it.
    cut_short = "#" in text or "@" in (url.path or url.query)
    if cut_short or not text.startswith(tuple(f"{scheme}://" for scheme in schemes)):
        raise _malformed(name)
    return url


def _settings_from(name: str, read: Callable[[str], Any]) -> dict[str, Any]:
    try:
        return dict(read(os.environ[name]))
    except ValueError:
        raise _malformed(name) from None


def database(folder: Path) -> dict[str, Any]:
    if not _url("DATABASE_URL", "postgres", "postgresql"):
        options = {
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
        }
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": folder / "balsvc.sqlite3",
            "OPTIONS": options,
            "CONN_MAX_AGE": None,
        }
    settings = _settings_from("DATABASE_URL", Env.db_url_config)
    settings["OPTIONS"] = {"connect_timeout": 5, **settings.get("OPTIONS", {})}
    _check_database_options(settings["OPTIONS"])
    return settings | {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def _check_database_options(options: dict[str, Any]) -> None:
    from psycopg import pq

    known = {each.keyword.decode() for each in pq.Conninfo.get_defaults()} | set(_DJANGOS_OPTIONS)
    if unknown := options.keys() - known:
        nearest = get_close_matches(min(unknown), known, 1, 0)[0]
        raise ImproperlyConfigured(f"DATABASE_URL has an option that PostgreSQL does not know. Is it {nearest}?")
    if not re.fullmatch(r"-?\d+(\.\d+)?", str(options["connect_timeout"])):
        raise ImproperlyConfigured("In DATABASE_URL, connect_timeout must be a number of seconds.")


@dataclass(frozen=True)
class Broker:
    """REDIS_URL, taken apart. Left to itself, Celery checks no certificate, and fails on most options."""

    url: str = ""
    tls: dict[str, Any] | None = None
    times: dict[str, float] = field(default_factory=dict)


def broker() -> Broker:
    if not (url := _url("REDIS_URL", "redis", "rediss")):
        return Broker()
    if not re.fullmatch(r"/?\d*", url.path):
        raise _malformed("REDIS_URL")
    options, secure = dict(parse_qsl(url.query, keep_blank_values=True)), url.scheme == "rediss"
    if options.keys() - {*_TIME_OPTIONS, *(_TLS_OPTIONS if secure else ())}:
        raise ImproperlyConfigured(
            f"REDIS_URL has an option that cannot be used. It takes {', '.join(_TIME_OPTIONS)}, "
            f"and after rediss:// also {', '.join(_TLS_OPTIONS)}."
        )
    login, at, host = url.netloc.rpartition("@")
    login = quote(login, safe=":%")  # Celery would cut the URL at a semicolon
    return Broker(
        f"{url.scheme}://{login}{at}{host}{url.path}",
        _tls(options) if secure else None,
        {name: _seconds(name, options[name]) for name in _TIME_OPTIONS if name in options},
    )


def _tls(options: dict[str, str]) -> dict[str, Any]:
    check = _CERTIFICATE_CHECKS.get(options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_"))
    if check is None:
        raise ImproperlyConfigured("In REDIS_URL, ssl_cert_reqs must be required, optional or none.")
    files = {name: options[name] for name in _TLS_FILES if name in options}
    for name, path in files.items():
        if not os.access(path, os.R_OK):
            raise ImproperlyConfigured(f"In REDIS_URL, {name} names no file that can be read.")
    any_name = check == ssl.CERT_NONE or options.get("ssl_check_hostname", "").lower() in ("false", "no", "0")
    return {"ssl_cert_reqs": check, "ssl_check_hostname": not any_name, **files}


def _seconds(name: str, text: str) -> float:
    if not re.fullmatch(r"\d{1,6}(\.\d+)?", text) or float(text) < _LEAST_SECONDS:
        raise ImproperlyConfigured(f"In REDIS_URL, {name} must be a number of seconds, {_LEAST_SECONDS} or more.")
    return float(text)


def mail() -> dict[str, Any]:
    """Return Django's e-mail settings, if a server is named."""
    if not (url := _url("EMAIL_URL", "smtp", "smtp+tls", "smtp+ssl")):
        return {}
    settings = {name: value for name, value in _settings_from("EMAIL_URL", Env.email_url_config).items() if value}
    if settings.get("EMAIL_USE_SSL") and settings.get("EMAIL_USE_TLS"):
        raise ImproperlyConfigured("EMAIL_URL asks for both SSL and TLS. Choose smtp+ssl:// or smtp+tls://.")
    if not unquote(url.netloc.rpartition("@")[0]).isascii():
        raise ImproperlyConfigured(
            "The user and password in EMAIL_URL must be ASCII: Python's mail client can send no other. "
            "Change the mail account's password."
        )
    return {"EMAIL_PORT": 465 if settings.get("EMAIL_USE_SSL") else 25} | settings


def sender() -> str:
    """Return BALSVC_MAIL_FROM, with its name in quotes where a comma or the like needs them."""
    text = os.environ.get("BALSVC_MAIL_FROM", "").strip() or "balsvc@localhost"
    named = re.fullmatch(r"(.*)<(.*)>", text)
    name, address = (without_quotes(named[1].strip()), named[2].strip()) if named else ("", text)
    parts = re.fullmatch(r"([\w.!#$%&'*+/=?^`{|}~-]+)(?:@([\w-]+(?:\.[\w-]+)*|\[[\w.:]+\]))?", address)
    if not parts or not parts[1].isascii() or not name.isprintable():
        raise ImproperlyConfigured(
            "BALSVC_MAIL_FROM must look like balsvc@example.com, or like Acme, Inc. <balsvc@example.com>."
        )
    return str(Address(name, parts[1], parts[2] or ""))
