"""Pairs and modal sets. The machines are linear, so the right weights are known from their unbalance."""

import numpy as np
import pytest

from balancing import InputError
from tests.sheets import FAN, codes, fan, net, random_machine, run, situation, solved, totals, vector, weight

COUPLE, STATIC = np.array([1, -1]), np.array([1, 1])
MODES = np.array([[1, 1.4, 1], [1, 0, -1]]).T
MODAL_SETS = [
    {"name": "first", "planes": [{"plane": "P1"}, {"plane": "P2", "share": 1.4}, {"plane": "P3"}]},
    {"name": "second", "planes": [{"plane": "P1"}, {"plane": "P3", "angle_deg": 180}]},
]


def follow(sheet, machine, unbalance, noise=0.0, seed=0):
    """Do as the job says until it ends, and return its actions and the last result."""
    rng, names, actions = np.random.default_rng(seed), [each["name"] for each in sheet["planes"]], []
    while (result := solved(sheet))["next"]["action"] not in ("done", "inspect") and len(actions) < 9:
        actions.append(result["next"]["action"])
        listed = result["next"]["weights"]
        error = 1 + noise * (rng.normal(size=len(machine)) + 1j * rng.normal(size=len(machine)))
        made = run(net(listed, names), machine * error[:, None], unbalance) | {"weights": listed}
        sheet = sheet | {"runs": [*sheet["runs"], made]}
    return actions, result


def test_one_pair_that_suffices_is_the_correction():
    result = solved(situation("pair-alone"))
    np.testing.assert_allclose(totals(result), vector(390, 277.5) * COUPLE, rtol=0.01)
    assert (result["next"]["action"], codes(result)) == ("correct", ["runs_suffice"])
    assert (result["verdict"]["status"], result["coefficients"]["values"]) == ("unverified", [])


@pytest.mark.parametrize("target", [None, 3])
def test_a_pair_that_may_not_meet_the_target_leads_to_the_next_trial(target):
    result = solved(situation("pair-alone", target_amplitude=target))
    assert (result["next"]["action"], result["corrections"]) == ("trial", [])


def after_a_pair(unbalance, *later, **fields):
    runs = [run(each, unbalance=unbalance) for each in [(0, 0), 45 * COUPLE]]
    return fan([*runs, *later], target_amplitude=2.8, **fields)


def test_a_pair_that_is_split_onto_holes_is_checked_and_done():
    unbalance = vector(41, 77) * COUPLE + 2j
    sheet = after_a_pair(unbalance, plane={"holes": 7, "stock_g": [5, 10, 20]})
    actions, result = follow(sheet, FAN, unbalance)
    assert (actions, result["next"]["action"], result["run_kinds"][-1]) == (["correct"], "done", "check")


def test_a_mirrored_pair_is_named():
    unbalance = vector(41, 77) * COUPLE
    result = solved(after_a_pair(unbalance, run(-unbalance, unbalance=unbalance, really=-unbalance.conj())))
    assert (result["next"]["action"], codes(result)[0]) == ("inspect", "angles_mirrored")


def test_a_shot_that_falls_short_is_followed_by_the_trial_that_was_skipped():
    unbalance = vector(41, 77) * COUPLE
    shot = solved(after_a_pair(unbalance, plane={"holes": 7}))["next"]["weights"]
    check = run(net(shot), unbalance=unbalance + 14 * STATIC) | {"weights": shot}
    step = solved(after_a_pair(unbalance, check, plane={"holes": 7}))["next"]
    assert (step["action"], step["steps"]["comes_off"], len(step["steps"]["goes_on"])) == ("trial", [], 1)


@pytest.mark.parametrize("seed", range(6))
def test_two_modal_sets_balance_three_planes_with_two_trials_and_two_points(seed):
    machine, amounts = random_machine(seed, 2, 2)
    machine = machine @ np.linalg.pinv(MODES) + 0.02j * np.array([1, -2 / 1.4, 1])
    sheet = fan(planes=3, weight_sets=MODAL_SETS, target_amplitude=1.2)
    actions, result = follow(sheet, machine, MODES @ amounts, noise=0.005, seed=seed)
    assert (actions[:4], result["next"]["action"]) == (["measure", "trial", "trial", "correct"], "done")
    np.testing.assert_allclose([weight(each["total"]) for each in result["sets"]], -amounts, rtol=0.15)


def test_a_set_that_is_asked_for_is_kept_to_though_each_plane_is_known():
    known = solved(fan([run(each) for each in [(0, 0), (40, 0), (0, 40)]]))["coefficients"]["values"]
    result = solved(fan([run()], coefficients=known, weight_sets=[{"name": "static"}]))
    effect, found = FAN @ STATIC, FAN @ np.array([30 - 25j, -20 + 35j])
    np.testing.assert_allclose(totals(result), -np.vdot(effect, found) / np.vdot(effect, effect) * STATIC, rtol=1e-3)


def test_a_planes_cap_holds_a_set_back_whole():
    sheet = situation("pair-alone", weight_sets=[{"name": "couple"}])
    sheet["planes"][1]["max_mass_g"] = 300
    np.testing.assert_allclose(totals(solved(sheet)), vector(300, 277.8) * COUPLE, rtol=0.005)


def test_a_run_may_list_a_set_whose_planes_carry_equal_unbalance():
    sheet = fan([run(), run() | {"weights": [{"set": "couple", "mass_g": 20, "angle_deg": 270}]}])
    sheet["planes"][1]["radius_mm"] = 125
    assert [tuple(each.values()) for each in solved(sheet)["assumed_weights"]] == [("P1", 20, 270), ("P2", 40, 90)]


def test_readings_are_shown_as_static_and_couple_parts_on_request():
    assert solved(situation("pair-alone"))["static_and_couple"] == []
    first = solved(situation("pair-alone", point_pairs=[["A", "B"]]))["static_and_couple"][0]
    ends = vector(55.2, 119), vector(54, 300)
    for name, expected in (("static", (ends[0] + ends[1]) / 2), ("couple", (ends[0] - ends[1]) / 2)):
        assert vector(*first[name].values()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"weight_sets": [{"name": "first"}]}, "weight_sets.0.planes"),
        ({"weight_sets": [{"name": "a", "planes": [{"plane": "P9"}]}]}, "weight_sets.0.planes.0.plane"),
        (
            {"weight_sets": [{"name": "static"}, {"name": "couple"}, MODAL_SETS[0] | {"planes": [{"plane": "P1"}]}]},
            "weight_sets.2.planes",
        ),
        ({"runs": [run() | {"weights": [{"set": "third", "mass_g": 1, "angle_deg": 0}]}]}, "runs.0.weights.0.set"),
        (
            {"runs": [run() | {"weights": [{"set": "couple", "mass_g": "1", "angle_deg": 0}]}]},
            "runs.0.weights.0.mass_g",
        ),
        ({"point_pairs": [["S1", "S1"]]}, "point_pairs.0"),
    ],
)
def test_a_faulty_set_is_refused_by_its_field(fields, field):
    with pytest.raises(InputError) as refusal:
        solved(fan() | fields)
    assert refusal.value.faults[0].field == field
