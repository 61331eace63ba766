"""Keeps what a release offered beside its API, and a tablet on which its app has made unsent runs.

`python -m tests.released.offered PROGRAM` takes them from that `balsvc`, once `tests.released.freeze` has run.
"""

import json
import lzma
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import django
from playwright.sync_api import expect, sync_playwright

from tests.processes import Http, Process, clean_environment, free_port
from tests.released.releases import FOLDER, known, unpack
from tests.sheets import UNBALANCE, run

_READ_STORE = """async () => {
    const { all } = await import("./database.js");
    const names = ["settings", "machines", "jobs", "items"];
    const stores = await Promise.all(names.map(async (name) => [name, [...await all(name)]]));
    return JSON.stringify(Object.fromEntries(stores));  // Playwright would turn undefined into null
}"""


def offered(release):
    return json.loads(lzma.decompress((FOLDER / "offered" / f"{release}.json.xz").read_bytes()))


def _surface_of(program, environment):
    """That program's packages answer, and these tests ask."""
    script = (
        f"import json, sys, types; sys.modules['tests'] = tests = types.ModuleType('tests')\n"
        f"tests.__path__ = [{str(FOLDER.parent)!r}]\n"
        "from tests.released.surface import surface; print(json.dumps(surface()))"
    )
    return json.loads(subprocess.check_output([program, "shell", "-v0", "-c", script], env=environment))


def _app_files(address):
    """Return each file's content type, and its bytes as text."""

    def fetch(name):
        with build_opener(ProxyHandler({})).open(f"{address}/field/{name}") as reply:
            return reply.headers["Content-Type"], reply.read().decode("latin-1")

    shell = json.loads(fetch("worker.js")[1].partition(";\n")[0].removeprefix("const SHELL = "))
    return {name: fetch(name) for name in (each.removeprefix("./") for each in [*shell["files"], "worker.js"])}


def _store_with_unsent_runs(address, folder, tag):
    from tests.browser.conftest import launch_options
    from tests.browser.tablet import Tablet

    with sync_playwright() as playwright:
        tablet = Tablet((playwright.chromium, launch_options()), folder, address)
        tablet.open()
        tablet.sign_in(SimpleNamespace(user=SimpleNamespace(username="manager-works")))
        tablet.start_job_offline(f"{tag}(?!-)")
        tablet.record(run())
        tablet.tap("Fit the weights")
        tablet.record(run(-0.98 * UNBALANCE))
        expect(tablet.page.locator("#unsent")).to_contain_text("3 unsent")
        return json.loads(tablet.page.evaluate(_READ_STORE))


def keep(program, folder):
    release = subprocess.check_output([program, "--version"], text=True).split()[-1]
    if (target := FOLDER / "offered" / f"{release}.json.xz").exists():
        sys.exit(f"{target} exists. A new release needs a new version.")
    unpack(release, folder / "data")
    environment, port = clean_environment(folder / "data"), free_port()
    tag = known(release)["unsent"][0]["sheet"]["machine"]["tag"]
    with Process([program, "serve", "--port", port], folder / "log", env=environment):
        Http(port).wait_until_up()
        address = f"http://localhost:{port}"
        store = _store_with_unsent_runs(address, folder / "profile", tag)
        kept = {"surface": _surface_of(program, environment), "app": _app_files(address), "store": store}
    # The token that signing in gave is not in the release's data, and this one is.
    dict(store["settings"])["session"]["token"] = known(release)["token"]
    target.parent.mkdir(exist_ok=True)
    target.write_bytes(lzma.compress(json.dumps(kept).encode()))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    with tempfile.TemporaryDirectory() as scratch:
        keep(sys.argv[1], Path(scratch))
