import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing.stock import from_stock
from tests.sheets import FAN, UNBALANCE, codes, fan, run, solved, totals, trials, vector, weight


@given(st.integers(0, 10_000))
def test_the_stock_search_agrees_with_trying_every_choice(seed):
    rng = np.random.default_rng(seed)
    holes = sorted(rng.choice(np.arange(0, 360, 15.0), rng.integers(3, 9), replace=False))
    stock, wanted = (
        list(rng.choice([2.0, 5, 7, 10, 20], rng.integers(1, 4), replace=False)),
        vector(*rng.uniform([1, 0], [40, 360])),
    )
    choices = np.array(list(itertools.product([0, *stock], repeat=len(holes))))
    misses, counts = np.abs(choices @ np.exp(1j * np.radians(holes)) - wanted), np.count_nonzero(choices, axis=1)
    close = misses <= 0.005 * abs(wanted)
    best = misses[close & (counts == counts[close].min())].min() if close.any() else misses.min()
    pieces = from_stock(wanted, holes, stock)
    assert abs(sum(vector(each.mass_g, each.angle_deg) for each in pieces) - wanted) == pytest.approx(best, abs=1e-6)
    assert len({each.angle_deg for each in pieces}) == len(pieces)


def test_the_largest_stock_search_ends_with_a_close_answer():
    pieces = from_stock(vector(1500, 17), list(np.arange(360.0)), list(np.linspace(1, 20, 32)))
    assert abs(sum(vector(each.mass_g, each.angle_deg) for each in pieces) - vector(1500, 17)) <= 7.5


@pytest.mark.parametrize(
    "plane", [{"holes": 7}, {"holes": [0, 50, 130, 170, 260, 300]}, {"holes": 12, "blocked_deg": [120, 150]}]
)
def test_placements_add_up_to_the_total_on_free_holes(plane):
    for each in solved(fan(trials(), plane=plane))["corrections"]:
        assert sum(map(weight, each["placements"])) == pytest.approx(weight(each["total"]))
        assert all(
            piece["hole"] and piece["angle_deg"] not in plane.get("blocked_deg", []) for piece in each["placements"]
        )


def test_what_is_added_avoids_occupied_holes():
    second = solved(fan([run(), run((40, 0)), run((0, vector(20, 300)))], plane={"holes": 12}))["corrections"][1]
    assert 300 not in [piece["angle_deg"] for piece in second["add_placements"]]
    assert sum(map(weight, second["add_placements"])) == pytest.approx(weight(second["add"]))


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
    assert (piece["mass_g"] < 0, weight(piece)) == (True, pytest.approx(totals(result)[0]))
    assert piece["drill"]["count"] == 3  # 39 g, and a full hole takes 17.8 g
    assert piece["drill"]["depth_mm"] == pytest.approx(14.7, abs=0.05)
    assert "cannot be undone" in first["caution"]


@given(st.floats(0.2, 9), st.floats(0, 360))
def test_a_ring_is_set_in_steps_within_its_range(mass, angle):
    unbalance, machine = np.array([vector(mass, angle)]), np.array([[1.0]])
    sheet = fan(trials(machine, unbalance, 5), points=1, planes=1, plane={"holes": 8, "fixing": "ring"}, rotor=None)
    pieces = solved(sheet)["corrections"][0]["placements"]
    assert abs(sum(map(weight, pieces)) + unbalance[0]) <= 0.1
    assert all(abs(each["mass_g"]) <= 5 and each["mass_g"] == round(each["mass_g"], 1) for each in pieces)
