"""What is learned, from whom, and how it is taken back."""

from uuid import uuid4

import numpy as np
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from balancing.simulation import SimulatedRotor, World, design
from tests.sheets import FAN, UNBALANCE, codes, fan, run, totals, trials, vector, weight


def shot(member, machine=FAN, **fields):
    return member.correction(member.open(fan([run(machine=machine)], **fields)))


def doubt(result):
    return sum(each["uncertainty_per_g"] for each in result["coefficients"]["values"])


def test_check_runs_refine_the_coefficients(engineer):
    engineer.finish(fan(trials()))
    before = shot(engineer)
    engineer.finish(fan([run(), run(-UNBALANCE)]))
    after = shot(engineer)
    assert doubt(after) < doubt(before)
    assert after["predicted"][0]["amplitude_90"] < before["predicted"][0]["amplitude_90"]


def test_a_sister_needs_no_trial_runs_but_is_less_sure(engineer):
    engineer.finish(fan(trials(), kind="Fan"))
    sister = shot(engineer, tag="FAN-2", kind="Fan")
    np.testing.assert_allclose(totals(sister), -UNBALANCE, rtol=1e-4)
    assert sister["coefficients"]["source"] == "type"
    assert "sister machine FAN-1" in sister["coefficients"]["origin"]
    assert doubt(sister) > 1.5 * doubt(shot(engineer))


@pytest.mark.parametrize("other", [{"kind": "Pump"}, {"kind": None}, {"rotor": {"mass_kg": 200}}])
def test_an_unlike_machine_is_no_sister(engineer, other):
    engineer.finish(fan(trials(), kind="Fan"))
    assert shot(engineer, **{"tag": "FAN-2", "kind": "Fan"} | other)["next"]["action"] == "trial"


def test_sisters_that_disagree_lead_to_a_trial_and_say_why(engineer):
    for number, turn in enumerate([0, 70, -60]):
        engineer.finish(fan(trials(FAN * vector(1, turn)), tag=f"OLD-{number}", kind="Fan"))
    result = shot(engineer, kind="Fan")
    assert (result["next"]["action"], codes(result), result["corrections"]) == ("trial", ["coefficients_uncertain"], [])
    assert "sister machines" in result["next"]["message"]


def test_a_moved_tach_mark_is_mended_from_the_first_check_run_and_for_the_next_job(engineer):
    engineer.finish(fan(trials()))
    moved = FAN * vector(1, 90)
    job = engineer.open(fan([run(machine=moved)], target_amplitude=1))
    engineer.create(f"jobs/{job}/runs/", run(totals(engineer.correction(job)), moved))
    result = engineer.correction(job)
    assert codes(result)[0] == "phase_reference_moved"
    np.testing.assert_allclose(totals(result), -UNBALANCE, rtol=0.02)
    engineer.create(f"jobs/{job}/runs/", run(totals(result), moved))
    engineer.post(f"jobs/{job}/close/")
    np.testing.assert_allclose(totals(shot(engineer, moved)), -UNBALANCE, rtol=0.02)


def test_a_run_explained_by_a_mistake_is_not_learned_from(engineer):
    engineer.finish(fan([*trials(), run(-UNBALANCE, really=UNBALANCE)]))
    assert len(engineer.all("coefficient-sets/")[0]["runs"]) == 3
    np.testing.assert_allclose(totals(shot(engineer)), -UNBALANCE, rtol=1e-4)


def test_voiding_a_run_supersedes_what_was_learned_from_it(engineer):
    runs = [*trials(), run((0, 40), really=(0, 46), id=str(uuid4()))]
    engineer.finish(fan(runs))
    waiting = engineer.open(fan([run()]))
    engineer.post(f"runs/{runs[-1]['id']}/void/", {"reason": "Weighed wrongly"})
    assert [each["state"] for each in engineer.all("coefficient-sets/")] == ["active", "superseded"]
    np.testing.assert_allclose(totals(engineer.correction(waiting)), -UNBALANCE, rtol=1e-4)


@pytest.mark.parametrize("way", ["retire", "overhaul"])
def test_an_engineer_can_withdraw_a_rotors_history(engineer, technician, way):
    engineer.finish(fan(trials()))
    waiting, (stored,) = engineer.open(fan([run()])), engineer.all("coefficient-sets/")
    route, body, status = {
        "retire": (f"coefficient-sets/{stored['id']}/retire/", {"reason": "Loose foot"}, 200),
        "overhaul": ("overhauls/", {"rotor": stored["rotor"], "note": "New bearings"}, 201),
    }[way]
    technician.post(route, body, 403)
    engineer.post(route, body, status)
    assert engineer.correction(waiting)["next"]["action"] == "trial"


def test_an_exported_set_serves_another_installation(engineer, outsider):
    engineer.finish(fan(trials()))
    document = engineer.get(f"coefficient-sets/{engineer.all('coefficient-sets/')[0]['id']}/export/")
    assert outsider.create("coefficient-sets/", document)["id"] == outsider.post("coefficient-sets/", document)["id"]
    np.testing.assert_allclose(totals(shot(outsider)), -UNBALANCE, rtol=1e-4)
    assert (
        outsider.refusal("coefficient-sets/", document | {"id": None, "coefficients": document["coefficients"][1:]})[0]
        == "coefficients"
    )


@pytest.mark.parametrize(("visit", "low", "high"), [(0.01, 0, 0.045), (0.15, 0.09, 0.25)])
def test_the_spreads_follow_the_organizations_own_machines(engineer, visit, low, high):
    rng, world = np.random.default_rng(3), World(visit=visit, reading=0.01, floor=0.02, fitting=0.01)
    machine = design(rng, 2, 2)
    assert engineer.get("spreads/").items() >= {"reading": 0.04, "visit": 0.06, "sister": 0.15, "jobs": 0}.items()
    for _ in range(8):
        rotor = SimulatedRotor.found_at(8, rng, world, machine)
        runs = [rotor.run(rotor.weights(np.array(grams))) for grams in ([0, 0], [50, 0], [0, 50], -rotor.unbalance)]
        engineer.finish(rotor.sheet(machine=fan()["machine"], runs=runs))
    spreads = engineer.get("spreads/")
    assert spreads["reading"] < 0.03
    assert low < spreads["visit"] < high


@pytest.mark.long
def test_a_correction_reads_no_more_as_the_history_grows(engineer):
    def cost():
        with CaptureQueriesContext(connection) as queries:
            result = shot(engineer)
        return len(queries), len(result["coefficients"]["sets"])

    costs = []
    for count in (13, 3):
        for _ in range(count):
            engineer.finish(fan(trials()))
        shot(engineer)
        costs.append(cost())
    assert costs[0] == costs[1]
    assert weight(shot(engineer)["corrections"][0]["total"]) == pytest.approx(-UNBALANCE[0], rel=1e-4)


def test_a_check_run_that_nothing_explains_gives_no_huge_weights_and_teaches_nothing(engineer):
    engineer.finish(fan(trials()))
    spreads = engineer.get("spreads/")
    for share in (0.1, 0.3):
        job = engineer.finish(fan([run(), run(-UNBALANCE, really=-share * UNBALANCE)]))
        step = engineer.correction(job)["next"]
        assert step["action"] == "inspect"
        assert max(each["mass_g"] for each in step["weights"]) < 3 * abs(UNBALANCE).max()
    assert (engineer.get("spreads/"), len(engineer.all("coefficient-sets/"))) == (spreads, 1)


def test_a_mistyped_trial_does_not_reach_the_store(engineer):
    runs = [*trials(), run(-UNBALANCE)]
    runs[1]["readings"][0]["amplitude"] *= 10
    result = engineer.correction(engineer.finish(fan(runs)))
    assert (codes(result)[0], result["verdict"]["status"]) == ("reading_mistyped", "unverified")
    assert engineer.all("coefficient-sets/") == []
