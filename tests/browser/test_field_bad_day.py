"""Slips in the field app, and other people's work on the same job."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from jobs.models import Job
from tests.browser.test_field import CLOCKWISE
from tests.sheets import UNBALANCE, fan, net, run, trials

LONG = pytest.mark.long


def fit(tablet, button):
    """Return what each plane carries once the shown work is done."""
    tablet.tap(button)
    tablet.is_at("Fitting")
    return net(tablet.shown("goes-on", "stays"))


@pytest.mark.parametrize(
    "network", ["offline", pytest.param("online", marks=LONG), pytest.param("hanging", marks=LONG)]
)
def test_two_typing_slips_a_mirrored_weight_and_a_light_trim(tablet, engineer, technician, network):
    engineer.finish(fan(**CLOCKWISE, target_amplitude=0.5))
    tablet.sign_in(technician)
    tablet.sees("FAN-1")
    {"online": lambda: None, "offline": tablet.go_offline, "hanging": tablet.hang}[network]()
    tablet.start_job("FAN-1")
    tablet.record(run())

    trial = fit(tablet, "Fit the trial weight")
    tablet.tap("Something differs")
    tablet.type("mass0", f"{10 * abs(trial[0]):.0f}")
    tablet.sees(f"That is far from the advised {abs(trial[0]):g} g.")
    tablet.tap("everyone is clear")
    tablet.sees("press the button again")
    tablet.record(run(trial))
    tablet.tap("Correct run 2: no new start")
    expect(tablet.page.locator("[name=rpm]")).to_have_value("1480")
    tablet.type("mass0", abs(trial[0]))
    tablet.tap("Save the correction")

    mistyped = run(trial := fit(tablet, "Fit the trial weight"))
    mistyped["readings"][1]["amplitude"] *= 10
    tablet.record(mistyped)
    tablet.tap("Correct run 4: no new start")
    tablet.type("size1", f"{mistyped['readings'][1]['amplitude'] / 10:.3f}")
    tablet.tap("Save the correction")

    correction = fit(tablet, "Fit the weights")
    assert correction == pytest.approx(-UNBALANCE, rel=0.03)
    tablet.record(run(correction.conj()))
    tablet.sees("counted the wrong way round")
    expect(tablet.page.locator(".primary")).to_have_text("Lock out, and move the weights")
    assert net(tablet.shown("comes-off")) == pytest.approx(correction.conj(), rel=0.01)
    expect(tablet.page.locator("svg .comes-off")).to_have_count(2)

    moved = fit(tablet, "Lock out, and move the weights")
    assert moved == pytest.approx(-UNBALANCE, rel=0.05)
    error = np.array([2.5 + 2j, -1.5 - 3j])  # of fitting, which no record shows
    tablet.record(run(moved + error))
    tablet.is_at("Trim")
    tablet.sees("The later runs show that this was put right.")
    assert all(each["mass_g"] < 10 for each in tablet.shown("goes-on"))
    trimmed = fit(tablet, "Fit the weights")
    tablet.tap("Something differs")
    tablet.is_at("What is really on the rotor?")
    tablet.record(run(trimmed + error))
    tablet.tap("Exactly these stay on")
    tablet.is_at("Closed")

    tablet.send_all()
    job = engineer.all("jobs/")[0]
    runs = engineer.get(f"jobs/{job['id']}/sheet/")["runs"]
    assert (job["outcome"], job["starts"], len(engineer.all("runs/"))) == ("balanced", 6, 8)
    assert [number for number, each in enumerate(runs, 1) if each.get("void")] == [2, 4]
    assert [runs[2]["replaces"], runs[4]["replaces"]] == [runs[1]["id"], runs[3]["id"]]


@pytest.fixture
def at_the_weights(tablet, engineer, technician):
    """The technician has recorded the as-found run of a fan whose coefficients are stored."""
    engineer.finish(fan(trials(), **CLOCKWISE), weights_left_on=[])
    tablet.sign_in(technician)
    tablet.start_job("FAN-1")
    tablet.record(run())
    tablet.sees("From the server")
    return engineer.all("jobs/")[0]["id"]


@LONG
def test_back_keeps_a_corrected_mass_and_a_second_tab_cannot_store_the_run_again(tablet, engineer, at_the_weights):
    tablet.tap("Fit the weights")
    tablet.tap("Something differs")
    tablet.type("mass0", "٤١٫٥")
    tablet.tap("everyone is clear")
    tablet.sees("P1: 41.5 g")
    tablet.page.go_back()
    expect(tablet.page.locator("[name=mass0]")).to_have_value("41.5")
    tablet.page.go_back()
    tablet.sees("Fit 41.5 g")
    tablet.tap("everyone is clear")
    tablet.type_readings(run(-UNBALANCE * 0.9))

    other = tablet.context.new_page()
    other.goto(tablet.page.url)
    expect(other.locator("[name=rpm]")).to_have_value("1480")
    tablet.tap("Save the run")
    tablet.sees("The runs so far")
    other.fill("[name=rpm]", "1481")
    other.get_by_role("button", name="Save the run").click()
    expect(other.locator("body")).to_contain_text("saved already")
    tablet.page.go_back()
    tablet.sees("The runs so far")
    tablet.send_all()
    assert [[piece["mass_g"] for piece in each["weights"]][:1] for each in sheet_runs(engineer, at_the_weights)] == [
        [],
        [41.5],
    ]


def sheet_runs(engineer, job):
    return engineer.get(f"jobs/{job}/sheet/")["runs"]


@LONG
def test_advice_that_was_seen_is_not_replaced_in_silence(tablet, engineer, at_the_weights):
    def corrected_at_the_desk(factor):
        wrong = sheet_runs(engineer, at_the_weights)[-1]
        engineer.post(f"jobs/{at_the_weights}/runs/", run(unbalance=factor * UNBALANCE, replaces=wrong["id"]), 201)
        tablet.go_online()
        tablet.open_job("FAN-1")
        tablet.sees(f"corrects run {len(sheet_runs(engineer, at_the_weights)) - 1}")

    seen = tablet.shown("goes-on")
    corrected_at_the_desk(1.015)
    assert tablet.shown("goes-on") == seen
    expect(tablet.page.locator("#changed")).to_have_count(0)

    corrected_at_the_desk(1.3)
    expect(tablet.page.locator("#changed")).to_contain_text(f"P1: {seen[0]['mass_g']:g} g at {seen[0]['angle_deg']:g}°")
    assert net(tablet.shown("goes-on")) == pytest.approx(-1.3 * UNBALANCE, rel=0.03)
    tablet.unfold("The runs so far")
    tablet.sees("Someone else recorded this run")
    tablet.tap("The earlier advice is fitted")
    tablet.is_at("Fitting")
    assert tablet.shown("goes-on") == seen
    tablet.tap("Back to the job")
    tablet.tap("Fit the weights")
    tablet.sees("If it is fitted, undo that first")


@LONG
def test_weights_from_a_mistyped_reading_are_not_to_be_started_with(tablet, engineer, technician):
    engineer.finish(fan(trials(), **CLOCKWISE), weights_left_on=[])
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.record(run(unbalance=8 * UNBALANCE))
    tablet.tap("Run 1 is right: confirm it")
    tablet.tap("Fit the weights")
    tablet.is_at("Fitting")
    tablet.sees("pulls more than the rotor weighs")
    fitting = tablet.page.url
    tablet.tap("Back to the job")
    tablet.unfold("The runs so far")
    tablet.tap("Correct run 1")
    tablet.type_readings(run())
    tablet.tap("Save the correction")
    expect(tablet.page.locator("#changed")).to_contain_text("Do not start with that.")
    expect(tablet.page.locator("#changed a")).to_have_count(0)
    tablet.page.goto(fitting)
    tablet.sees("Do not start with these weights")


@LONG
def test_a_second_job_is_warned_of_and_anothers_closing_stands(tablet, engineer, at_the_weights):
    tablet.go_offline()
    tablet.tap("Machines")
    tablet.tap(re.compile("^FAN-1"))
    tablet.sees("A job is open on this machine")
    expect(tablet.page.get_by_role("button", name="Start a job")).to_be_hidden()
    tablet.tap("Job on FAN-1")
    tablet.tap("End the job")
    tablet.page.get_by_label("As advised").check()
    tablet.page.get_by_label("Balanced").check()
    tablet.insist("Close the job", until="Closed")
    tablet.is_at("Closed")

    theirs = [{"plane": "P2", "mass_g": 7, "angle_deg": 10}]
    engineer.post(f"jobs/{at_the_weights}/close/", {"outcome": "abandoned", "weights_left_on": theirs})
    tablet.go_online()
    tablet.sees("1 refused")
    tablet.open_job("FAN-1")
    expect(tablet.page.locator(".large")).to_have_text("P2: 7 g at 10°")
    tablet.tap("Keep mine as a note")
    expect(tablet.page.locator("#unsent")).to_have_text("0 unsent")
    assert "The tablet listed as left on the rotor: P1: 39" in engineer.page(
        f"jobs/job/{engineer.pk(Job, at_the_weights)}/change/"
    )


@LONG
def test_a_mass_that_stayed_on_is_corrected_in_the_later_runs_too(tablet, engineer, technician):
    engineer.finish(fan())
    wrong = [run(), run((60, 0), really=(40, 0)), run((60, 40), really=(40, 40))]
    job = technician.open(fan(wrong))
    tablet.sign_in(technician)
    tablet.tap("Job on FAN-1")
    tablet.unfold("The runs so far")
    tablet.tap("Correct run 2")
    tablet.type("mass0", "40")
    tablet.tap("Save the correction")
    tablet.sees("The runs so far")
    tablet.send_all()
    assert net(technician.correction(job)["next"]["weights"]) == pytest.approx(-UNBALANCE, rel=0.02)
    assert technician.get(f"jobs/{job}/")["starts"] == 3


@LONG
def test_a_sync_under_the_finger_does_not_take_the_tap_away(tablet, at_the_weights):
    tablet.page.get_by_role("button", name="Fit the weights").hover()
    tablet.page.mouse.down()
    tablet.page.evaluate("import('./state.js').then((state) => state.reload())")
    tablet.page.wait_for_timeout(200)
    tablet.page.mouse.up()
    tablet.is_at("Fitting")


NEWS_WHILE_DRAWING = """async (job) => {
    const [{ state }, { announce }] = await Promise.all([import("./state.js"), import("./events.js")]);
    const bringNews = () => {
        state.jobs.get(job).sheet.machine.tag = "RENAMED";
        announce("data");
    };
    addEventListener("hashchange", bringNews, { once: true });
    location.hash = `job/${job}`;
}"""


@LONG
def test_what_a_sync_brings_just_as_a_form_is_left_is_shown(tablet, at_the_weights):
    tablet.tap("Notes")
    expect(tablet.page.locator("form")).to_be_visible()
    tablet.page.evaluate(NEWS_WHILE_DRAWING, at_the_weights)
    expect(tablet.page.locator("main")).to_contain_text("RENAMED", timeout=10_000)
