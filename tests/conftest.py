"""The standing cast: a works with one of each role, and an outsider from another organization."""

import os

import pytest
from django.core.cache import cache
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from tests.cast import Member

pytest_plugins = ["tests.speed"]
pytest.register_assert_rewrite("tests.protocol")
settings.register_profile(
    "quick", max_examples=40, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
# Hypothesis also draws on the constants in whichever of our modules are loaded, so examples would change with any edit.
providers._get_local_constants = providers.Constants


# What these check happens in the browser. Sync has its own tests on both databases.
ON_THE_TABLET_ALONE = {"test_field_maths.py", "test_field_jobs.py", "test_field_tablet.py"}


def pytest_addoption(parser):
    parser.addoption("--stack-only", action="store_true", help="leave out tests that are the same on any database")


def uses_the_stack(item):
    marks = {mark.name for mark in item.iter_markers()}
    parameters = item.callspec.id.split("-") if hasattr(item, "callspec") else []
    if item.path.name in ON_THE_TABLET_ALONE or "sqlite" in parameters:
        return False
    return bool(marks & {"plant", "django_db"} or {"db", "transactional_db", "live_server"} & {*item.fixturenames})


def pytest_collection_modifyitems(config, items):
    if config.getoption("--stack-only"):
        config.hook.pytest_deselected(items=[item for item in items if not uses_the_stack(item)])
        items[:] = filter(uses_the_stack, items)
    if not (os.environ.get("DATABASE_URL") and os.environ.get("REDIS_URL")):
        for item in items:
            if item.get_closest_marker("plant"):
                item.add_marker(pytest.mark.skip(reason="needs PostgreSQL and Redis: run `make test-plant`"))


@pytest.fixture(autouse=True)
def _no_wrong_tries_yet():
    cache.clear()


@pytest.fixture
def viewer(db):
    return Member("Works", "viewer")


@pytest.fixture
def technician(db):
    return Member("Works", "technician")


@pytest.fixture
def engineer(db):
    return Member("Works", "engineer")


@pytest.fixture
def manager(db):
    return Member("Works", "manager")


@pytest.fixture
def outsider(db):
    return Member("Elsewhere", "manager")
