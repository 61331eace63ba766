"""Each rotor knows what is on it."""

import json
from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from assets.models import Rotor
from tests.exchange.test_imports import store
from tests.jobs.test_reports import text_of
from tests.sheets import UNBALANCE, codes, fan, net, run, trials
from tests.speed import in_long_runs

BOLTED = {"holes": 12, "stock_g": [5, 10, 20, 50], "fixing": "bolt"}


def piece(mass_g, angle_deg, plane="P1", **fields):
    return {"plane": plane, "mass_g": mass_g, "angle_deg": angle_deg, **fields}


def route(member):
    return f"rotors/{member.all('rotors/')[0]['id']}/ledger/"


def on_rotor(member):
    return [(each["plane"], each["mass_g"], each["angle_deg"]) for each in member.get(route(member))["pieces"]]


def leave(member, *weights, **fields):
    return member.finish(fan([run()], **{"plane": BOLTED} | fields), weights_left_on=weights)


def test_a_closed_job_enters_what_it_left_and_what_it_took_off(engineer):
    first = leave(engineer, piece(20, 30), piece(10, 60, "P2"))
    entry = engineer.get(route(engineer))["pieces"][0]
    assert entry | {"fitted_at": None} == piece(
        20, 30, radius_mm=250, fixing="bolt", stays=None, job=first, fitted_at=None
    )
    leave(engineer, piece(-20, 30), piece(50, 30))
    assert on_rotor(engineer) == [("P2", 10, 60), ("P1", 50, 30)]
    assert [len(each["pieces"]) for each in engineer.all("ledger-revisions/")] == [2, 2]


def test_a_job_carries_the_ledger_so_that_its_sheet_gives_the_same_answer(engineer):
    leave(engineer, piece(20, 120), piece(20, 150))
    job = engineer.open(fan(trials(), plane=BOLTED))
    sheet = engineer.get(f"jobs/{job}/sheet/")
    assert [each["angle_deg"] for each in sheet["ledger"]] == [120, 150]
    assert engineer.post("solve/", sheet)["next"] == engineer.correction(job)["next"]
    assert engineer.post("jobs/", sheet)["id"] == engineer.post("jobs/", sheet | {"ledger": None})["id"] == job


@pytest.mark.parametrize("plane", [BOLTED, *in_long_runs({"holes": 12}, {})], ids=["stock", "holes", "anywhere"])
def test_over_eight_visits_the_weights_do_not_pile_up(engineer, plane):
    rng = np.random.default_rng(3)
    for _ in range(8):
        found = 35 * np.exp(2j * np.pi * rng.random(2))
        job, weights = engineer.open(fan(plane=plane, target_amplitude=1.0)), []
        for _ in range(6):
            engineer.create(f"jobs/{job}/runs/", run(net(weights), unbalance=found) | {"weights": weights})
            if (step := engineer.correction(job)["next"])["action"] == "done":
                break
            weights = step["weights"]
        assert engineer.post(f"jobs/{job}/close/")["outcome"] == "balanced"
        pieces = on_rotor(engineer)
        assert len(pieces) == len({(name, angle) for name, _, angle in pieces}) <= (10 if "stock_g" in plane else 6)
        assert all(mass > 0 for _, mass, _ in pieces)


def test_closing_a_job_again_changes_only_the_difference(engineer):
    leave(engineer, piece(5, 0))
    job = leave(engineer, piece(-5, 0), piece(20, 30), piece(10, 60))
    engineer.post(f"jobs/{job}/reopen/")
    assert on_rotor(engineer) == [("P1", 20, 30), ("P1", 10, 60)]
    engineer.post(f"jobs/{job}/close/", {"weights_left_on": [piece(20, 30), piece(10, 90)]})
    assert sorted(on_rotor(engineer)) == [("P1", 5, 0), ("P1", 10, 90), ("P1", 20, 30)]


def test_another_setup_counts_the_same_pieces_the_other_way(engineer):
    leave(engineer, piece(20, 30))
    mirrored = fan(plane=BOLTED)
    mirrored["setup"] |= {"name": "Other", "weight_angles": "with_rotation"}
    job = engineer.open(mirrored)
    assert engineer.get(f"jobs/{job}/sheet/")["ledger"][0]["angle_deg"] == 330
    engineer.post(f"jobs/{job}/close/", {"weights_left_on": [piece(-20, 330)]})
    assert on_rotor(engineer) == []


def test_an_engineer_corrects_it_with_history_and_open_jobs_follow(engineer, technician):
    leave(engineer, piece(20, 30))
    job = engineer.open(fan([run()], plane=BOLTED))
    assert technician.correction(job)["next"]["weights"] == [piece(50, 0)]
    body = {"pieces": [piece(20, 0, fixing="weld")], "reason": "It is in hole 1.", "revision": 1}
    technician.post(route(engineer), body, status=403)
    assert engineer.refusal(route(engineer), body | {"pieces": [piece(20, 0, "P9")]})[0] == "pieces.0.plane"
    assert engineer.post(route(engineer), body)["revision"] == 2
    assert engineer.refusal(route(engineer), body, status=409)[0] == "revision"
    assert technician.correction(job)["next"]["weights"] == [piece(50, 30)]
    newest, oldest = engineer.all("ledger-revisions/")
    assert (newest["reason"], "engineer" in newest["by"], oldest["pieces"][0]["angle_deg"]) == (
        body["reason"],
        True,
        30,
    )


def test_a_job_hears_that_another_left_weights_meanwhile(engineer):
    begun, waiting = engineer.open(fan([run()], plane=BOLTED)), engineer.open(fan(plane=BOLTED))
    leave(engineer, piece(20, 0))
    result = engineer.correction(begun)
    assert (codes(result)[0], result["next"]["action"]) == ("ledger_changed", "inspect")
    assert len(engineer.get(f"jobs/{waiting}/sheet/")["ledger"]) == 1


def test_a_weight_that_the_rotor_cannot_carry_stays_out_of_it(engineer):
    job = leave(engineer, piece(9e6, 30), piece(10, 60))
    assert (on_rotor(engineer), "weight_impossible" in codes(engineer.correction(job))) == ([("P1", 10, 60)], True)


def test_a_first_sheet_starts_the_ledger_and_a_later_one_that_differs_is_told_so(engineer):
    engineer.open(fan(plane=BOLTED, ledger=[piece(20, 30)]))
    assert on_rotor(engineer) == [("P1", 20, 30)]
    job = engineer.open(fan(plane=BOLTED, ledger=[]))
    assert (codes(engineer.correction(job)), on_rotor(engineer)) == (["ledger_differs"], [("P1", 20, 30)])


def test_an_overhaul_keeps_what_stayed_and_by_default_only_removed_material(engineer):
    leave(engineer, piece(20, 30), piece(10, 60), piece(-4, 75))
    ledger = engineer.get(route(engineer))
    overhaul = {"rotor": ledger["rotor"], "note": "New bearings"}
    assert engineer.refusal("overhauls/", overhaul | {"weights_stayed": [{}]})[0] == "weights_stayed.0.plane"
    engineer.create("overhauls/", overhaul | {"weights_stayed": ledger["pieces"][1:]})
    assert on_rotor(engineer) == [("P1", 10, 60), ("P1", -4, 75)]
    engineer.create("overhauls/", overhaul)
    assert on_rotor(engineer) == [("P1", -4, 75)]


def test_the_admins_overhaul_asks_what_stayed(engineer):
    leave(engineer, piece(20, 30), piece(10, 60))
    form = {"rotor": Rotor.unscoped.get().pk, "note": "New bearings"}
    asked = engineer.admin.post("/admin/jobs/overhaul/add/", form)
    assert (b"Tick those that stayed" in asked.content, engineer.all("overhauls/")) == (True, [])
    shown = asked.context_data["adminform"].form["asked_about"].value()
    engineer.admin.post("/admin/jobs/overhaul/add/", form | {"asked_about": shown, "stayed": [1]})
    assert on_rotor(engineer) == [("P1", 10, 60)]


def test_imported_history_counts_unless_someone_has_looked_since(engineer):
    def past(days, weight):
        at = (timezone.now() - timedelta(days=days)).isoformat()
        job = {"sheet": fan([run(measured_at=at)]), "closed": {"at": at, "weights_left_on": [weight]}}
        store(engineer, "sheets", json.dumps(job).encode())

    past(300, piece(20, 30))
    assert on_rotor(engineer) == [("P1", 20, 30)]
    engineer.post(route(engineer), {"pieces": [], "reason": "It is bare."})
    past(200, piece(10, 60))
    assert on_rotor(engineer) == []


def test_pieces_follow_a_plane_that_is_renamed_and_keep_their_radius(engineer):
    leave(engineer, piece(20, 30))
    plane = next(each for each in engineer.all("planes/") if each["name"] == "P1")
    engineer.patch(f"planes/{plane['id']}/", {"name": "DE", "radius_mm": 300})
    (entry,) = engineer.get(route(engineer))["pieces"]
    assert (entry["plane"], entry["radius_mm"]) == ("DE", 250)


def test_sync_the_trend_and_the_report_serve_it(engineer, technician):
    leave(engineer, piece(20, 30))
    cursor = technician.post("sync/", {})["cursor"]
    job = engineer.finish(
        fan([*trials(), run(-UNBALANCE)], plane=BOLTED), weights_left_on=[piece(-20, 30), piece(50, 150)]
    )
    (machine,) = (each for each in technician.post("sync/", {"cursor": cursor})["changes"] if each["kind"] == "machine")
    (pulled,) = machine["data"]["rotors"][0]["ledger"]["pieces"]
    assert (pulled["mass_g"], pulled["job"]) == (50, job)
    assert engineer.get(f"machines/{machine['id']}/trend/")["ledgers"][0]["pieces"] == [pulled]
    text = text_of(engineer.get(f"jobs/{job}/report/"))
    for words in ("Taken off P1: 20 g at 30°", "Fitted in P1: 50 g at 150°", "left on the rotor", "rotation"):
        assert words in text
