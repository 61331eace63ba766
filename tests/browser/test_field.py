"""The field app, as a technician uses it."""

import json
import re

import pytest
from playwright.sync_api import expect

from field import serving_app
from tests.browser.tablet import Tablet
from tests.field.test_sync import PNG
from tests.sheets import MULCHER_TOTALS, UNBALANCE, assert_totals, fan, mulcher, run, solved, trials

STORED = "async () => JSON.stringify([...await (await import('./database.js')).all('settings')])"


@pytest.fixture
def tablet(chromium, tmp_path, live_server, transactional_db):
    device = Tablet(chromium, tmp_path / "profile", live_server.url)
    device.open()
    yield device
    device.context.close()
    assert [each for each in device.problems if "Failed to load resource" not in each] == []


def test_the_mulcher_with_no_network_and_a_lost_reply(tablet, engineer, technician):
    engineer.finish(mulcher(runs=[]))
    tablet.sign_in(technician)
    tablet.start_job_offline("MULCHER-1")
    tablet.tap("Clockwise")
    tablet.page.locator("input[type=file]").first.set_input_files(
        {"name": "mark.png", "mimeType": "image/png", "buffer": PNG}
    )
    tablet.sees("zero mark, this job")
    tablet.tap("The setup is ready")
    first, *others = mulcher()["runs"]
    tablet.answer_weights()
    tablet.type_readings(first)
    assert "299.70" in tablet.page.evaluate(STORED)
    tablet.page.reload()
    expect(tablet.page.locator("[name=size0]")).to_have_value("6,2800")
    tablet.tap("Save the run")
    for each in others:
        tablet.tap("Fit the trial weight")
        tablet.tap("The weights are fitted")
        tablet.record(each, each["weights"][0])
    tablet.sees("Computed on this tablet")
    expect(tablet.page.locator(".plane")).to_contain_text(["175 g at 41°", "188 g at 193°"])

    tablet.open(offline=True)
    expect(tablet.page.locator("#unsent")).to_contain_text("5 unsent")
    assert engineer.all("runs/") == []
    lost = []

    def lose_the_reply(route):
        lost.append(route.fetch().json())
        route.abort()

    tablet.context.route("**/api/v1/sync/", lose_the_reply, times=1)
    tablet.go_online()
    tablet.sees("Everything is sent")
    assert [each["status"] for each in lost[0]["results"]] == ["stored"] * 5
    assert (len(engineer.all("runs/")), len(engineer.all("photos/"))) == (3, 1)
    assert_totals(engineer.correction(engineer.all("jobs/")[0]["id"]), MULCHER_TOTALS)
    tablet.tap("Machines")
    tablet.tap("Job on MULCHER-1")
    tablet.sees("From the server")
    tablet.sees("The tablet's answer was the same.")


def test_one_shot_offline_on_an_enrolled_tablet_outlives_a_revoked_token_and_an_update(tablet, engineer, monkeypatch):
    engineer.finish(fan(trials(), plane={"holes": 12}, rotor=fan()["rotor"] | {"rotation": "clockwise"}))
    instrument = engineer.create("instruments/", {"model": "Tablet", "serial_number": "T-1"})["id"]

    def enrol():
        code = engineer.post(f"instruments/{instrument}/enrolment-code/", status=201)["code"]
        tablet.page.goto(f"{tablet.address}/field/#enrol/{code}")
        expect(tablet.page.locator("[name=code]")).to_have_value(re.compile("-"))
        tablet.tap("Enrol")

    enrol()
    tablet.start_job_offline("FAN-1")
    tablet.tap("The setup is ready")
    tablet.record(run())
    tablet.sees("1 earlier job on this rotor")

    # The first plane's weight belongs at 140°: against a clockwise rotation, that is down and to the left.
    def place():
        return [float(tablet.page.locator(".plane .weight circle").first.get_attribute(name)) for name in ("cx", "cy")]

    assert place() == pytest.approx([-102.2, 59], abs=0.1)
    tablet.tap("I stand at the other end")
    tablet.sees("P1, seen from the non-drive end")
    assert place() == pytest.approx([102.2, 59], abs=0.1)
    tablet.tap("Fit the weights")
    tablet.tap("The weights are fitted")
    tablet.tap("Start the machine")
    tablet.sees("this needs an answer")
    tablet.record(run(-0.98 * UNBALANCE))
    tablet.sees("1626 g·mm allowed")
    tablet.tap("Close the job")
    tablet.sees("Which weights stay")
    for choice in tablet.page.get_by_label("On the rotor", exact=True).all():
        choice.check()
    tablet.tap("Close the job")
    expect(tablet.page.locator("h1")).to_have_text("Closed")

    engineer.post(f"instruments/{instrument}/revoke/")
    files = serving_app._files()
    newer = {
        "worker.js": files["worker.js"].replace(b'"version": "', b'"version": "new'),
        "index.html": files["index.html"].replace(b"balsvc field", b"newer"),
    }
    monkeypatch.setattr(serving_app, "_files", lambda: files | newer)
    tablet.go_online()
    tablet.sees("sign in again")
    tablet.page.evaluate("""async () => {
        const changed = new Promise((resolve) => navigator.serviceWorker.oncontrollerchange = resolve);
        await (await navigator.serviceWorker.ready).update();
        if ((await caches.keys()).some((name) => !name.includes("new"))) await changed;
    }""")
    tablet.page.reload()
    expect(tablet.page).to_have_title("newer")
    expect(tablet.page.locator("#unsent")).to_contain_text("4 unsent")
    enrol()
    expect(tablet.page.locator("#unsent")).to_have_text("0 unsent")
    job = engineer.all("jobs/")[0]
    assert (job["outcome"], job["verdict"], job["starts"], job["one_shot"]) == ("balanced", "passed", 2, True)


@pytest.mark.parametrize("tag", ["FAN-1", "FAN-2"])
def test_a_refused_new_machine_stays_and_can_be_saved_or_corrected(tablet, engineer, tag):
    tablet.sign_in(engineer)
    tablet.tap("Settings")
    tablet.tap("Imperial")
    expect(tablet.page.get_by_role("button", name="Imperial")).to_have_class("primary")
    tablet.tap("Machines")
    tablet.tap("New machine")
    tablet.context.set_offline(True)
    for label, text in {"Site": "Kiln line", "Tag": "FAN-1", "Rotor mass (lb)": "200"}.items():
        tablet.page.get_by_label(label, exact=True).fill(text)
    for label in ("Two", "Clockwise", "Lag", "Against rotation"):
        tablet.page.get_by_label(label, exact=True).check()
    tablet.tap("Start its first job")
    tablet.tap("The setup is ready")
    tablet.record(run())
    engineer.finish(fan() | {"planes": [{"name": name, "radius_mm": 250} for name in ("DE", "NDE")]})
    tablet.go_online()
    tablet.sees("rotor.mass_kg: The register has 80")
    with tablet.page.expect_download() as download:
        tablet.tap("Save as a sheet")
    sheet = json.loads(download.value.path().read_text())
    assert (sheet["rotor"]["mass_kg"], solved(sheet)["next"]["action"]) == (pytest.approx(90.718, abs=0.001), "trial")
    tablet.tap("Correct")
    tablet.page.get_by_label("Tag").fill(tag)
    tablet.page.get_by_label("It is in the register").set_checked(tag == "FAN-1")
    tablet.tap("Send it again")
    tablet.sees("Everything is sent")
    assert (engineer.all("jobs/")[0]["tag"], len(engineer.all("runs/"))) == (tag, 1)


def test_over_plain_http_it_works_online_and_says_why_not_offline(
    chromium, live_server, transactional_db, engineer, settings
):
    engineer.finish(fan())
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "plant.test"]
    launcher, options = chromium
    flags = [*options["args"], "--no-proxy-server", "--host-resolver-rules=MAP plant.test 127.0.0.1"]
    with launcher.launch(**options | {"args": flags}) as browser:
        device = Tablet(chromium, None, None)
        device.page = browser.new_page()
        device.page.goto(f"{live_server.url.replace('localhost', 'plant.test')}/field/")
        device.sees("only over HTTPS")
        device.sign_in(engineer)
        device.page.get_by_label("Search machines").fill(f"balsvc:machine/{engineer.all('machines/')[0]['id']}")
        device.tap("Start a job")
        device.sees("Check the setup")
        expect(device.page.locator("#unsent")).to_have_text("0 unsent")
    assert len(engineer.all("jobs/")) == 2


def test_work_is_logged_with_no_network(tablet, manager, technician):
    manager.patch(f"organizations/{manager.organization.uuid}/", {"bills": True})
    manager.finish(fan())
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.tap("Time and travel")
    for name, text in {"labour": "1,5", "description": "Epoxy", "material": "2"}.items():
        tablet.page.fill(f"[name={name}]", text)
    tablet.tap("Log it")
    expect(tablet.page.locator("#unsent")).to_contain_text("3 unsent")
    tablet.go_online()
    tablet.sees("Everything is sent")
    assert [(each["what"], each["quantity"]) for each in manager.all("work-entries/")] == [
        ("material", "2.000"),
        ("labour", "1.500"),
    ]


def test_what_is_entered_as_a_sync_ends_is_sent_without_waiting_for_the_next(tablet, engineer):
    engineer.finish(fan())
    held = []
    tablet.page.add_init_script("window.setTimeout = () => 0")  # so there is no next one
    tablet.page.reload()
    tablet.context.route("**/api/v1/token/", lambda route: held.append(route))
    with tablet.page.expect_request("**/api/v1/token/"):
        tablet.sign_in(engineer)
    tablet.tap("FAN-1")
    tablet.tap("Start a job")
    tablet.sees("1 unsent")
    held[0].continue_()
    tablet.sees("0 unsent")
    assert len(engineer.all("jobs/")) == 2


def test_an_older_piece_comes_off_and_an_unchecked_closing_is_questioned(tablet, engineer, technician):
    old = {"plane": "P1", "mass_g": 20, "angle_deg": 150}
    engineer.finish(fan(trials(), plane={"holes": 12}), weights_left_on=[old])
    job = engineer.open(fan([run()], plane={"holes": 12}))
    tablet.sign_in(technician)
    tablet.page.goto(f"{tablet.address}/field/#job/{job}")
    tablet.tap("Clockwise")
    tablet.sees("the older 20 g at 150° taken off")
    tablet.tap("Fit the weights")
    tablet.sees("Take off P1: 20 g at 150°, hole\u00a06")
    tablet.tap("Back to the picture")
    tablet.tap("Close the job")
    for label in ("It is off", "On the rotor", "Balanced"):
        for choice in tablet.page.get_by_label(label, exact=True).all():
            choice.check()
    tablet.tap("Close the job")
    tablet.sees("no check run was made")
    assert engineer.get(f"jobs/{job}/")["status"] == "open"
    tablet.tap("Close the job")
    tablet.sees("Closed")
    tablet.go_online()
    tablet.sees("Everything is sent")
    pieces = engineer.get(f"rotors/{engineer.all('rotors/')[0]['id']}/ledger/")["pieces"]
    assert {each["job"] for each in pieces} == {job}


def test_a_tablet_that_is_shut_out_keeps_its_work_for_whoever_signs_in_next(tablet, manager, technician):
    manager.finish(fan(trials()))
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.tap("The setup is ready")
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
