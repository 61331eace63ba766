"""The field app on a plain job, as a technician uses it."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.tablet import Tablet
from tests.field.test_sync import PNG
from tests.processes import wait_for
from tests.sheets import FAN, MULCHER_TOTALS, UNBALANCE, assert_totals, fan, mulcher, net, run, solved, trials

STORED = "async () => JSON.stringify([...await (await import('./database.js')).all('settings')])"
CLOCKWISE = {"rotor": fan()["rotor"] | {"rotation": "clockwise"}}


def test_the_mulcher_with_no_network_and_a_lost_reply(tablet, engineer, technician):
    engineer.finish(mulcher(runs=[]))
    tablet.sign_in(technician)
    tablet.start_job_offline("MULCHER-1")
    camera = tablet.page.locator("input[type=file]").first
    for count in (1, 2):
        camera.set_input_files({"name": "mark.png", "mimeType": "image/png", "buffer": PNG})
        expect(tablet.page.get_by_alt_text("zero mark, this job")).to_have_count(count)
    tablet.page.once("dialog", lambda dialog: dialog.accept())
    tablet.tap("Delete")
    expect(tablet.page.get_by_alt_text("zero mark, this job")).to_have_count(1)
    first, *others = mulcher()["runs"]
    tablet.tap("everyone is clear")
    tablet.type_readings(first)
    assert "299.70" in tablet.page.evaluate(STORED)
    tablet.page.reload()
    expect(tablet.page.locator("[name=size0]")).to_have_value("6,2800")
    tablet.tap("Save the run")
    for each in others:
        tablet.record_with_own_trial(each)
    tablet.sees("Computed on this tablet")
    expect(tablet.page.locator(".plane")).to_contain_text(["Fit 175 g at 41°", "Fit 188 g at 193°"])

    tablet.open(offline=True)
    expect(tablet.page.locator("#unsent")).to_contain_text("6 unsent")
    assert engineer.all("runs/") == []
    lost = []

    def lose_the_reply(route):
        lost.append(route.fetch().json())
        route.abort()

    tablet.context.route("**/api/v1/sync/", lose_the_reply, times=1)
    tablet.context.set_offline(False)
    tablet.page.evaluate("localStorage.clear()")
    tablet.page.reload()
    wait_for(lambda: tablet.page.title() and lost, "the reply that is lost")
    tablet.send_all()
    assert [each["status"] for each in lost[0]["results"]].count("stored") == 5
    assert (len(engineer.all("runs/")), len(engineer.all("photos/"))) == (3, 1)
    assert_totals(engineer.correction(engineer.all("jobs/")[0]["id"]), MULCHER_TOTALS)
    tablet.open_job("MULCHER-1")
    tablet.sees("From the server")
    expect(tablet.page.locator("#changed")).to_have_count(0)


@pytest.mark.long
def test_a_one_shot_offline_takes_9_taps_to_the_weights_and_18_to_close(tablet, engineer, technician):
    engineer.finish(fan(trials(), plane={"holes": 12}, **CLOCKWISE), weights_left_on=[])
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.record(run())
    weights = tablet.shown("goes-on")
    assert tablet.taps == 9
    assert net(weights) == pytest.approx(-UNBALANCE, rel=0.05)
    tablet.sees("Predicted")
    tablet.tap("Fit the weights")
    tablet.sees("What is really on the rotor?")
    tablet.record(run(net(weights)))
    tablet.sees("1626 g·mm allowed")
    tablet.tap("Exactly these stay on")
    tablet.is_at("Closed")
    assert tablet.taps == 18
    expect(tablet.page.locator("tr").nth(1)).to_contain_text(f"S1, mm/s RMS{abs(FAN @ UNBALANCE)[0]:.2f}")

    tablet.tap("The customer signs")
    tablet.type("name", "<b>Site manager</b>")
    tablet.tap("Save the signature")
    tablet.sees("Sign in the box, with a finger")
    tablet.page.locator("canvas").drag_to(tablet.page.locator("canvas"), target_position={"x": 40, "y": 40})
    wait_for(lambda: '"lines":[[' in tablet.page.evaluate(STORED), "the signature's draft")
    tablet.page.reload()
    tablet.tap("Save the signature")
    tablet.sees("Signed by <b>Site manager</b>.")
    tablet.send_all()
    job = engineer.all("jobs/")[0]
    assert (job["outcome"], job["verdict"], job["starts"], job["one_shot"]) == ("balanced", "passed", 2, True)
    tablet.open_job("FAN-1")
    tablet.sees("Signed by <b>Site manager</b>.")

    tablet.go_offline()
    tablet.tap("Machines")
    tablet.tap(re.compile("^FAN-1"))
    tablet.tap("balanced · passed · runs: 2")
    tablet.sees(f"P1: {weights[0]['mass_g']:g} g at 120°")


def test_the_picture_is_the_rotor_as_seen_from_where_one_stands(tablet, engineer, technician):
    engineer.finish(fan(trials(), plane={"holes": 12}))
    tablet.sign_in(technician)
    tablet.start_job("FAN-1")
    tablet.record(run())
    tablet.tap("Clockwise")

    # The first piece belongs at 120°: against a clockwise rotation, that is down and to the left.
    def place():
        return [float(tablet.page.locator(".goes-on circle").first.get_attribute(name)) for name in ("cx", "cy")]

    assert place() == pytest.approx([-102.2, 59], abs=0.1)
    tablet.tap("I stand at the other end")
    tablet.sees("P1, seen from the non-drive end")
    assert place() == pytest.approx([102.2, 59], abs=0.1)


@pytest.mark.parametrize("tag", ["FAN-1", pytest.param("FAN-2", marks=pytest.mark.long)])
def test_a_refused_new_machine_stays_and_can_be_saved_or_corrected(tablet, engineer, tag):
    tablet.sign_in(engineer)
    tablet.tap("Settings")
    tablet.tap("Imperial")
    expect(tablet.page.get_by_role("button", name="Imperial")).to_have_class("chosen")
    tablet.tap("Machines")
    tablet.tap("New machine")
    tablet.context.set_offline(True)
    for label, text in {"Site": "Kiln line", "Tag": "FAN-1", "Rotor mass (lb)": "200"}.items():
        tablet.page.get_by_label(label, exact=True).fill(text)
    for label in ("Two", "Clockwise", "Lag", "Against rotation"):
        tablet.page.get_by_label(label, exact=True).check()
    tablet.tap("Start its first job")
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


@pytest.mark.long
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
        device.sees("FAN-1")
        device.page.get_by_label("Search machines").fill(f"balsvc:machine/{engineer.all('machines/')[0]['id']}")
        device.tap("Start a job")
        device.is_at("Run it as found")
        expect(device.page.locator("#unsent")).to_have_text("0 unsent")
    assert len(engineer.all("jobs/")) == 2


@pytest.mark.long
def test_work_is_logged_with_no_network(tablet, manager, technician):
    manager.patch(f"organizations/{manager.organization.uuid}/", {"bills": True})
    manager.finish(fan())
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.tap("Time and travel")
    for name, text in {"labour": "1,5", "description": "Epoxy", "material": "2"}.items():
        tablet.type(name, text)
    tablet.tap("Log it")
    expect(tablet.page.locator("#unsent")).to_contain_text("3 unsent")
    tablet.send_all()
    logged = [(each["what"], each["quantity"]) for each in manager.all("work-entries/")]
    assert logged == [("material", "2.000"), ("labour", "1.500")]


@pytest.mark.long
def test_an_older_piece_comes_off_and_an_unchecked_closing_is_questioned(tablet, engineer, technician):
    old = {"plane": "P1", "mass_g": 20, "angle_deg": 150}
    engineer.finish(fan(trials(), plane={"holes": 12}), weights_left_on=[old])
    job = engineer.open(fan([run()], plane={"holes": 12}))
    tablet.sign_in(technician)
    tablet.tap("Job on FAN-1")
    tablet.sees("Take off the older 20 g at 150°, hole\u00a06")
    tablet.tap("End the job")
    tablet.page.get_by_label("As advised").check()
    tablet.sees("the older 20 g at 150°, hole\u00a06, taken off")
    tablet.page.get_by_label("Balanced").check()
    tablet.tap("Close the job")
    tablet.sees("no check run was made")
    assert engineer.get(f"jobs/{job}/")["status"] == "open"
    tablet.tap("Close the job")
    tablet.is_at("Closed")
    tablet.send_all()
    pieces = engineer.get(f"rotors/{engineer.all('rotors/')[0]['id']}/ledger/")["pieces"]
    assert {each["job"] for each in pieces} == {job}
