import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing.stock import from_stock
from tests.sheets import (
    FAN,
    UNBALANCE,
    codes,
    fan,
    net,
    random_machine,
    readings_of,
    run,
    situation,
    solved,
    totals,
    trials,
    vector,
    weight,
    weights_of,
)


@given(st.integers(0, 10_000))
def test_the_stock_search_agrees_with_trying_every_choice(seed):
    rng = np.random.default_rng(seed)
    holes = np.sort(rng.choice(np.arange(0, 360, 15.0), rng.integers(5, 13), replace=False))
    stock = list(rng.choice([2.0, 5, 7, 10, 20], rng.integers(2, 4), replace=False))
    wanted = vector(*rng.uniform([5, 0], [40, 360]))
    slack, directions = 0.08 * abs(wanted), np.exp(1j * np.radians(holes))
    along = directions[(directions / wanted).real > 0]
    choices = np.array(list(itertools.product([0, *stock], repeat=len(along))))
    misses, counts, masses = np.abs(choices @ along - wanted), np.count_nonzero(choices, axis=1), choices.sum(axis=1)
    light = masses <= 1.5 * abs(wanted)
    close = light & (misses <= slack)

    pieces = from_stock(wanted, list(holes), stock, slack)
    miss = abs(sum(vector(each.mass_g, each.angle_deg) for each in pieces) - wanted)
    assert len({each.angle_deg for each in pieces}) == len(pieces)
    if close.any():
        fewest = close & (counts == counts[close].min())
        assert (len(pieces), miss <= slack) == (counts[close].min(), True)
        assert sum(each.mass_g for each in pieces) + 2 * miss == pytest.approx((masses + 2 * misses)[fewest].min())
    else:
        assert miss <= misses[light].min() + slack / 2


def test_the_largest_stock_search_ends_with_a_close_answer():
    pieces = from_stock(vector(1500, 17), list(np.arange(360.0)), list(np.linspace(1, 20, 32)), 7.5)
    assert abs(sum(vector(each.mass_g, each.angle_deg) for each in pieces) - vector(1500, 17)) <= 7.5


def test_pieces_oppose_one_another_only_where_nothing_else_comes_near():
    holes = list(np.arange(0, 360, 30.0))
    assert [each.mass_g for each in from_stock(47, holes, [5, 50], slack_g=3)] == [50]
    assert [(each.mass_g, each.angle_deg) for each in from_stock(vector(26, 15), holes, [50], slack_g=1)] == [
        (50, 90),
        (50, 300),
    ]


def test_advice_takes_few_pieces_and_offers_the_closer_fit_second():
    plane, offered = {"holes": 12, "stock_g": [5, 10, 20, 50]}, 0
    for seed in range(12):
        machine, unbalance = random_machine(seed)
        result = solved(fan(trials(machine, unbalance), plane=plane))
        advised, closer = result["next"]["weights"], result["closer_fit"]
        assert len(advised) <= 8
        assert sum(each["mass_g"] for each in advised) <= 1.5 * np.abs(unbalance).sum()
        if closer:
            offered += 1
            left = [np.abs(machine @ (unbalance + net(weights))).max() for weights in (advised, closer["weights"])]
            assert closer["worst_amplitude"] == pytest.approx(left[1], abs=1e-6)
            assert left[1] < left[0]
    assert offered >= 3


def test_masses_and_angles_are_as_fine_as_a_scale_and_a_protractor():
    assert solved(fan(trials()))["next"]["weights"] == [  # 39.05 g at 140.19°, and 40.31 g at 299.74°
        {"plane": "P1", "mass_g": 39.1, "angle_deg": 140},
        {"plane": "P2", "mass_g": 40.3, "angle_deg": 300},
    ]


def test_the_bound_is_for_the_weights_as_placed():
    (each,) = solved(situation("two-blades"))["predicted"]
    assert each["placed_amplitude"] == pytest.approx(0.375, abs=0.002)
    assert each["amplitude_90"] > 0.39
    assert (each["unit"], each["detection"]) == ("in/s", "peak")


def test_the_bound_covers_loads_that_no_one_weight_can_cure():
    def loaded(grams):
        idle, full = (readings_of([0.2 * (grams + each)], condition=name) for name, each in (("a", 30), ("b", 30j)))
        return {"rpm": 1480, "weights": weights_of([grams]), "readings": idle + full}

    for each in solved(fan([loaded(0), loaded(40)], points=1, planes=1))["predicted"]:
        assert each["amplitude_90"] > 0.2 * abs(30 - 30j) / 2


def test_removal_leads_with_what_is_left_to_drill():
    step = solved(situation("drilled-trial"))["next"]
    (piece,) = step["steps"]["goes_on"]
    assert (piece["mass_g"], piece["angle_deg"], piece["drill"]["count"]) == (-1.95, 83, 3)
    assert "drill 3 holes of 4 mm, 6.6 mm deep, spread over 9°" in step["message"]
    assert [each["mass_g"] for each in step["steps"]["stays"]] == [-1.5]


def test_new_holes_keep_clear_of_those_that_are_drilled():
    drill = {"fixing": "drill", "drill": {"diameter_mm": 12, "max_depth_mm": 20}}
    machine, unbalance = np.array([[0.2]]), np.array([45.0])
    sheet = fan(
        [run([0], machine, unbalance), run([0], machine, unbalance, really=[-15])], points=1, planes=1, plane=drill
    )
    sheet["runs"][1]["weights"] = [{"plane": "P1", "mass_g": -15, "angle_deg": 0}]
    pieces = solved(sheet)["next"]["steps"]["goes_on"]
    assert abs(sum(map(weight, pieces)) + 30) < 0.5
    assert all(4 < each["angle_deg"] < 356 for each in pieces)  # 1.5 diameters are 4.1°


@pytest.mark.parametrize(
    "plane", [{"holes": 7}, {"holes": [0, 50, 130, 170, 260, 300]}, {"holes": 12, "blocked_deg": [120, 150]}]
)
def test_placements_add_up_to_the_total_on_free_holes(plane):
    for each in solved(fan(trials(), plane=plane))["corrections"]:
        assert sum(map(weight, each["placements"])) == pytest.approx(weight(each["total"]), rel=0.04)
        assert all(
            piece["hole"] and piece["angle_deg"] not in plane.get("blocked_deg", []) for piece in each["placements"]
        )


def test_what_is_added_avoids_occupied_holes():
    second = solved(fan([run(), run((40, 0)), run((0, vector(20, 300)))], plane={"holes": 12}))["corrections"][1]
    assert 300 not in [piece["angle_deg"] for piece in second["add_placements"]]
    assert sum(map(weight, second["add_placements"])) == pytest.approx(weight(second["add"]), rel=0.01)


def test_the_prediction_is_for_what_will_really_be_fitted():
    result = solved(fan(trials(), plane={"holes": 4, "stock_g": [50]}))
    fitted = np.array([sum(map(weight, each["placements"])) for each in result["corrections"]])
    assert [each["placed_amplitude"] for each in result["predicted"]] == pytest.approx(
        np.abs(FAN @ (UNBALANCE + fitted))
    )
    assert "placement_misses" in codes(result)


def test_removal_goes_opposite_with_its_holes_and_caution():
    result = solved(fan(trials(), plane={"fixing": "drill", "drill": {"diameter_mm": 12, "max_depth_mm": 20}}))
    first = result["corrections"][0]
    (piece,) = first["placements"]
    assert (piece["mass_g"] < 0, weight(piece)) == (True, pytest.approx(totals(result)[0], rel=0.01))
    assert piece["drill"]["count"] == 3  # 39 g, and a full hole takes 17.8 g
    assert piece["drill"]["depth_mm"] == pytest.approx(14.7, abs=0.05)
    assert "cannot be undone" in first["caution"]


@given(st.floats(0.2, 9), st.floats(0, 360))
def test_a_ring_is_set_in_steps_within_its_range(mass, angle):
    unbalance, machine = np.array([vector(mass, angle)]), np.array([[1.0]])
    sheet = fan(trials(machine, unbalance, 5), points=1, planes=1, plane={"holes": 8, "fixing": "ring"}, rotor=None)
    pieces = solved(sheet)["corrections"][0]["placements"]
    assert abs(sum(map(weight, pieces)) + unbalance[0]) <= 0.1 + 0.02 * mass
    assert all(abs(each["mass_g"]) <= 5 and each["mass_g"] == round(each["mass_g"], 1) for each in pieces)
