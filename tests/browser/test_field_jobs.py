"""The field app on jobs that are no plain fan's."""

import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.test_field import CLOCKWISE
from tests.sheets import FAN, UNBALANCE, fan, net, readings_of, run, totals, trials

pytestmark = pytest.mark.long

ONE_PLANE = {"machine": FAN[:1, :1], "unbalance": UNBALANCE[:1]}


def stored_runs(engineer):
    return engineer.get(f"jobs/{engineer.all('jobs/')[0]['id']}/sheet/")["runs"]


def test_shaft_probes_are_asked_for_their_runout(tablet, engineer, technician):
    runout = np.array([3 + 2j, -1 - 3j])

    def probed(grams=(0, 0)):
        return run(grams) | {"readings": readings_of(FAN @ (UNBALANCE + grams) + runout)}

    sheet = fan([probed(), probed((40, 0)), probed((0, 40))], runout=readings_of(runout))
    sheet["setup"] |= {"unit": "um", "detection": "peak_to_peak"}
    engineer.finish(sheet, weights_left_on=[])
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.record(probed())
    tablet.is_at("Slow-roll runout")
    expect(tablet.page.locator("[name=size0]")).to_have_value("3.606")
    tablet.tap("Take this runout out")
    assert net(tablet.shown("goes-on")) == pytest.approx(-UNBALANCE, rel=0.02)
    tablet.send_all()
    assert totals(engineer.correction(engineer.all("jobs/")[0]["id"])) == pytest.approx(-UNBALANCE, rel=0.02)


def test_each_condition_has_its_own_speed(tablet, engineer, technician):
    engineer.finish(fan(points=1, planes=1))
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")

    def record(grams):
        for index, (rpm, factor) in enumerate([(740, 0.3j), (1480, 1)]):
            (reading,) = readings_of(factor * FAN[0, :1] * (UNBALANCE[0] + grams))
            tablet.type(f"rpm{index or ''}", rpm)
            tablet.type(f"size{index}", f"{reading['amplitude']:.3f}")
            tablet.type(f"phase{index}", f"{reading['phase_deg']:.1f}")
        tablet.insist("Save the run", until=re.compile("Trial weight|Correction"))

    tablet.tap("everyone is clear")
    tablet.unfold("several speeds")
    tablet.tap("Add a speed or load")
    tablet.page.locator("[name=rpm1]").wait_for()
    record(0)
    tablet.tap("Fit the trial weight")
    (trial, _) = net(tablet.shown("goes-on"))
    tablet.tap("everyone is clear")
    record(trial)
    assert net(tablet.shown("goes-on"))[0] == pytest.approx(-UNBALANCE[0], rel=0.02)
    tablet.send_all()
    speeds = [[(each["condition"], each["rpm"]) for each in stored["readings"]] for stored in stored_runs(engineer)]
    assert speeds == [[("Speed 1", 740), ("Speed 2", 1480)]] * 2


def test_amplitudes_alone_with_a_trial_of_ones_own_choice(tablet, engineer, technician):
    engineer.finish(fan(points=1, planes=1, rotor={}))
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")

    def bare(grams):
        return (measured := run([grams], **ONE_PLANE)) | {
            "readings": [{"amplitude": measured["readings"][0]["amplitude"]}]
        }

    tablet.tap("everyone is clear")
    tablet.unfold("No tach")
    tablet.page.get_by_label("Amplitudes only").check()
    expect(tablet.page.locator("[name=phase0]")).to_have_count(0)
    tablet.save(bare(0))
    tablet.record_with_own_trial(bare(30))
    for _ in range(2):
        tablet.tap("Fit the trial weight")
        tablet.is_at("Fitting")
        tablet.record(bare(net(tablet.shown("goes-on"))[0]))
    expect(tablet.page.locator(".calm")).to_contain_text("The server works out weights from amplitudes alone")
    expect(tablet.page.locator(".error")).to_have_count(0)
    tablet.send_all()
    tablet.open_job("FAN-1")
    assert net(tablet.shown("goes-on"))[0] == pytest.approx(-UNBALANCE[0], rel=0.03)


def test_an_indexed_run_and_a_phase_below_zero(tablet, engineer, technician):
    engineer.open(fan([run([0], **ONE_PLANE)], points=1, planes=1))
    tablet.sign_in(technician)
    tablet.tap("Job on FAN-1")
    tablet.tap("Make another run")
    tablet.tap("everyone is clear")
    tablet.type_readings({"rpm": 1480, "readings": [{"amplitude": 7, "phase_deg": 45}]})
    tablet.tap("Plus or minus")
    tablet.unfold("An indexed run")
    tablet.type("index", 180)
    tablet.tap("Save the run")
    tablet.sees("The runs so far")
    tablet.send_all()
    last = stored_runs(engineer)[-1]
    assert (last["index_deg"], last["readings"][0]["phase_deg"] % 360) == (180, 315)


def test_drilling_is_told_in_holes_and_depth(tablet, engineer, technician):
    drilled = {"fixing": "drill", "drill": {"diameter_mm": 16, "max_depth_mm": 15}}
    engineer.finish(fan(trials(**ONE_PLANE), points=1, planes=1, plane=drilled), weights_left_on=[])
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.record(run([0], **ONE_PLANE))
    tablet.tap("Remove the material")
    tablet.sees("cannot be undone")
    words = tablet.page.locator("li.goes-on").inner_text()
    count, depth = re.match(r"Drill out 39.\d g at 320°: (\d) holes, Ø 16 mm, ([\d.]+) mm deep", words).groups()
    assert int(count) * float(depth) * math.pi * 8**2 * 7.85e-3 == pytest.approx(abs(UNBALANCE[0]), rel=0.02)
    expect(tablet.page.locator("main")).not_to_contain_text(re.compile("bolt|fly off"))


def test_pieces_are_combined_split_moved_inwards_and_entered_by_hole(tablet, engineer, technician):
    engineer.finish(fan(trials(**ONE_PLANE), points=1, planes=1, plane={"holes": 12}, **CLOCKWISE), weights_left_on=[])
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.record(run([0], **ONE_PLANE))
    tablet.tap("Fit the weights")

    def reshaped(button):
        tablet.tap(button)
        tablet.is_at("Fitting")
        return tablet.shown("goes-on")

    tablet.tap("Combine, split")
    (piece,) = reshaped("Combine into")
    assert net([piece])[0] == pytest.approx(-UNBALANCE[0], rel=0.02)
    tablet.tap("Combine, split")
    tablet.unfold("Split onto")
    for key, hole in enumerate(["1 (0°)", "4 (90°)"]):
        tablet.page.select_option(f"[name=hole{key}]", label=hole)
    tablet.tap("Split")
    tablet.sees("Choose one place on each side of 140")
    tablet.page.select_option("[name=hole0]", label="7 (180°)")
    pieces = reshaped("Split")
    assert [(each["angle_deg"], each["mass_g"]) for each in pieces] == [
        (180, pytest.approx(30, 0.02)),
        (90, pytest.approx(25, 0.02)),
    ]
    tablet.tap("Combine, split")
    tablet.unfold("Change the radius")
    tablet.type("radius", 200)
    assert net(reshaped("Change the radius"))[0] == pytest.approx(-1.25 * UNBALANCE[0], rel=0.02)

    tablet.tap("Something differs")
    tablet.page.select_option("[name=hole1]", label="5 (120°)")
    tablet.record(run([30 * np.exp(1j * np.pi) + 25 * np.exp(2j * np.pi / 3)], **ONE_PLANE))
    tablet.send_all()
    assert [(each["angle_deg"], each["radius_mm"]) for each in stored_runs(engineer)[-1]["weights"]] == [
        (180, 200),
        (120, 200),
    ]


def test_a_job_that_was_closed_offline_is_in_the_next_ones_ledger(tablet, engineer, technician):
    engineer.finish(fan(trials(), plane={"holes": 12, "fixing": "weld"}), weights_left_on=[])
    tablet.sign_in(technician)
    tablet.start_job_offline("FAN-1")
    tablet.record(run())
    first = tablet.shown("goes-on")
    tablet.tap("Fit the weights")
    tablet.record(run(net(first)))
    tablet.tap("Exactly these stay on")
    tablet.tap("Back to the machines")
    tablet.start_job("FAN-1")
    tablet.record(run(unbalance=0.5 * UNBALANCE))
    second = tablet.shown("goes-on")
    assert tablet.shown("stays") == first
    assert not {(each["plane"], each["angle_deg"]) for each in first} & {
        (each["plane"], each["angle_deg"]) for each in second
    }
