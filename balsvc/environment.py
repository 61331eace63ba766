"""Reads the environment for the settings, and says plainly what is wrong with it."""

import os
import re
import secrets
import sys
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

import environ
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from filelock import FileLock

from accounts import outbound
from logins import provider

env: environ.Env = environ.Env()

VARIABLES = [
    "BALSVC_ALLOWED_HOSTS",
    "BALSVC_BACKUP_DIR",
    "BALSVC_BACKUP_HOURS",
    "BALSVC_DATA_DIR",
    "BALSVC_HOST",  # Caddy's
    "BALSVC_LEASE_SECONDS",
    "BALSVC_LOG_LEVEL",
    "BALSVC_MAIL_FROM",
    *provider.VARIABLES,
    "BALSVC_OUTBOUND_HOSTS",
    "BALSVC_REQUESTS_PER_MINUTE",
    "BALSVC_SECRET_KEY",
    "BALSVC_SWEEP_SECONDS",
    "BALSVC_TLS",  # Caddy's
    "BALSVC_URL",
]


def data_folder() -> Path:
    folder = Path(os.environ.get("BALSVC_DATA_DIR") or Path.home() / ".balsvc").expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be made: {error.strerror}. Set BALSVC_DATA_DIR."
        ) from None
    return folder


def secret_key(folder: Path) -> str:
    """Return the installation's key, which is generated on first use."""
    if given := os.environ.get("BALSVC_SECRET_KEY"):
        return given
    file = folder / "secret-key"
    try:
        if not file.exists():
            with FileLock(folder / "setup.lock"):
                if not file.exists():
                    draft = file.with_suffix(".new")
                    draft.touch(mode=0o600)
                    draft.write_text(secrets.token_urlsafe(50))
                    draft.replace(file)
        return file.read_text().strip()
    except OSError as error:
        raise ImproperlyConfigured(f"The data folder {folder} cannot be used: {error.strerror}.") from None


def public_url() -> SplitResult | None:
    """Return the address that users type, where it is not this computer's own."""
    text = os.environ.get("BALSVC_URL", "").rstrip("/")
    if not text:
        return None
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-f:.]+\])(:([1-5]?\d{1,4}|6[0-5]\d{3}))?", text.lower()):
        raise ImproperlyConfigured("BALSVC_URL must look like https://balsvc.example.com, with no path or password.")
    return urlsplit(text.lower())


def positive(name: str, default: float) -> float:
    try:
        if 0 < (value := float(os.environ.get(name) or default)) < 1e9:
            return value
    except ValueError:
        pass
    raise ImproperlyConfigured(f"{name} must be a number above 0.")


def backup_hours() -> float | None:
    return positive("BALSVC_BACKUP_HOURS", 0) if os.environ.get("BALSVC_BACKUP_HOURS") else None


def outbound_hosts() -> str:
    text = os.environ.get(outbound.SETTING, "")
    try:
        outbound.read_list(text)
    except ValueError as entry:
        raise ImproperlyConfigured(
            f"{outbound.SETTING} holds '{entry}'. List host names, addresses or networks such as 10.2.0.0/16, "
            "with commas between them: no scheme, port or star."
        ) from None
    return text


def log_level() -> str:
    if (level := (os.environ.get("BALSVC_LOG_LEVEL") or "warning").upper()) not in ("INFO", "WARNING", "ERROR"):
        raise ImproperlyConfigured("BALSVC_LOG_LEVEL must be info, warning or error.")
    return level


def load_settings() -> None:
    """End the process with one line if a setting is wrong."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balsvc.settings")
    try:
        _ = settings.INSTALLED_APPS
    except ImproperlyConfigured as error:
        sys.exit(f"balsvc: {error}")
