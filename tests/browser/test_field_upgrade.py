"""A tablet has a release's app and unsent runs, and finds that the server has been upgraded."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.browser.tablet import Tablet
from tests.processes import free_port
from tests.released.installation import Installation
from tests.released.offered import offered
from tests.released.releases import RELEASES

FILL_STORE = """async (store) => {
    const { put } = await import("./database.js");
    for (const [name, rows] of Object.entries(store)) for (const [key, value] of rows) await put(name, key, value);
}"""
APP_FILES = "(names) => Promise.all(names.map(async (name) => (await fetch(name)).text()))"


@contextmanager
def serving_only(app, port):
    class Files(BaseHTTPRequestHandler):
        timeout = 0.5  # or a connection that the browser opened ahead would outlive this server

        def log_message(self, *_):
            pass

        def do_GET(self):
            if not (found := app.get(self.path.removeprefix("/field/"))):
                return self.send_error(503)
            self.send_response(200)
            self.send_header("Content-Type", found[0])
            self.send_header("Cache-Control", "no-cache")
            self.end_headers()
            self.wfile.write(found[1].encode("latin-1"))

    with ThreadingHTTPServer(("127.0.0.1", port), Files) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        try:
            yield
        finally:
            server.shutdown()


def install(tablet, release, port):
    with serving_only(offered(release)["app"], port):
        tablet.open()
        tablet.page.wait_for_function("navigator.serviceWorker.controller")
        tablet.page.evaluate(FILL_STORE, offered(release)["store"])
        tablet.lose_the_server()
        tablet.page.reload()
        expect(tablet.page.locator("#unsent")).to_contain_text("3 unsent")


def has_changed(api, release):
    """The latest release's app may still be today's."""
    return api.send("GET", "/field/worker.js")[1].decode("latin-1") != offered(release)["app"]["worker.js"][1]


@pytest.mark.long
@pytest.mark.parametrize(
    ("sender", "database"),
    [
        ("the old app", "sqlite"),
        ("the new app", "sqlite"),
        pytest.param("the new app", "postgresql", marks=pytest.mark.plant),
    ],
)
@pytest.mark.parametrize("release", RELEASES)
def test_the_app_updates_and_its_unsent_runs_are_sent(release, sender, database, upgrade, chromium, tmp_path):
    port = free_port()
    tablet = Tablet(chromium, tmp_path / "profile", f"http://localhost:{port}")
    opening, *runs = (entry["item"] for _, entry in offered(release)["store"]["items"])
    tag = opening["sheet"]["machine"]["tag"]
    install(tablet, release, port)
    old = tablet.versions()

    with Installation(release, database, tmp_path) as server:
        upgrade(server)
        api = server.enter_context(server.serving(port))
        if sender == "the old app":
            tablet.send_all()
        if has_changed(api, release):
            tablet.update_from(old)
        names = [name for name in offered(release)["app"] if name.endswith(".js") and name != "worker.js"]
        served = {name: api.send("GET", f"/field/{name}") for name in names}
        kept = {name: content.decode() for name, (status, content) in served.items() if status == 200}
        assert tablet.page.evaluate(APP_FILES, list(kept)) == list(kept.values())
        if sender == "the new app":
            expect(tablet.page.locator("#unsent")).to_contain_text("3 unsent")
            tablet.open_job(tag)
            tablet.is_at("Done")
            tablet.send_all()
        stored = api.call("GET", f"jobs/{opening['sheet']['id']}/sheet/")["runs"]
        tablet.open_job(tag)
        tablet.sees("From the server")
    tablet.context.close()

    def numbers(run):
        return [(each["mass_g"], each["angle_deg"]) for each in run["weights"]] + [
            (each["amplitude"], each["phase_deg"]) for each in run["readings"]
        ]

    assert list(map(numbers, stored)) == [numbers(each["run"]) for each in runs]
    assert [each for each in tablet.problems if "Failed to load resource" not in each] == []
