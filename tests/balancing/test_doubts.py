"""An answer is sure only where it may be."""

import copy

import numpy as np
import pytest

from balancing.simulation import SimulatedRotor, World, design
from tests.balancing.test_trials import without_phase
from tests.sheets import FAN, UNBALANCE, codes, fan, readings_of, run, situation, solved, totals, trials, vector

ADVISED = -UNBALANCE


def finding(result, code):
    (found,) = (each for each in result["findings"] if each["code"] == code)
    return found


def retyped(sheet, run_index, part, index, field, change):
    sheet = copy.deepcopy(sheet)
    entry = sheet["runs"][run_index][part][index]
    entry[field] = change(entry[field])
    return sheet


def one_point(*readings, **fields):
    """Runs of (grams, amplitude, phase, rpm)."""
    runs = [
        run([grams], FAN[:1, :1], np.array([0]), rpm=rpm) | {"readings": readings_of([vector(size, phase)])}
        for grams, size, phase, rpm in readings
    ]
    return fan(runs, points=1, planes=1, **fields)


def test_a_slipped_decimal_point_is_named_with_no_run_to_spare():
    result = solved(situation("decimal-slip"))
    named = finding(result, "reading_mistyped")
    assert (result["next"]["action"], named["run"], named["point"]) == ("inspect", 1, "DE-H")
    assert "74.8 does not fit the other runs, and 7.48 would" in named["message"]
    meant = solved(retyped(situation("decimal-slip"), 0, "readings", 0, "amplitude", lambda _: 7.48))
    np.testing.assert_allclose(totals(result), totals(meant))
    assert ["provisional" in each["coefficients"]["origin"] for each in (result, meant)] == [True, False]
    assert (result["chance_of_target"], result["verdict"]["status"]) == (None, "unverified")


def test_a_confirmed_run_is_taken_as_it_was_typed():
    sheet = situation("decimal-slip")
    assert solved(sheet)["next"]["confirm_run"] == 1
    sheet["runs"][0]["confirmed"] = True
    assert "reading_mistyped" not in codes(solved(sheet))


def rounded_job():
    """Its first point reads 8.52, 16.4, 10.2 and 0.426 mm/s."""
    sheet = fan([*trials(), run(0.95 * ADVISED)], target_amplitude=1.0)
    for reading in (reading for each in sheet["runs"] for reading in each["readings"]):
        reading |= {"amplitude": float(f"{reading['amplitude']:.3g}"), "phase_deg": round(reading["phase_deg"])}
    return sheet


def swap_leading(number):
    first, second, third = f"{number:.2e}".replace(".", "")[:3]
    return float(f"{second}.{first}{third}e{f'{number:.2e}'.partition('e')[2]}")


@pytest.mark.parametrize("number", [1, 2, 3])
@pytest.mark.parametrize("slip", [lambda size: size * 10, lambda size: size / 10], ids=["tenfold", "a tenth"])
def test_a_check_run_shows_a_slip_in_any_earlier_run(number, slip):
    result = solved(retyped(rounded_job(), number - 1, "readings", 0, "amplitude", slip))
    named = finding(result, "reading_mistyped")
    assert (result["next"]["action"], named["run"], named["point"]) == ("inspect", number, "S1")


def test_swapped_digits_are_named():
    sheet = rounded_job()
    for slipped, number in (
        (retyped(sheet, 1, "readings", 0, "amplitude", swap_leading), 2),
        (retyped(sheet, 0, "readings", 1, "phase_deg", lambda phase: int("{0}{2}{1}".format(*f"{phase:03}"))), 1),
    ):
        result = solved(slipped)
        assert (result["next"]["action"], finding(result, "reading_mistyped")["run"]) == ("inspect", number)


def test_a_slip_is_named_without_phase_too():
    machine, unbalance = FAN[:1, :1], UNBALANCE[:1]
    runs = [run([each], machine, unbalance) for each in (0, 40, vector(40, 120), vector(40, 240))]
    sheet = without_phase(fan(runs, points=1, planes=1))
    result = solved(retyped(sheet, 3, "readings", 0, "amplitude", lambda size: size * 10))
    assert (result["next"]["action"], finding(result, "reading_mistyped")["run"]) == ("inspect", 4)

    check = without_phase(fan([run(10 * ADVISED[:1], machine, unbalance, really=0.95 * ADVISED[:1])]))["runs"]
    result = solved(sheet | {"runs": sheet["runs"] + check, "target_amplitude": 1.0})
    assert (result["next"]["action"], finding(result, "weight_mistyped")["run"]) == ("inspect", 5)


def test_a_machine_that_is_merely_rough_is_not_blamed():
    rng, blamed = np.random.default_rng(5), 0
    for index in range(60):
        rotor = SimulatedRotor.found_at(10, rng, World(reading=0.12, floor=0.3), design(rng, 2, 2))
        weights = [np.zeros(2), *(45 * np.eye(2)), -rotor.unbalance][: 3 + index % 2]
        result = solved(rotor.sheet(runs=[rotor.run(rotor.weights(each)) for each in weights]))
        blamed += any("mistyped" in code for code in codes(result))
    assert blamed <= 1


@pytest.mark.parametrize(("first", "second"), [(10, 13), (13, 10), (10, 7)])
@pytest.mark.parametrize("phased", [True, False])
def test_runs_that_differ_by_30_per_cent_do_not_repeat(first, second, phased):
    sheet = one_point((0, first, 40, 1480), (0, second, 40, 1480))
    result = solved(sheet if phased else without_phase(sheet))
    assert (result["next"]["action"], "does_not_repeat" in codes(result)) == ("inspect", True)


def test_a_job_that_goes_on_keeps_the_finding_and_a_wider_bound():
    result, steady = solved(situation("repeat-differs")), situation("repeat-differs")
    steady["runs"][0] = steady["runs"][1]
    assert (codes(result), codes(solved(steady))) == (["does_not_repeat"], [])
    assert result["predicted"][0]["amplitude_90"] > 1.5 * solved(steady)["predicted"][0]["amplitude_90"]


def test_a_bearing_that_got_worse_is_named_although_the_other_improved():
    unbalance = np.linalg.solve(FAN, [12, 1])
    left = np.linalg.solve(FAN, [1, 2.5])
    result = solved(fan([*trials(unbalance=unbalance), run(left - unbalance, unbalance=unbalance)]))
    named = finding(result, "point_worse")
    assert (named["point"], "2.5 mm/s RMS, against 1." in named["message"]) == ("S2", True)


@pytest.mark.parametrize(("size", "phase"), [(10.5, 75), (14, 44)], ids=["phase", "amplitude"])
def test_a_sharp_move_with_speed_is_a_resonance(size, phase):
    trial = (40, 12, 130, 1480)
    result = solved(one_point((0, 10, 40, 1480), (0, size, phase, 1520), trial))
    calm = solved(one_point((0, 10, 40, 1480), (0, 10.6, 41, 1520), trial))
    assert "such as 1200 rpm" in finding(result, "near_resonance")["message"]
    assert {"near_resonance", "does_not_repeat"}.isdisjoint(codes(calm))
    assert "does_not_repeat" not in codes(result)
    assert result["predicted"][0]["amplitude_90"] > 2 * calm["predicted"][0]["amplitude_90"]


def test_a_trial_typed_tenfold_is_questioned_at_once_and_the_lighter_weights_are_the_best_known():
    sheet = retyped(fan(trials(grams=44)), 1, "weights", 0, "mass_g", lambda _: 440)
    for count in (2, 3):
        result = solved(sheet | {"runs": sheet["runs"][:count]})
        assert (result["next"]["action"], result["next"]["confirm_run"]) == ("inspect", 2)
        assert finding(result, "weight_mistyped")["plane"] == "P1"
    np.testing.assert_allclose(totals(result), ADVISED, rtol=1e-6)


@pytest.mark.parametrize("typed", [250, 3])
def test_a_trial_far_from_any_that_would_be_advised_is_questioned_and_nothing_is_listed_to_fit(typed):
    result = solved(retyped(fan(trials(grams=25)), 1, "weights", 0, "mass_g", lambda _: typed))
    assert (result["next"]["action"], result["next"]["weights"], codes(result)[0]) == ("inspect", [], "weight_mistyped")


def test_a_second_point_shows_a_reading_that_is_ten_times_too_low():
    sheet = fan(trials(np.array([[0.15], [0.12j]]), np.array([vector(52, 100)])), planes=1)
    result = solved(retyped(sheet, 0, "readings", 0, "amplitude", lambda size: size / 10))
    assert (result["next"]["action"], finding(result, "reading_mistyped")["run"]) == ("inspect", 1)


def test_near_a_resonance_another_speed_comes_before_a_heavier_trial():
    result = solved(one_point((0, 10, 40, 1480), (0, 12, 85, 1505), (40, 10.8, 55, 1480)))
    assert (result["next"]["action"], "near a resonance" in result["next"]["message"]) == ("inspect", True)
    assert "does_not_repeat" not in codes(result)


@pytest.mark.parametrize(("number", "factor"), [(2, 10), (2, 0.1), (4, 10), (4, 0.1)])
@pytest.mark.parametrize("target", [{}, {"target_amplitude": 1.0}])
def test_no_job_is_done_or_passed_beside_a_mistyped_weight(number, factor, target):
    sheet = fan([*trials(), run(0.98 * ADVISED)], **target)
    assert solved(sheet)["next"]["action"] == "done"
    result = solved(retyped(sheet, number - 1, "weights", 0, "mass_g", lambda mass: mass * factor))
    assert (result["next"]["action"], result["verdict"]["status"]) == ("inspect", "unverified")
    assert finding(result, "weight_mistyped")["run"] == number


@pytest.mark.parametrize("number", [2, 4])
def test_a_weight_that_the_rotor_cannot_carry_gets_no_answer(number):
    sheet = fan([*trials(), run(0.98 * ADVISED)], target_amplitude=1.0)
    result = solved(retyped(sheet, number - 1, "weights", 0, "mass_g", lambda _: 9e6))
    assert (result["next"]["action"], result["verdict"]["status"], result["corrections"]) == (
        "inspect",
        "unverified",
        [],
    )
    assert codes(result)[0] == "weight_impossible"
    assert all(each["mass_g"] < 100 for each in result["next"]["weights"])


@pytest.mark.parametrize("factor", [10, 1000, 200_000])
def test_a_far_too_heavy_check_weight_is_not_done_even_without_the_rotors_mass(factor):
    sheet = fan([*trials(), run(0.98 * ADVISED)], target_amplitude=1.0, rotor=None)
    result = solved(retyped(sheet, 3, "weights", 0, "mass_g", lambda mass: mass * factor))
    assert result["next"]["action"] == "inspect"
    assert all(each["mass_g"] < 100 for each in result["next"]["weights"])


def test_a_correction_that_pulls_more_than_the_rotor_weighs_carries_a_warning():
    # 80 kg weigh 785 N, which 131 g pull at 250 mm and 1480 rpm.
    light, heavy = (solved(fan(trials(FAN / 3, size * UNBALANCE, 100))) for size in (3, 4))
    assert "heavy_correction" not in codes(light)
    assert codes(heavy).count("heavy_correction") == 2
    assert "pull more than the rotor weighs" in heavy["next"]["message"]


def test_a_target_that_is_met_beside_a_failed_grade_says_both():
    result = solved(fan([*trials(), run(0.7 * ADVISED)], target_amplitude=3.0))
    assert (result["next"]["action"], result["verdict"]["status"]) == ("done", "failed")
    assert "target of 3 mm/s RMS" in result["next"]["message"]
    assert "The grade is not met" in result["next"]["message"]


def with_overall(sheet, rest):
    for reading in (reading for each in sheet["runs"] for reading in each["readings"]):
        reading["overall_rms"] = float(np.hypot(reading["amplitude"], rest))
    return sheet


def test_what_is_not_1x_leads_with_inspect_and_a_pass_says_that_it_is_still_there():
    known, small = solved(fan(trials()))["coefficients"]["values"], 0.25 * UNBALANCE
    sheet = with_overall(fan([run(unbalance=small)], coefficients=known), 4)
    result = solved(sheet)
    assert (result["next"]["action"], result["chance_of_target"]) == ("inspect", None)
    assert "Balancing will not cure that" in result["next"]["message"]

    sheet["runs"] += with_overall(fan([run(-0.98 * small, unbalance=small)]), 4)["runs"]
    result = solved(sheet)
    assert (result["next"]["action"], result["verdict"]["status"]) == ("done", "passed")
    assert "in zone C" in result["next"]["message"]
    assert "not cured" in result["verdict"]["message"]


def test_a_smooth_machine_is_not_warned_of_bearing_damage():
    assert codes(solved(with_overall(fan([run(unbalance=0.02 * UNBALANCE)]), 0.8))) == []
