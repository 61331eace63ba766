"""Programs keep working, and data keeps opening."""

import copy
import re

import pytest

from balancing import __version__
from tests.cast import Caller
from tests.released.breaking import breaking_changes
from tests.released.installation import DATABASES, Installation
from tests.released.releases import FOLDER, RELEASES, assert_it_opens_whole, known
from tests.speed import in_long_runs

# These are null only in a shop job, which no list gives to a program that does not ask for it.
SHOP_JOBS_ONLY = re.compile(r"\w+ \S*(jobs|open-job)/\S* 20[01](\.results\[\])?\.(machine|setup) has another type")


def test_this_version_is_frozen():
    assert __version__ in RELEASES, "Run `python -m tests.released.freeze`."
    assert (FOLDER / f"offered/{__version__}.json.xz").exists(), "Run `python -m tests.released.offered balsvc`."


@pytest.mark.parametrize("database", DATABASES)
@pytest.mark.parametrize("release", [*in_long_runs(*RELEASES[:-1]), RELEASES[-1]])
def test_its_data_opens_whole(release, database, tmp_path):
    with Installation(release, database, tmp_path) as installation:
        assert_it_opens_whole(release, installation.environment, tmp_path / "log")


def test_the_api_breaks_no_release(db):
    now = Caller("").get("schema/?format=json")
    changes = [change for release in RELEASES for change in breaking_changes(known(release)["openapi"], now)]
    assert [each for each in changes if not SHOP_JOBS_ONLY.fullmatch(each)] == []


def parts(document):
    return document["components"]["schemas"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda api: api["paths"].pop("/api/v1/solve/"), "POST /api/v1/solve/ is gone"),
        (lambda api: api["paths"]["/api/v1/jobs/"]["get"]["parameters"].clear(), "parameters.status is gone"),
        (lambda api: parts(api)["JobRecord"]["properties"].pop("tag"), "200.tag is gone"),
        (lambda api: parts(api)["JobRecord"]["properties"]["tag"].update(type=["string", "null"]), "another type"),
        (lambda api: parts(api)["Run"]["required"].append("note"), "runs[].note is now required"),
        (lambda api: parts(api)["Run"]["properties"]["note"].update(maxLength=5), "tighter maxLength"),
        (lambda api: parts(api)["Setup"]["properties"]["unit"]["enum"].pop(), "unit has fewer choices"),
        (lambda api: parts(api)["Run"]["properties"].update(colour={"type": "string"}), None),
        (lambda api: parts(api)["Setup"]["properties"]["unit"]["enum"].append("ft/s"), None),
    ],
)
def test_a_breaking_change_is_caught_and_an_addition_is_not(change, words):
    old = known(RELEASES[0])["openapi"]
    change(new := copy.deepcopy(old))
    found = breaking_changes(old, new)
    assert any(words in each for each in found) if words else found == []
