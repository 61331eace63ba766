"""The Compose file and the image's contents, read against the manual and the package."""

import re
import tomllib

from balsvc.environment import VARIABLES
from tests.plant.stack import SERVICES
from tests.processes import balsvc, clean_environment
from tests.sheets import ROOT

OURS = {name: service for name, service in SERVICES.items() if service["image"].startswith("balsvc")}
SET_BY_COMPOSE = {"DATABASE_URL", "REDIS_URL", "BALSVC_URL"}
SET_BY_THE_IMAGE = {"BALSVC_DATA_DIR"}


def documented():
    manual = "".join((ROOT / f"docs/{page}.md").read_text(encoding="utf-8") for page in ("deployment", "signing-in"))
    return set(re.findall(r"^\| `([A-Z_]+)` \|", manual, re.MULTILINE))


def test_every_documented_setting_reaches_every_container():
    assert documented() | SERVICES["caddy"]["environment"].keys() >= set(VARIABLES)
    assert OURS.keys() == {"migrate", "web", "worker", "beat", "collect"}
    for service in OURS.values():
        assert service["environment"].keys() >= SET_BY_COMPOSE
        for name in documented() - SET_BY_COMPOSE - SET_BY_THE_IMAGE:
            assert service["environment"][name] == f"${{{name}:-}}"


def test_a_setting_that_compose_passes_on_empty_counts_as_unset(tmp_path):
    empty = dict.fromkeys(documented() - SET_BY_THE_IMAGE, "")
    assert "no issues" in balsvc("check", environment=clean_environment(tmp_path, **empty)).stdout


def test_one_service_builds_the_image_and_none_fetches_it():
    assert {name: (service.get("build"), service["pull_policy"]) for name, service in OURS.items()} == {
        "migrate": ({"context": ".", "args": {"WITH_OPCUA": "${WITH_OPCUA:-}"}}, "build"),
        **dict.fromkeys(["web", "worker", "beat", "collect"], (None, "never")),
    }


def test_the_image_gets_what_the_package_needs_and_nothing_else():
    first, *rules = re.findall(r"^[^#\n]+", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {"pyproject.toml", "requirements/run.txt", project["project"]["readme"], *wheel["packages"]}
    assert first == "*"
    assert {rule[1:] for rule in rules if rule.startswith("!")} == needed | wheel["force-include"].keys()
