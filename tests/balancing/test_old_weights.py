"""Advice for a rotor that has pieces on it already. The fan needs 39.05 g at 140.2° in its first plane."""

import numpy as np
import pytest

from balancing import InputError
from tests.sheets import FAN, UNBALANCE, codes, fan, net, run, solved, totals, trials, vector, weight

MACHINE, FOUND = FAN[:1, :1], UNBALANCE[:1]


def piece(mass_g, angle_deg, **fields):
    return {"plane": "P1", "mass_g": mass_g, "angle_deg": angle_deg, **fields}


def job(*ledger, runs=None, **plane):
    runs = trials(MACHINE, FOUND) if runs is None else runs
    return fan(runs, points=1, planes=1, plane=plane, ledger=list(ledger))


def listed(step, part):
    return [(each["mass_g"], each["angle_deg"]) for each in step["steps"][part]]


def test_an_old_piece_comes_off_where_that_leaves_fewer():
    result = solved(job(piece(30, 90, fixing="bolt")))
    step, both = result["next"], vector(30, 90) - FOUND[0]
    assert (listed(step, "stays"), listed(step, "comes_off")) == ([], [(40, 0), (30, 90)])
    assert weight(step["steps"]["goes_on"][0]) == pytest.approx(both, rel=0.01)
    assert step["weights"][0] == piece(-30, 90)
    assert "30 g at 90° in plane P1 (from an earlier job)" in step["message"]
    assert [each["takes_off"] for each in result["corrections"][0]["placements"]] == [True, False]
    np.testing.assert_allclose(totals(result), -FOUND, rtol=1e-6)


@pytest.mark.parametrize(
    ("old", "comes_off"),
    [
        (piece(30, 90, fixing="weld"), False),
        (piece(30, 90, fixing="weld", stays=False), True),
        (piece(30, 90, fixing="bolt", stays=True), False),
        (piece(-30, 270, fixing="drill"), False),
        (piece(900, 90, fixing="bolt"), False),  # refitting so much would err by more than the job allows
    ],
)
def test_what_stays_unless_the_user_says_otherwise(old, comes_off):
    step = solved(job(old))["next"]
    assert any(each["old"] for each in step["steps"]["comes_off"]) == comes_off
    assert net(step["weights"])[0] == pytest.approx(-FOUND[0], rel=0.02)


def test_neither_a_trial_nor_a_correction_fills_a_full_hole():
    welded = [piece(10, angle, fixing="weld") for angle in (0, 120, 150)]
    trial = solved(job(*welded, runs=[run([0], MACHINE, FOUND)], holes=12))["next"]
    assert [each["angle_deg"] for each in trial["weights"]] == [30]
    correction = solved(job(*welded, holes=12))["next"]
    assert [each["angle_deg"] for each in correction["weights"]] == [90, 180]
    assert len(correction["steps"]["stays"]) == 3


def test_a_cap_counts_what_is_there():
    result = solved(job(piece(30, 0, fixing="weld"), max_mass_g=50))
    assert abs(net(result["next"]["weights"])[0]) == pytest.approx(20, abs=0.11)
    assert "cap_used_up" in codes(result)
    bolted = solved(job(piece(30, 0, fixing="bolt"), max_mass_g=50))
    assert net(bolted["next"]["weights"])[0] == pytest.approx(-FOUND[0], rel=0.02)


def test_a_piece_at_another_radius_is_taken_off_at_that_radius():
    step = solved(job(piece(60, 90, radius_mm=125)))["next"]
    assert step["weights"][0] == piece(-60, 90, radius_mm=125)
    assert weight(step["weights"][1]) == pytest.approx(vector(30, 90) - FOUND[0], rel=0.01)


def test_a_trim_leaves_off_what_came_off_and_disturbs_nothing_else():
    sheet = job(piece(30, 90)) | {"target_amplitude": 0.5}
    advised = solved(sheet)["next"]["weights"]
    sheet["runs"].append(run([0], MACHINE, FOUND, really=net(advised)[:1] + 4) | {"weights": advised})
    step = solved(sheet)["next"]
    assert (step["action"], step["weights"][:2], listed(step, "comes_off")) == ("trim", advised, [])


def test_an_old_piece_that_was_not_taken_off_is_named():
    sheet = fan(trials(), ledger=[piece(30, 90)])
    advised = solved(sheet)["next"]["weights"]
    sheet["runs"].append(run(really=net(advised) + np.array([vector(30, 90), 0])) | {"weights": advised})
    result = solved(sheet)
    assert (codes(result)[0], result["next"]["action"]) == ("old_weight_left_on", "inspect")


def test_a_piece_that_states_no_fixing_is_welded_like_its_plane():
    assert listed(solved(job(piece(30, 90), fixing="weld"))["next"], "stays") == [(30, 90)]


def test_a_run_that_lists_a_weight_in_a_full_hole_is_told_so():
    assert "hole_is_full" in codes(solved(job(piece(30, 0), holes=12)))


def test_a_ledger_names_planes_of_its_sheet():
    with pytest.raises(InputError, match=r"ledger\.0\.plane"):
        solved(job(piece(30, 90) | {"plane": "P9"}))
