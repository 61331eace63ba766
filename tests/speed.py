"""Does once, or not at all, what would take much of the tests' time."""

import os
import shutil

import pytest
from django.conf import settings
from django.template import Template
from filelock import FileLock

from balsvc.memory import collect_rarely
from tests.processes import balsvc, clean_environment
from tests.released.releases import unpack

_PLAIN_RENDER = Template._render


def in_long_runs(*values):
    """Further seeds, roles or shapes for a test, of which the quick run takes only the first."""
    return [pytest.param(value, marks=pytest.mark.long) for value in values]


def pytest_configure():
    collect_rarely()


@pytest.fixture(scope="session", autouse=True)
def _plain_templates(django_test_environment):
    """Django's test client would copy the context of each of a page's hundreds of templates."""
    Template._render = _PLAIN_RENDER


def _migrated_once(tmp_path_factory, name, release=None):
    """A data folder which the first worker to need it makes for all."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / name
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            if release:
                unpack(release, folder)
            balsvc("migrate", "--no-backup", environment=clean_environment(folder))
    return folder


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    return _migrated_once(tmp_path_factory, "migrated") / "balsvc.sqlite3"


@pytest.fixture(scope="session")
def upgrade(tmp_path_factory):
    """Upgrades an installation that is still as it was released. An embedded one takes a copy of an upgraded folder."""

    def upgrade(installation):
        if installation.database == "sqlite":
            upgraded = _migrated_once(tmp_path_factory, f"upgraded-{installation.release}", installation.release)
            shutil.rmtree(installation.folder / "data")
            shutil.copytree(upgraded, installation.folder / "data")
        else:
            balsvc("migrate", environment=installation.environment)

    return upgrade


@pytest.fixture(scope="session")
def new_data_folder(empty_database, tmp_path_factory):
    def make():
        folder = tmp_path_factory.mktemp("data")
        shutil.copy(empty_database, folder)
        return folder

    return make


@pytest.fixture(scope="session")
def django_db_keepdb(request, django_db_modify_db_settings):
    """On SQLite, Django starts from a copy of that file."""
    database = settings.DATABASES["default"]
    if "sqlite" not in database["ENGINE"]:
        return False
    shutil.copy(request.getfixturevalue("empty_database"), database["TEST"]["NAME"])
    return True
