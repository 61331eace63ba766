"""Expected figures are published check values, brute force, or readings made from a known unbalance."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest

from tests.sheets import vector

EIGHT = [1000, 1012, 995, 1007, 989, 1003, 1018, 992]


def ask(member, name, **inputs):
    query = "&".join(f"{key}={','.join(map(str, np.atleast_1d(value)))}" for key, value in inputs.items())
    return member.get(f"calculators/{name}/?{query}")


def left_by(order, masses, disc=0):
    return abs(disc + sum(vector(masses[blade - 1], 360 * slot / len(order)) for slot, blade in enumerate(order)))


def round_the_plane(unbalance, trial, count):
    vectors = np.array([0.01 * (unbalance + vector(trial, 360 * place / count)) for place in range(count)])
    return np.abs(vectors), np.degrees(np.angle(vectors * vector(1, 40)))


def test_the_residual_test_gives_the_fit_beside_the_worksheet_and_warns_of_the_false_pass(viewer):
    answer = ask(viewer, "residual-test", trial_gmm=600, readings=[6.71, 8.73, 8.73, 6.71, 3.72, 3.72])
    found = [answer[name] for name in ("unbalance_gmm", "angle_deg", "worksheet_gmm", "otherwise_gmm")]
    assert found == pytest.approx([300, 90, 241.5, 1200], rel=0.002)
    assert "false pass" in answer["warning"]


@pytest.mark.parametrize("seed", range(8))
def test_phases_tell_an_unbalance_on_either_side_of_the_trial(viewer, seed):
    rng = np.random.default_rng(seed)
    size, angle = 500 * (rng.uniform(0.05, 0.9) if seed % 2 else rng.uniform(1.2, 9)), rng.uniform(1, 359)
    readings, phases = round_the_plane(vector(size, angle), 500, rng.choice([6, 8, 12]))
    phases *= rng.choice([1, -1])  # whichever way the instrument counts
    answer = ask(viewer, "residual-test", trial_gmm=500, readings=readings, phases_deg=phases, allowed_gmm=480)
    assert (answer["unbalance_gmm"], answer["angle_deg"]) == pytest.approx((size, angle))
    assert (answer["within"], answer["otherwise_gmm"], "false pass" in answer["warning"]) == (
        size < 480,
        None,
        size > 500,
    )


def test_a_mistyped_reading_passes_no_test(viewer):
    answer = ask(viewer, "residual-test", trial_gmm=600, readings=[6.1, 6.2, 0.61, 6, 5.9, 6], allowed_gmm=400)
    assert answer["within"] is None
    assert "do not lie on one curve" in answer["warning"]


def test_the_published_blades(viewer):
    answer = ask(viewer, "blade-order", masses_g=EIGHT)
    assert (answer["before_g"], left_by(answer["order"], EIGHT)) == pytest.approx((9.056, 1.0805), abs=0.0005)
    assert (answer["exact"], answer["residual_g"]) == (True, pytest.approx(1.0805, abs=0.0001))


@pytest.mark.parametrize("seed", range(6))
def test_a_small_set_is_exact_with_a_disc_and_blades_that_stay(viewer, seed):
    rng = np.random.default_rng(seed)
    count, size, angle = 3 + seed, rng.uniform(0, 4000), rng.uniform(0, 360)
    masses, disc = rng.normal(1000, 10, count).round(1), vector(size / 200, angle)
    answer = ask(viewer, "blade-order", masses_g=masses, radius_mm=200, disc_gmm=size, disc_deg=angle, fixed=2)
    orders = [order for order in permutations(range(1, count + 1)) if order[1] == 2]
    assert tuple(answer["order"]) in orders
    assert answer["residual_gmm"] / 200 == pytest.approx(min(left_by(each, masses, disc) for each in orders))


@pytest.mark.parametrize(("count", "seed"), [(40, 0), (40, 1), (40, 2), (40, 3), (13, 0), (24, 0), (200, 0)])
def test_a_large_set_leaves_next_to_nothing(viewer, count, seed):
    masses = np.random.default_rng(seed).normal(1000, 10, count).round(3)
    order = ask(viewer, "blade-order", moments_gmm=masses, fixed=[1, 5])["order"]
    assert (sorted(order), order[0], order[4]) == (list(range(1, count + 1)), 1, 5)
    assert left_by(order, masses) <= 0.0002 * 1000


def test_the_best_swap_and_the_best_two(viewer):
    masses = np.random.default_rng(4).normal(1000, 10, 12).round(1)

    def left_after(swaps):
        order = list(range(1, 13))
        for first, second in swaps:
            order[first - 1], order[second - 1] = order[second - 1], order[first - 1]
        return left_by(order, masses)

    pairs = list(combinations(range(1, 13), 2))
    answer = ask(viewer, "blade-order", masses_g=masses, most_swaps=2)
    one, two = (left_after(each["slots"]) for each in answer["few_swaps"])
    assert one == pytest.approx(min(left_after([each]) for each in pairs))
    assert two <= min(left_after(each) for each in combinations(pairs, 2) if len({*each[0], *each[1]}) == 4) + 1e-9
    assert left_by(answer["order"], masses) == pytest.approx(two)
    assert sum(each["moves"] for each in answer["fitting_list"]) <= 4


def test_equal_blades_stay_where_they_are(viewer):
    assert ask(viewer, "blade-order", masses_g=[50] * 14)["order"] == list(range(1, 15))


def test_blades_come_from_a_file_by_their_slots_and_in_its_unit(viewer):
    rows = [f"{slot};SN-{slot};{mass / 10:.1f};{'yes' * (slot == 3)}" for slot, mass in enumerate(EIGHT, 1)]
    content = "\n".join(["Position;Serial number;Moment (oz-in);Fixed", *reversed(rows)]).replace(".", ",")
    answer = viewer.upload("calculators/blade-order/file/", [content.encode("utf-16")], 200)
    assert answer["residual_gmm"] == pytest.approx(0.10805 * 720.078, rel=1e-4)
    assert [each["label"] for each in answer["fitting_list"]] == [f"SN-{blade}" for blade in answer["order"]]
    assert answer["order"][2] == 3


@pytest.mark.parametrize(
    ("content", "place"),
    [
        ("Blade,Mass (g)\nA,10\nB,\nC,11", "row 3, column Mass (g)"),
        ("Blade,Mass (g)\nA,10\nB,1O\nC,11", "row 3, column Mass (g)"),
        ("Blade,Mass (g)\nA,10\nB,11\nTotal,21", "row 4, column Blade"),
        ("Slot,Mass (g)\n1,10\n2,11\n4,12", "row 4, column Slot"),
        ("Blade,Mass (N)\nA,10\nB,11", "row 1, column Mass (N)"),
        ("Blade,Colour\nA,red\nB,blue", "file"),
    ],
)
def test_a_faulty_file_of_blades_is_refused_by_its_place(viewer, content, place):
    assert viewer.upload("calculators/blade-order/file/", [content.encode()], 400)["errors"][0]["attr"] == place


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("blade-order/?masses_g=10,11&moments_gmm=1,2", "masses_g"),
        ("blade-order/?masses_g=1000,101.2,995", "masses_g"),
        ("blade-order/?masses_g=10,11&fixed=3", "fixed"),
        ("blade-order/?masses_g=10,11&disc_gmm=5&disc_deg=0", "radius_mm"),
        ("blade-order/?moments_gmm=10,11&disc_gmm=5", "disc_deg"),
        ("residual-test/?trial_gmm=5&readings=0,0,0", "readings"),
        ("residual-test/?trial_gmm=5&readings=1,2,3&phases_deg=0", "phases_deg"),
        ("half-key/?width_mm=14&height_mm=9&length_mm=80&shaft_diameter_mm=5", "shaft_diameter_mm"),
    ],
)
def test_bad_input_names_its_field(viewer, query, field):
    assert viewer.refusal(f"calculators/{query}", method="GET")[0] == field


def test_rounding_in_the_masses_is_stated(viewer):
    assert ask(viewer, "blade-order", masses_g=EIGHT)["weighing_g"] == pytest.approx(math.sqrt(8 / 12))
