"""Coefficients and readings at other speeds, on simulated machines that obey mechanics."""

import json
from datetime import timedelta

import numpy as np
import pytest

from balancing.simulated_mechanics import SprungMachine
from tests.exchange.test_imports import store
from tests.fleet.test_fleet import NOW, entry, send
from tests.sheets import UNBALANCE, codes, fan, readings_of, run, totals, trials, vector

STIFF, ON_ISOLATORS = SprungMachine(), SprungMachine(supports=(0.22, 0.25))


def at(machine, rpm):
    return machine.coefficients(rpm) * 0.2 / np.abs(machine.coefficients()).max()


def balanced(member, machine, *speeds, **fields):
    for rpm in speeds:
        runs = [*trials(at(machine, rpm), rpm=rpm), run(-UNBALANCE, at(machine, rpm), rpm=rpm)]
        member.finish(fan(runs, **fields))


def shot(member, machine, rpm, **fields):
    sheet = fan([run(machine=at(machine, rpm), rpm=rpm)], target_amplitude=0.1, **fields)
    return member.correction(member.open(sheet))


def left(result):
    return np.linalg.norm(totals(result) + UNBALANCE) / np.linalg.norm(UNBALANCE)


@pytest.mark.parametrize("machine", [STIFF, ON_ISOLATORS], ids=["stiff", "on isolators"])
def test_the_curve_is_learned_as_sets_gather(engineer, machine):
    balanced(engineer, machine, 1480)
    first, far = shot(engineer, machine, 1350), shot(engineer, machine, 1200)
    assert (first["next"]["action"], codes(first)) == ("correct", ["coefficients_speed_differs"])
    assert "measured at 1480 rpm, and are carried to 1350 rpm" in first["coefficients"]["origin"]
    assert left(first) < 0.2
    assert far["chance_of_target"] <= first["chance_of_target"]
    balanced(engineer, machine, 1050)
    assert left(shot(engineer, machine, 1200)) < min(0.06, left(far))


def test_a_sister_takes_its_types_curve(engineer):
    balanced(engineer, ON_ISOLATORS, 1480, 1000, tag="OLD", kind="Fan")
    balanced(engineer, ON_ISOLATORS, 1480, kind="Fan")
    assert left(shot(engineer, ON_ISOLATORS, 1100, kind="Fan")) < 0.15


def test_nothing_is_carried_across_a_known_resonance(engineer):
    balanced(engineer, STIFF, 1480)
    rotor = engineer.all("rotors/")[0]["id"]
    assert engineer.refusal(f"rotors/{rotor}/", {"resonances_rpm": [-5]}, method="PATCH")[0].startswith("resonances")
    engineer.patch(f"rotors/{rotor}/", {"resonances_rpm": [1380]})
    result = shot(engineer, STIFF, 1280)
    assert (result["next"]["action"], codes(result)) == ("trial", ["coefficients_not_used"])
    assert "resonance near 1380 rpm" in result["findings"][0]["message"]
    assert left(shot(engineer, STIFF, 1480)) < 1e-3


def test_nothing_is_carried_towards_a_resonance_that_the_sets_suggest(engineer):
    resonant = SprungMachine(supports=(0.85, 0.85))
    balanced(engineer, resonant, 900, 1480)
    result = shot(engineer, resonant, 1200)
    assert (result["next"]["action"], result["corrections"]) == ("trial", [])
    assert "resonance" in result["findings"][0]["message"]


def test_a_speed_at_which_a_job_met_a_resonance_is_remembered(engineer):
    balanced(engineer, STIFF, 1480)
    shaky = [run(machine=at(STIFF, 1300) * each, rpm=rpm) for rpm, each in ((1300, 1), (1315, vector(1.6, 40)))]
    assert "near_resonance" in codes(engineer.correction(engineer.finish(fan(shaky))))
    assert codes(shot(engineer, STIFF, 1200)) == ["coefficients_not_used"]


@pytest.mark.parametrize("sense", ["lag", "lead"])
def test_routine_readings_at_any_speed_give_a_trend_and_weights(engineer, sense):
    """The unbalance grows evenly, and no two readings share a speed."""
    machine = SprungMachine(supports=(1.9, 2), loss=0.3)
    for rpm in (1480, 1050):
        long_ago = (NOW - timedelta(days=100)).isoformat()
        sheet = fan(trials(at(machine, rpm), rpm=rpm, measured_at=long_ago))
        sheet["setup"]["phase"] = sense
        for reading in (reading for each in sheet["runs"] for reading in each["readings"] if sense == "lead"):
            reading["phase_deg"] *= -1
        closed = {"at": long_ago, "weights_left_on": []}
        store(engineer, "sheets", json.dumps({"sheet": sheet, "closed": closed}).encode())
    shown = np.conj if sense == "lead" else np.asarray
    speeds, shares = [1100, 1400, 1160, 1480, 1230, 1080, 1320], np.linspace(0.1, 0.7, 7)
    entries = [
        entry(60 - 10 * week, UNBALANCE, rpm=rpm, readings=readings_of(shown(at(machine, rpm) @ (share * UNBALANCE))))
        for week, (rpm, share) in enumerate(zip(speeds, shares, strict=True))
    ]
    send(engineer, *entries)
    trend = engineer.get(f"machines/{engineer.all('machines/')[0]['id']}/trend/")
    routine = [each for each in trend["points"][0]["samples"] if each["source"] == "routine"]
    compared = [vector(each["compared_amplitude"], each["compared_phase_deg"]) for each in routine]
    np.testing.assert_allclose(compared, shown(shares * (at(machine, 1320) @ UNBALANCE)[0]), rtol=0.06)
    assert [each["rpm"] for each in routine] == speeds
    assert trend["state"]["pattern"] == "build_up"
    np.testing.assert_allclose(totals(trend["advice"][0]["result"]), -0.7 * UNBALANCE, rtol=0.08)
