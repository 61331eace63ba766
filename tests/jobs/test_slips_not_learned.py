"""A slip is named for what it is, and the next job does not inherit it."""

import numpy as np
import pytest

from tests.sheets import FAN, UNBALANCE, codes, fan, random_machine, readings_of, run, totals, trials, vector

NEXT_YEAR = np.array([25j, 40])


@pytest.fixture
def known(engineer):
    engineer.finish(fan([*trials(), run(-UNBALANCE)]))
    return engineer


def next_shot(member, machine=FAN):
    return totals(member.correction(member.open(fan([run(machine=machine, unbalance=NEXT_YEAR)]))))


@pytest.mark.parametrize(
    ("code", "slipped"),
    [("weights_missing", 0), ("weight_opposite", UNBALANCE[1]), ("angles_mirrored", -UNBALANCE[1].conj())],
)
def test_a_slip_in_one_plane_is_named_with_its_plane(known, code, slipped):
    job = known.open(fan([run(), run(-UNBALANCE, really=[-UNBALANCE[0], slipped])]))
    result = known.correction(job)
    assert (result["next"]["action"], codes(result)[0]) == ("inspect", code)
    assert "cause_unclear" not in codes(result)
    assert "plane P2" in result["findings"][0]["message"]
    known.post(f"jobs/{job}/close/")
    np.testing.assert_allclose(next_shot(known), -NEXT_YEAR, rtol=0.01)


def test_a_turn_that_no_further_run_bore_out_is_not_learned(known):
    known.finish(fan([run(machine=FAN * vector(1, 70)), run(-UNBALANCE * vector(1, 70), FAN * vector(1, 70))]))
    np.testing.assert_allclose(next_shot(known), -NEXT_YEAR, rtol=0.01)


def test_one_odd_job_does_not_outvote_a_history_but_two_do(known):
    known.finish(fan([*trials(), run(-UNBALANCE)]))
    odd = FAN * vector(0.5, 100)
    known.finish(fan(trials(odd)), weights_left_on=[])
    np.testing.assert_allclose(next_shot(known), -NEXT_YEAR, rtol=0.01)
    known.finish(fan(trials(odd)), weights_left_on=[])
    np.testing.assert_allclose(next_shot(known, odd), -NEXT_YEAR, rtol=0.02)


def with_drift(grams, machine, unbalance, drift):
    vibration = machine @ (unbalance + grams) + np.array([0, 0, drift, 0])
    return run(grams, machine, unbalance, readings=readings_of(vibration))


def test_a_drifting_probe_is_no_swapped_sensor_and_its_bound_widens(engineer):
    machine, unbalance = random_machine(3, points=4)
    found = run(machine=machine, unbalance=unbalance)

    def bounds():
        result = engineer.correction(engineer.open(fan([found], points=4)))
        np.testing.assert_allclose(totals(result), -unbalance, rtol=0.05)
        return np.array([each["amplitude_90"] for each in result["predicted"]])

    engineer.finish(fan(trials(machine, unbalance), points=4), weights_left_on=[])
    before, seen = bounds(), []
    for turn in (0, 140, 250):
        checks = [with_drift(-unbalance, machine, unbalance, vector(0.8, turn + each)) for each in (0, 110, 230)]
        job = engineer.finish(fan([found, *checks], points=4))
        seen += codes(engineer.correction(job))
    assert set(seen) == {"point_drifts", "does_not_repeat"}
    widening = bounds() / before
    assert widening[2] > max(1, 1.5 * np.delete(widening, 2).max())
