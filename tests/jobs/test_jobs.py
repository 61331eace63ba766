"""A job's life, through the API."""

from uuid import uuid4

import numpy as np
import pytest
from django.apps import apps

from accounts.models.base import KeptError
from balancing import __version__
from jobs.models import Correction, Reading, Run
from tests.sheets import MULCHER_TOTALS, UNBALANCE, assert_totals, codes, fan, mulcher, run, situation, totals, trials


def row_counts():
    return {model: model._base_manager.count() for model in apps.get_models()}


def test_the_mulcher_run_by_run(engineer):
    sheet = mulcher()
    job = engineer.open(sheet | {"runs": []})
    actions = []
    for each in sheet["runs"]:
        actions.append(engineer.correction(job)["next"]["action"])
        engineer.create(f"jobs/{job}/runs/", each)
    assert actions == ["measure", "trial", "trial"]
    assert_totals(engineer.correction(job), MULCHER_TOTALS)
    latest = engineer.all(f"corrections/?job={job}")[0]
    assert (latest["runs"], latest["version"]) == ([each["id"] for each in sheet["runs"]], __version__)


def test_repeats_are_harmless_and_clashes_are_refused(engineer):
    sheet = mulcher(id=str(uuid4()))
    job, first = engineer.open(sheet), sheet["runs"][0]
    assert engineer.post("jobs/", sheet)["id"] == job == sheet["id"]
    assert engineer.refusal("jobs/", sheet | {"note": "other"}, 409)[0] == "id"
    assert engineer.refusal(f"jobs/{job}/runs/", first | {"rpm": 2000}, 409)[0] == "id"
    engineer.post(f"jobs/{job}/close/")
    assert engineer.post(f"jobs/{job}/runs/", first)["id"] == first["id"]
    assert len(engineer.get(f"jobs/{job}/runs/")) == 3


def test_two_organizations_may_choose_the_same_ids(engineer, outsider):
    sheet = mulcher(id=str(uuid4()))
    assert engineer.open(sheet) == outsider.open(sheet | {"note": "theirs"})
    assert engineer.get(f"jobs/{sheet['id']}/")["note"] == sheet["note"]


def test_a_late_run_takes_its_true_place(engineer):
    first, second, third = mulcher()["runs"]
    job = engineer.open(mulcher(runs=[first, third | {"follows": second["id"]}]))
    assert "run_missing" in codes(engineer.correction(job))
    engineer.create(f"jobs/{job}/runs/", second | {"follows": first["id"]})
    assert [each["id"] for each in engineer.get(f"jobs/{job}/sheet/")["runs"]] == [
        first["id"],
        second["id"],
        third["id"],
    ]
    assert engineer.correction(job)["assumed_weights"] == third["weights"]


def test_a_refused_request_stores_nothing(engineer):
    sheet = mulcher()
    sheet["runs"][2]["readings"][1]["point"] = "S9"
    engineer.get("jobs/")
    before = row_counts()
    assert engineer.refusal("jobs/", sheet)[0] == "runs.2.readings.1.point"
    assert row_counts() == before


def test_a_run_must_suit_its_job(engineer):
    job = engineer.open(fan())
    assert engineer.refusal(f"jobs/{job}/runs/", run() | {"readings": run()["readings"][:1]})[0] == "readings"
    assert engineer.get(f"jobs/{job}/runs/") == []


def test_voiding_keeps_the_run_and_changes_the_answer(engineer, technician):
    wrong = run((40, 0), really=(10j, 5), id=str(uuid4()))
    job = engineer.open(fan([*trials(), wrong]))
    technician.post(f"runs/{wrong['id']}/void/", {"reason": "x"}, 403)
    assert engineer.refusal(f"runs/{wrong['id']}/void/", {})[0] == "reason"
    voided = engineer.post(f"runs/{wrong['id']}/void/", {"reason": "Sensor on the guard"})
    assert (voided["void"], voided["voided_by"]) == ("Sensor on the guard", "engineer-works")
    np.testing.assert_allclose(totals(engineer.correction(job)), -UNBALANCE, rtol=1e-6)
    assert len(engineer.get(f"jobs/{job}/sheet/")["runs"]) == 4


def test_closing_and_reopening(engineer, technician):
    job = engineer.open(fan([*trials(), run(-UNBALANCE)]))
    closed = technician.post(f"jobs/{job}/close/")
    assert (closed["outcome"], closed["verdict"], closed["starts"]) == ("balanced", "passed", 4)
    assert "closed" in technician.refusal(f"jobs/{job}/runs/", run(), 409)[1]
    assert technician.refusal(f"jobs/{job}/close/", {"outcome": "abandoned"}, 409)[0] == "outcome"
    technician.post(f"jobs/{job}/reopen/", status=403)
    assert engineer.post(f"jobs/{job}/reopen/", {"reason": "Rough again"})["status"] == "open"
    technician.create(f"jobs/{job}/runs/", run(-UNBALANCE))
    assert "Rough again" in engineer.get(f"jobs/{job}/history/")[0]["by"]


def test_a_job_closed_at_once_is_abandoned(engineer):
    assert engineer.get(f"jobs/{engineer.finish(fan())}/")["outcome"] == "abandoned"


def test_work_order_assignee_and_due_date_can_be_set_and_filtered_by(engineer, technician, outsider):
    job, _ = engineer.open(fan()), engineer.open(fan())
    engineer.patch(
        f"jobs/{job}/", {"work_order": "WO-7", "assignee": str(technician.user.uuid), "due_date": "2027-01-05"}
    )
    for query in ("work_order=WO-7", f"assignee={technician.user.uuid}", "due_date__lt=2027-02-01", "search=wo-7"):
        assert [each["id"] for each in engineer.all(f"jobs/?{query}")] == [job]
    assert engineer.refusal(f"jobs/{job}/", {"assignee": str(outsider.user.uuid)}, method="PATCH")[0] == "assignee"


def test_a_new_target_gives_a_new_correction(engineer):
    job = engineer.open(fan([run()], target_amplitude=1))
    engineer.patch(f"jobs/{job}/", {"target_amplitude": 50})
    assert engineer.correction(job)["next"]["action"] == "done"


def test_cursor_pages_hold_every_job_once(engineer):
    jobs = [engineer.open(fan()) for _ in range(5)]
    seen, route = [], "jobs/?page_size=2"
    while route:
        page = engineer.get(route.split("/api/v1/")[-1])
        seen, route = seen + [each["id"] for each in page["results"]], page["next"]
    assert seen == jobs[::-1]
    assert engineer.refusal("jobs/?cursor=nonsense", method="GET")[0] == "cursor"


def test_a_pending_correction_answers_202_until_the_sweep_finds_it(
    engineer, monkeypatch, django_capture_on_commit_callbacks
):
    from jobs.tasks import sweep

    with monkeypatch.context() as lost:
        lost.setattr("jobs.background.queue._hand_over", lambda *_: None)
        job = engineer.open(mulcher())
    reply = engineer.send("GET", f"jobs/{job}/correction/")
    assert (reply.status_code, reply["Retry-After"]) == (202, "1")
    with django_capture_on_commit_callbacks(execute=True):
        sweep(everything=True)
    assert_totals(engineer.correction(job), MULCHER_TOTALS)


def test_what_was_measured_cannot_be_changed_or_deleted(engineer):
    job = engineer.open(mulcher())
    engineer.call("DELETE", f"jobs/{job}/", status=405)
    with engineer.acting():
        for attempt in (
            Run.objects.all().delete,
            Run.objects.first().save,
            Correction.objects.first().delete,
            lambda: Reading.objects.update(amplitude=0),
        ):
            with pytest.raises(KeptError):
                attempt()


def test_solve_stores_nothing(viewer):
    viewer.get("jobs/")
    before = row_counts()
    assert_totals(viewer.post("solve/", mulcher()), MULCHER_TOTALS)
    assert row_counts() == before


def test_a_questioned_run_is_confirmed_with_no_further_start(engineer, technician, viewer):
    job = engineer.open(situation("decimal-slip", machine=fan()["machine"]))
    first = technician.get(f"jobs/{job}/runs/")[technician.correction(job)["next"]["confirm_run"] - 1]
    viewer.post(f"runs/{first['id']}/confirm/", status=403)
    assert "technician" in technician.post(f"runs/{first['id']}/confirm/")["confirmed_by"]
    assert "reading_mistyped" not in codes(technician.correction(job))
    assert "reading_mistyped" not in codes(technician.post("solve/", technician.get(f"jobs/{job}/sheet/")))
    again = {name: first[name] for name in ("id", "rpm", "weights", "readings")}
    assert technician.post(f"jobs/{job}/runs/", again)["confirmed"]


def test_a_job_that_asks_for_the_rotors_mass_can_be_given_it_once(engineer, technician):
    job = engineer.open(fan([run()], rotor=None))
    assert "trial_unchecked" in codes(technician.correction(job))
    assert technician.refusal(f"jobs/{job}/", {"rotor_mass_kg": -1}, method="PATCH")[0] == "rotor.mass_kg"
    technician.patch(f"jobs/{job}/", {"rotor_mass_kg": 80})
    assert technician.correction(job)["next"]["weights"] == [{"plane": "P1", "mass_g": 44, "angle_deg": 0}]
    technician.patch(f"jobs/{job}/", {"rotor_mass_kg": 800}, status=409)
