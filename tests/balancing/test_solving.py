"""Whole jobs on machines whose unbalance is known, so that the right correction is its opposite."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.sheets import FAN, UNBALANCE, codes, fan, random_machine, readings_of, run, solved, totals, trials, weight

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(1, 4), st.integers(0, 3))
def test_any_number_of_planes_and_points(seed, planes, spare):
    machine, unbalance = random_machine(seed, planes + spare, planes)
    result = solved(fan(trials(machine, unbalance), points=planes + spare, planes=planes))
    np.testing.assert_allclose(totals(result), -unbalance, rtol=1e-6)


@given(seeds)
def test_any_sequence_of_weights(seed):
    machine, unbalance = random_machine(seed)
    sequence = [(0, 0), (0, 0), (40, 30j), (40, -35), (-50j, -35)]
    result = solved(fan(run(each, machine, unbalance) for each in sequence))
    np.testing.assert_allclose(totals(result), -unbalance, rtol=1e-6)
    np.testing.assert_allclose(totals(result, "add"), -unbalance - sequence[-1], rtol=1e-5)


@pytest.mark.parametrize("phase", ["lag", "lead"])
@pytest.mark.parametrize("angles", ["against_rotation", "with_rotation"])
def test_one_machine_in_all_four_conventions(phase, angles):
    sheet = fan([run(), run((40j, 0)), run((0, 30 + 30j))])
    sheet["setup"] |= {"phase": phase, "weight_angles": angles}
    for each in sheet["runs"]:
        for reading in each["readings"] if phase == "lead" else []:
            reading["phase_deg"] *= -1
        for fitted in each["weights"] if angles == "with_rotation" else []:
            fitted["angle_deg"] *= -1
    expected = -UNBALANCE.conj() if angles == "with_rotation" else -UNBALANCE
    np.testing.assert_allclose(totals(solved(sheet)), expected, rtol=1e-6)


def test_a_trial_at_another_radius_counts_by_its_unbalance():
    sheet = fan(trials())
    sheet["runs"][1]["weights"][0] |= {"mass_g": 80, "radius_mm": 125}
    np.testing.assert_allclose(totals(solved(sheet)), -UNBALANCE, rtol=1e-6)


def test_a_trim_cancels_what_the_check_run_measured():
    left = np.array([0.5 + 0.2j, -0.3 + 0.4j])
    check = run(-UNBALANCE) | {"readings": readings_of(left)}
    result = solved(fan([*trials(), check], target_amplitude=0.3))
    assert result["next"]["action"] == "trim"
    np.testing.assert_allclose(FAN @ totals(result, "add"), -left, rtol=0.08)


def test_the_job_is_led_from_nothing_to_done():
    sheet, actions = fan(target_amplitude=0.5), []
    while not actions or actions[-1] != "done":
        step = solved(sheet)["next"]
        actions.append(step["action"])
        grams = [sum(weight(each) for each in step["weights"] if each["plane"] == name) for name in ("P1", "P2")]
        sheet["runs"].append(run(grams))
        assert len(actions) < 8
    assert actions == ["measure", "trial", "trial", "correct", "done"]


def test_the_trial_mass_follows_the_field_rule():
    # 80,000 g × 3 / (25 cm × 14.8²) = 43.8 g
    assert solved(fan([run()]))["next"]["weights"] == [{"plane": "P1", "mass_g": 44, "angle_deg": 0}]


def test_done_leaves_nothing_to_add():
    result = solved(fan([*trials(), run(-0.99 * UNBALANCE)], target_amplitude=0.5))
    np.testing.assert_allclose(totals(result), -0.99 * UNBALANCE)
    assert not totals(result, "add").any()


@pytest.mark.parametrize(
    ("sheet", "code"),
    [
        (fan(trials(FAN[:1]), points=1), "too_few_points"),
        (fan([run(), run((40, 0), really=(0, 0)), run((0, 40))]), "weak_trial"),
        (fan(trials(np.array([[0.2, 0.1j], [0.1, 0.05j]]))), "singular"),
    ],
)
def test_runs_that_support_no_answer_get_a_reason_and_no_weights(sheet, code):
    result = solved(sheet)
    assert result["corrections"] == []
    assert code in codes(result)
    assert result["next"]["action"] in ("trial", "inspect")


def test_a_void_run_has_no_say():
    wrong = run((40, 0), really=(-90, 7), void="The sensor fell off.")
    np.testing.assert_allclose(totals(solved(fan([wrong, *trials()]))), -UNBALANCE, rtol=1e-6)


sizes = st.one_of(st.just(0.0), st.floats(1e-9, 1e9))
masses = st.one_of(st.just(0.0), st.floats(1e-9, 1e7), st.floats(-1e7, -1e-9))


@given(st.lists(st.tuples(masses, masses, sizes, sizes, st.floats(0, 360)), min_size=1, max_size=6), st.booleans())
def test_any_sound_sheet_gets_a_finite_result(rows, phased):
    runs = [
        run((first, second)) | {"readings": readings_of([one * 1j ** (angle / 90) * 0.999, other])}
        for first, second, one, other, angle in rows
    ]
    for reading in [] if phased else [reading for each in runs for reading in each["readings"]]:
        del reading["phase_deg"]
    result = solved(fan(runs))
    assert (np.abs(totals(result)) <= 8000).all() or result["next"]["action"] == "done"


@pytest.mark.parametrize(
    ("slip", "runs", "action", "doubted"),
    # As found it reads 8.5 mm/s. Its 80 kg weigh 785 N, which 131 g pull at 250 mm and 1480 rpm.
    [(1, 1, "correct", False), (2.5, 1, "correct", True), (10, 1, "inspect", True), (20, 2, "correct", False)],
)
def test_a_shot_from_one_unusually_high_run_is_doubted(slip, runs, action, doubted):
    known = solved(fan(trials()))["coefficients"]["values"]
    result = solved(fan([run(unbalance=slip * UNBALANCE)] * runs, coefficients=known))
    assert (result["next"]["action"], "unusually_high" in codes(result)) == (action, doubted)


@pytest.mark.parametrize(
    ("slip", "confirmed", "action"), [(10, False, "correct"), (20, False, "inspect"), (20, True, "correct")]
)
def test_on_a_rotor_that_outweighs_the_pull_only_a_wild_run_must_be_confirmed(slip, confirmed, action):
    known, rotor = solved(fan(trials()))["coefficients"]["values"], {"mass_kg": 2000, "service_rpm": 1480}
    found = run(unbalance=slip * UNBALANCE) | {"confirmed": confirmed}
    assert solved(fan([found], coefficients=known, rotor=rotor))["next"]["action"] == action


@pytest.mark.parametrize(("slip", "doubted"), [(10, False), (100, True)])
def test_a_wild_run_is_named_before_the_first_trial(slip, doubted):
    result = solved(fan([run(unbalance=slip * UNBALANCE)]))
    assert (result["next"]["action"], "unusually_high" in codes(result)) == ("trial", doubted)


def test_a_rotor_within_its_tolerance_on_a_machine_that_still_shakes_says_so():
    result = solved(fan([*trials(), run(-0.5 * UNBALANCE)], rotor={"mass_kg": 900, "service_rpm": 1480, "grade": 6.3}))
    assert (result["next"]["action"], codes(result)) == ("done", ["vibration_still_high"])
