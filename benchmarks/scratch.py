"""A throwaway installation in this process, in which no task runs by itself."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

_folder = TemporaryDirectory(prefix="balsvc-benchmark-")


def start_django(**variables: str) -> None:
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    os.environ.update(BALSVC_DATA_DIR=_folder.name, DJANGO_SETTINGS_MODULE="balsvc.settings", **variables)
    import django

    django.setup()
    from balsvc.database import prepare_database

    prepare_database()


@contextmanager
def organization(name: str) -> Iterator[None]:
    """Act for a new organization, and undo it all afterwards."""
    from django.db import transaction

    from accounts.access import organization_named
    from accounts.scoping import Actor, acting_as

    with transaction.atomic(), acting_as(Actor(organization_named(name).pk)):
        yield
        transaction.set_rollback(True)
