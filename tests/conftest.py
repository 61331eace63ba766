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


# What the other browser tests check happens in the browser. Their routes have tests of their own on both databases.
IN_A_BROWSER_ON_BOTH = {"test_the_mulcher_with_no_network_and_a_lost_reply", "test_a_whole_job_at_a_desk"}
# These sweep every page or route by role and filter, or take again an upgrade that others take on both databases.
ON_SQLITE_ALONE = {
    "test_the_api",
    "test_every_field_of_every_model_is_tried_as_a_filter_by_every_role",
    "test_a_page_opens_for_every_role_above_the_least",
    "test_no_form_has_a_number_box_which_would_drop_a_decimal_comma",
    "test_no_page_or_list_takes_more_queries_with_more_rows",
    "test_a_job_keeps_the_reading_that_it_started_from_there_and_back",
    "test_jobs_that_were_closed_before_the_upgrade_are_scored",
}


def pytest_addoption(parser):
    parser.addoption("--stack-only", action="store_true", help="leave out tests that are the same on any database")
    parser.addoption("--no-stack", action="store_true", help="run just the tests that --stack-only leaves out")


def uses_the_stack(item):
    marks = {mark.name for mark in item.iter_markers()}
    parameters = item.callspec.id.split("-") if hasattr(item, "callspec") else []
    name = item.name.partition("[")[0]
    in_a_browser = item.path.parent.name == "browser" and name not in IN_A_BROWSER_ON_BOTH
    if in_a_browser or name in ON_SQLITE_ALONE or "sqlite" in parameters:
        return "plant" in marks and name not in ON_SQLITE_ALONE
    return bool(marks & {"plant", "django_db"} or {"db", "transactional_db", "live_server"} & {*item.fixturenames})


def pytest_collection_modifyitems(config, items):
    for option, wanted in (("--stack-only", True), ("--no-stack", False)):
        if config.getoption(option):
            config.hook.pytest_deselected(items=[item for item in items if uses_the_stack(item) != wanted])
            items[:] = [item for item in items if uses_the_stack(item) == wanted]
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
