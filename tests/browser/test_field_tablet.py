"""The field app on a tablet whose network, storage or sign-in fails, and through an update."""

import json
import re

import pytest
from playwright.sync_api import expect

from balancing.version import __version__
from field import serving_app
from tests.browser.tablet import Tablet
from tests.sheets import fan, run, trials

LONG = pytest.mark.long

DROP_CONNECTIONS = """() => {
    const begin = IDBDatabase.prototype.transaction;
    IDBDatabase.prototype.transaction = function (...parts) {
        IDBDatabase.prototype.transaction = begin;
        this.close();
        return begin.apply(this, parts);
    };
}"""
FILL_THE_DISK = """() => {
    IDBObjectStore.prototype.put = () => { throw new DOMException("The disk is full.", "QuotaExceededError"); };
}"""


@pytest.fixture
def started(tablet, engineer, technician):
    engineer.finish(fan(trials()))
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")


@LONG
def test_a_dropped_connection_is_reopened_and_a_failed_save_leaves_as_a_file(
    tablet, started, engineer, chromium, tmp_path
):
    tablet.sees("This browser may clear unsent work")
    tablet.page.evaluate(DROP_CONNECTIONS)
    tablet.tap("everyone is clear")
    tablet.is_at("Readings of run 1")
    expect(tablet.page.locator(".grave")).to_have_count(0)
    tablet.page.evaluate(FILL_THE_DISK)
    tablet.type_readings(run())
    tablet.sees("The tablet could not store something")
    tablet.tap("Save the run")
    tablet.sees("The tablet's storage failed: The disk is full.")
    with tablet.page.expect_download() as download:
        tablet.tap("Save as a file")
    saved = download.value.path().read_text()

    other = Tablet(chromium, tmp_path / "other", tablet.address)
    other.open()
    other.sign_in(engineer)
    other.page.locator("#unsent").click()

    def take(text):
        file = {"name": "unsent.json", "mimeType": "application/json", "buffer": text.encode()}
        other.page.set_input_files("[type=file]", file)

    damaged = json.loads(saved)
    del damaged["entries"][1]["item"]["run"]
    for text, words in [(saved[:200], "cut short"), ("[]", "not a file of"), (json.dumps(damaged), "Item 2 of")]:
        take(text)
        other.sees(words)
    assert len(engineer.all("jobs/")) == 1
    take("\ufeff" + saved)
    other.open_job("FAN-1")
    other.sees("From the server")
    other.page.locator("#unsent").click()
    take(saved)
    other.sees("on the tablet already")
    other.context.close()
    assert engineer.all("jobs/")[0]["starts"] == 1


@LONG
def test_on_a_hanging_network_a_sync_shows_and_gives_up_after_ten_seconds(tablet, started):
    tablet.page.clock.install()
    tablet.page.evaluate("localStorage.clear(); localStorage.hanging = true")
    tablet.page.locator("#unsent").click()
    tablet.tap("Sync now")
    tablet.sees("Syncing…")
    tablet.page.clock.run_for(10_500)
    assert "The server does not answer. All is kept" in tablet.page.locator("main").inner_text()


@LONG
def test_on_ios_safaris_copy_points_to_the_home_screen(tablet):
    tablet.page.add_init_script("navigator.standalone = false")
    tablet.page.reload()
    tablet.sees("Add it there first")


@LONG
def test_unsent_work_outlives_a_revoked_token_and_an_update_that_waits_for_the_job(tablet, engineer, monkeypatch):
    engineer.finish(fan(trials()))
    instrument = engineer.create("instruments/", {"model": "Tablet", "serial_number": "T-1"})["id"]

    def enrol():
        code = engineer.post(f"instruments/{instrument}/enrolment-code/", status=201)["code"]
        tablet.page.goto(f"{tablet.address}/field/#enrol/{code}")
        expect(tablet.page.locator("[name=code]")).to_have_value(re.compile("-"))
        tablet.tap("Enrol")

    enrol()
    tablet.start_job_offline("FAN-1")
    tablet.record(run())
    engineer.post(f"instruments/{instrument}/revoke/")
    files = serving_app._files()
    newer = {
        "worker.js": files["worker.js"].replace(b'"version": "', b'"version": "new'),
        "version.js": b'export const VERSION = "newer";',
    }
    monkeypatch.setattr(serving_app, "_files", lambda: files | newer)
    tablet.go_online()
    tablet.sees("sign in again")
    tablet.page.evaluate("async () => { await (await navigator.serviceWorker.ready).update(); }")
    tablet.tap("Settings")
    tablet.sees("A new version is ready")
    tablet.sees(f"Version {__version__} (")
    tablet.tap("Machines")
    tablet.sees("Job on FAN-1")
    expect(tablet.page.get_by_text("A new version")).to_have_count(0)
    tablet.tap("Job on FAN-1")
    tablet.tap("End the job")
    tablet.page.get_by_label("As found").check()
    tablet.page.get_by_label("Abandoned").check()
    tablet.tap("Close the job")
    tablet.tap("Back to the machines")
    with tablet.page.expect_event("load"):
        tablet.tap("update now")
    tablet.tap("Settings")
    tablet.sees("Version newer")
    expect(tablet.page.locator("#unsent")).to_contain_text("3 unsent")
    enrol()
    expect(tablet.page.locator("#unsent")).to_have_text("0 unsent")
    assert [engineer.all("jobs/")[0][name] for name in ("outcome", "starts")] == ["abandoned", 1]


@LONG
def test_what_is_entered_as_a_sync_ends_is_sent_without_waiting_for_the_next(tablet, engineer):
    engineer.finish(fan())
    held = []
    # No long wait ever ends, so there is no next one.
    tablet.page.add_init_script("{ const set = setTimeout; window.setTimeout = (f, ms) => ms < 1000 && set(f, ms); }")
    tablet.page.reload()
    tablet.context.route("**/api/v1/token/", lambda route: held.append(route))
    with tablet.page.expect_request("**/api/v1/token/"):
        tablet.sign_in(engineer)
    tablet.start_job("FAN-1")
    tablet.sees("1 unsent")
    held[0].continue_()
    tablet.sees("0 unsent")
    assert len(engineer.all("jobs/")) == 2


@pytest.mark.long
def test_a_tablet_that_is_shut_out_keeps_its_work_for_whoever_signs_in_next(tablet, started, manager, technician):
    tablet.record(run())
    manager.patch(f"people/{technician.user.uuid}/", {"password": "another long password"})
    tablet.go_online()
    tablet.sees("sign in again")
    tablet.open()
    expect(tablet.page.locator("#unsent")).to_contain_text("2 unsent")
    tablet.tap("sign in again")
    tablet.sign_in(manager)
    expect(tablet.page.locator("#unsent")).to_have_text("0 unsent")
    assert manager.all("jobs/")[0]["starts"] == 1
