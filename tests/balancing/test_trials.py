"""Trials are safe. The fan's permissible unbalance is 6.3 × 80 / 0.155 = 3252 g·mm, or 13 g at its radius."""

import math

import numpy as np
import pytest

from tests.sheets import FAN, codes, fan, net, run, situation, solved, trials, weight


def trial_g(result):
    return abs(sum(map(weight, result["next"]["weights"])))


def unmoved(*grams, **fields):
    """A one-plane fan whose vibration does not answer to weights."""
    runs = [run([each], FAN[:1, :1], np.array([35]), really=[0.01 * each]) for each in (0, *grams)]
    return fan(runs, points=1, planes=1, **fields)


def without_phase(sheet):
    for reading in (reading for each in sheet["runs"] for reading in each["readings"]):
        reading.pop("phase_deg", None)
    return sheet


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("hydro-trial", 60_200, 240_600), ("trial-at-run-speed", 30.5, 122), ("same-trial-again", 45, 96.5)],
)
def test_a_trial_keeps_within_its_bounds(name, least, most):
    result = solved(situation(name))
    assert result["next"]["action"] == "trial"
    assert least <= trial_g(result) <= most


def test_the_force_is_that_at_the_speed_of_the_run():
    result = solved(situation("trial-at-run-speed"))
    newtons = trial_g(result) / 1000 * 0.4 * (1480 * math.pi / 30) ** 2
    step = result["next"]
    assert (step["force_n"], step["share_of_weight"]) == pytest.approx((newtons, newtons / (300 * 9.80665)))
    assert f"{newtons:.0f} N at 1480 rpm" in step["message"]


def test_a_trial_below_the_service_speed_says_what_it_would_pull_there():
    result = solved(fan([run(rpm=740)]))
    assert 26 <= trial_g(result) <= 52  # at least 1 U at 740 rpm, and at most 4 U at 1480
    assert "Run no faster with it on" in result["next"]["message"]


def test_a_turbocharger_gets_milligrams():
    rotor = {"mass_kg": 0.2, "service_rpm": 150_000, "grade": 1}  # 0.0127 g·mm
    result = solved(fan([run(rpm=150_000)], rotor=rotor, plane={"radius_mm": 8, "fixing": "grind"}))
    assert 0.00159 <= trial_g(result) <= 0.00637
    assert " mg)" in result["next"]["message"]


def test_the_message_names_each_piece_of_a_trial_and_what_they_come_to():
    result = solved(situation("same-trial-again"))
    step = result["next"]
    assert len(step["weights"]) > 1
    assert {each["mass_g"] for each in step["weights"]} <= {2, 4, 6, 8, 10, 15, 20, 25, 30}
    for each in step["weights"]:
        assert f"{each['mass_g']:g} g at {each['angle_deg']:g}°" in step["message"]
    assert f"a trial of {trial_g(result):.3g} g" in step["message"]
    assert f"Repeat it with {trial_g(result):.3g} g" in result["findings"][0]["message"]


@pytest.mark.parametrize("sheet", [situation("trial-tripled"), unmoved(30, 90, rotor=None), unmoved(120)])
def test_a_weak_trial_is_enlarged_once_and_never_beyond_its_bound(sheet):
    result = solved(sheet)
    assert (result["next"]["action"], result["next"]["weights"], result["corrections"]) == ("inspect", [], [])
    assert "no_response" in codes(result)
    assert "misalignment" in result["next"]["message"]


def test_trials_that_were_lighter_than_the_tolerance_prove_nothing():
    assert 13 <= trial_g(solved(unmoved(2, 6))) <= 52


def test_without_the_rotors_mass_a_trial_is_said_to_be_unchecked():
    for sheet in (unmoved(rotor=None), unmoved(30, rotor=None)):
        result = solved(sheet)
        assert "trial_unchecked" in codes(result)
        assert "cannot be checked without the rotor's mass" in result["next"]["message"]


def test_amplitude_only_trials_are_bounded_and_end_too():
    sheet, masses = without_phase(unmoved()), []
    while (step := solved(sheet)["next"])["action"] == "trial":
        masses.append(abs(grams := net(step["weights"])[0]))
        sheet["runs"] += without_phase(unmoved(grams))["runs"][1:]
        assert len(masses) <= 4
    assert step["action"] == "inspect"
    assert masses[:3] == pytest.approx([44] * 3)
    assert 60 <= masses[3] <= 130


def test_two_blades_cannot_give_three_positions():
    result = solved(without_phase(unmoved(plane={"holes": 2})))
    assert (result["next"]["action"], codes(result)) == ("inspect", ["no_trial_fits"])


def test_stock_that_is_all_too_heavy_is_not_advised():
    result = solved(unmoved(plane={"holes": 12, "stock_g": [500]}))
    assert (result["next"]["action"], result["next"]["weights"]) == ("inspect", [])
    assert "13 to 52 g" in result["next"]["message"]


def test_a_cap_holds_a_trial_back():
    result = solved(unmoved(plane={"max_mass_g": 10}))
    assert (trial_g(result), codes(result)) == (10, ["trial_held_back"])


def test_good_pairs_are_not_called_weak():
    result = solved(situation("pairs-called-weak"))
    assert (result["next"]["action"], codes(result)) == ("correct", [])


def test_a_weak_pair_is_quoted_as_its_run_showed_it_and_repeated_as_a_pair():
    runs = [run(), run((40, -40)), run((15, 15), really=(0.5, 0.5))]
    result = solved(fan(runs))
    (finding,) = result["findings"]
    assert (finding["code"], finding["run"]) == ("weak_trial", 3)
    assert "planes P1 and P2" in finding["message"]
    changes = [
        after["amplitude"] / before["amplitude"] - 1
        for before, after in zip(*(runs[n]["readings"] for n in (0, 2)), strict=True)
    ]
    assert any(f"only {abs(100 * change):.0f} %" in finding["message"] for change in changes)
    np.testing.assert_allclose(net(result["next"]["weights"]), [45, 45])


def test_a_correction_says_that_the_last_trial_comes_off():
    step = solved(fan(trials()))["next"]
    assert [(each["plane"], each["mass_g"]) for each in step["steps"]["comes_off"]] == [("P2", 40)]
    assert step["message"].startswith("Take off 40 g at 0° in plane P2. Fit 39.1 g at 140° in plane P1 and 40.3 g")
