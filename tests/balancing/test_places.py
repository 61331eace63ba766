"""Angles as the trade says them, and planes that limit each position."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balancing import InputError, read_sheet
from tests.sheets import UNBALANCE, codes, fan, net, run, solved, trials


def said(at, rotation="clockwise", angles="with_rotation", side=None, earlier=(), **plane):
    sheet = fan([*earlier, run() | {"weights": [{"plane": "P1", "mass_g": 5, "at": at}]}])
    sheet["planes"][0] |= plane | {"viewed_from": side}
    sheet["rotor"]["rotation"], sheet["setup"]["weight_angles"] = rotation, angles
    return read_sheet(sheet).runs[-1].weights[0].angle_deg


@pytest.mark.parametrize(
    ("rotation", "angles", "side", "expected"),
    [
        ("clockwise", "with_rotation", None, 135),
        ("clockwise", "against_rotation", None, 225),
        ("counterclockwise", "against_rotation", None, 135),
        ("clockwise", "with_rotation", "non_drive_end", 225),  # from there it turns the other way
        ("clockwise", "against_rotation", "non_drive_end", 135),
    ],
)
def test_the_clock_is_read_from_where_one_stands(rotation, angles, side, expected):
    assert said("4:30", rotation, angles, side) == expected


def test_numbers_and_degrees_from_the_trial():
    assert [said("Blade 3", holes=8), said("#2", holes=[10, 100, 200]), said("hole 1", holes=5)] == [90, 100, 0]
    assert [said(at, earlier=[run(), run((40j, 0))]) for at in ("trial+40", "T - 100,5°", "trial")] == [130, 349.5, 90]


@pytest.mark.parametrize(
    ("at", "options", "words"),
    [
        ("3:00", {"rotation": None}, "rotation"),
        ("13:00", {}, "such as"),
        ("blade 9", {"holes": 8}, "1 to 8"),
        ("blade 0", {"holes": 8}, "1 to 8"),
        ("hole 1", {}, "no holes"),
        ("trial+10", {}, "no trial yet"),
        (90, {}, "in quotes"),
    ],
)
def test_a_place_that_could_mean_something_else_is_refused(at, options, words):
    with pytest.raises(InputError) as refusal:
        said(at, **options)
    assert (refusal.value.faults[0].field, words in refusal.value.faults[0].message) == ("runs.0.weights.0.at", True)


@settings(max_examples=150)
@given(st.text("0123456789:+-# .,°tTrialbdeho'ck٣", max_size=12))
def test_any_text_is_a_place_or_a_refusal(at):
    try:
        angle = said(at, holes=12, earlier=[run((5, 0))])
    except InputError:
        angle = 0
    assert 0 <= angle < 360


@pytest.mark.parametrize(("phase", "by_blade"), [("lag", 90), ("lead", 270)])
def test_a_reading_by_the_clock_is_the_instruments_phase_and_by_blade_the_high_spots_place(phase, by_blade):
    readings = [{"point": "S1", "amplitude": 1, "at": "7:15"}, {"point": "S2", "amplitude": 1, "at": "blade 2"}]
    sheet = fan([run() | {"readings": readings}], plane={"holes": 4})
    sheet["setup"]["phase"] = phase
    assert [each.phase_deg for each in read_sheet(sheet).runs[0].readings] == [217.5, by_blade]


@pytest.mark.parametrize(("style", "side"), [*product(["clock", "from_trial"], ["drive_end", "non_drive_end"])])
def test_advice_that_is_fitted_and_recorded_in_the_trades_words_is_the_same_advice(style, side):
    sheet = fan([run(), run((40j, 0)), run((0, -40))], plane={"viewed_from": side}, angles_as=style)
    sheet["rotor"]["rotation"] = "clockwise"
    step = solved(sheet)["next"]
    listed = [{name: each[name] for name in ("plane", "mass_g", "at")} for each in step["steps"]["goes_on"]]
    again = solved(sheet | {"runs": [*sheet["runs"], run(-UNBALANCE) | {"weights": listed}]})
    assert (again["assumed_weights"], listed[0]["at"] in step["message"]) == (step["weights"], True)


@pytest.mark.parametrize("seed", range(12))
def test_no_position_gets_more_than_it_may_hold(seed):
    rng = np.random.default_rng(seed)
    holes, most = int(rng.choice([8, 12, 18, 24])), float(rng.choice([12, 15.5, 20]))
    unbalance = rng.uniform(0.5, 0.25 * holes, 2) * most * np.exp(2j * np.pi * rng.random(2))
    plane = {"holes": holes, "max_piece_g": most, "stock_g": [2, 4, 6, 8, 12, 25] if seed % 3 == 0 else None}
    for runs in (trials(unbalance=unbalance)[:1], trials(unbalance=unbalance)):
        weights = solved(fan(runs, plane=plane))["next"]["weights"]
        assert 0 < max(each["mass_g"] for each in weights) <= most
        assert len({(each["plane"], each["angle_deg"]) for each in weights}) == len(weights)
    assert seed % 3 == 0 or (np.abs(net(weights) + unbalance) <= np.maximum(0.05 * np.abs(unbalance), 2)).all()


def test_a_position_that_was_overloaded_is_named():
    assert "position_overloaded" in codes(solved(fan(trials(), plane={"holes": 12, "max_piece_g": 30})))
