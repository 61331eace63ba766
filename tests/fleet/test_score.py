"""The organization's own score counts only predictions that were stored before their runs."""

import json

import pytest

from jobs.tasks import sweep
from tests.exchange.test_imports import store
from tests.sheets import FAN, UNBALANCE, fan, run, totals, trials, vector

FIGURES = ("starts_per_job", "first_shots_met", "bounds_held", "shots_worse")


def counts(row):
    return [(row[name]["count"], row[name]["of"]) for name in FIGURES]


def by(board, grouping):
    return {row["label"]: counts(row) for row in board[f"by_{grouping}"]}


def job_with_shots(member, runs, *machines, share=1, unbalance=UNBALANCE, **fields):
    """Follow the advice once for each of these states of the machine."""
    job = member.open(fan(runs, **{"target_amplitude": 1, "kind": "Fan"} | fields))
    for machine in machines:
        member.create(f"jobs/{job}/runs/", run(share * totals(member.correction(job)), machine, unbalance))
    member.post(f"jobs/{job}/close/")
    return job


def test_figures_by_source_type_and_period(engineer, viewer, outsider):
    job_with_shots(engineer, trials(), FAN)
    job_with_shots(engineer, [run()], FAN)
    # With its tach a quarter turn away, a sister's first shot leaves √2 of the vibration. Its trim is right.
    turned = FAN * vector(1, 90)
    job_with_shots(engineer, [run(machine=turned)], turned, turned, tag="FAN-2")
    job_with_shots(engineer, trials(), tag="PUMP", kind=None)
    engineer.finish(fan([run()], tag="ONLY-MEASURED"))

    board = viewer.get("score/")
    assert by(board, "source") == {
        "The job's own trial runs": [(4, 1), (1, 1), (2, 2), (0, 1)],
        "The rotor's earlier jobs": [(2, 1), (1, 1), (2, 2), (0, 1)],
        "Sister machines": [(3, 1), (0, 1), (2, 4), (1, 2)],
        "No stored prediction": [(3, 1), (0, 0), (0, 0), (0, 0)],
    }
    assert counts(board["overall"]) == [(12, 4), (2, 3), (6, 8), (1, 4)]
    assert (board["overall"]["starts_per_job"]["ratio"], board["by_source"][-1]["bounds_held"]["ratio"]) == (3, None)
    assert {name: each[0] for name, each in by(board, "type").items()} == {"Fan": (9, 3), "No type": (3, 1)}
    narrowed = viewer.get(f"score/?type={board['by_type'][0]['key']}&source=type")
    assert [*by(narrowed, "period").values()] == [by(board, "source")["Sister machines"]]
    assert counts(outsider.get("score/")["overall"]) == [(0, 0)] * 4
    assert "6 of 8 readings" in viewer.page("score/")


def test_imported_jobs_give_their_starts_in_their_own_time(engineer):
    days = ["2024-03-10T12:00:00Z", "2024-11-10T12:00:00Z"]
    jobs = [{"sheet": fan([*trials(measured_at=at), run(-UNBALANCE)]), "closed": {"at": at}} for at in days]
    for job in jobs:
        store(engineer, "sheets", json.dumps(job).encode())
    one = [(4, 1), (0, 0), (0, 0), (0, 0)]
    assert by(engineer.get("score/"), "period") == {"2024 Q4": one, "2024 Q1": one}
    assert by(engineer.get("score/?period=month&until=2024-06-01T00:00:00Z"), "period") == {"2024-03": one}
    assert by(engineer.get("score/?period=year&since=2024-06-01T00:00:00Z"), "period") == {"2024": one}


def test_a_job_counts_in_the_month_of_its_site(engineer):
    engineer.create("sites/", {"name": "Auckland", "time_zone": "Pacific/Auckland"})
    sheet = fan([*trials(measured_at="2023-12-31T12:00:00Z"), run(-UNBALANCE)])
    sheet["machine"]["site"] = "Auckland"
    store(engineer, "sheets", json.dumps({"sheet": sheet, "closed": {"at": "2023-12-31T13:00:00Z"}}).encode())
    assert [*by(engineer.get("score/?period=month"), "period")] == ["2024-01"]


def test_jobs_follow_their_machine_to_another_type_and_the_sums_stay_those_of_the_jobs(engineer):
    def types():
        with engineer.committing():
            sweep()
        board = engineer.get("score/")
        assert board == engineer.get("score/?since=2000-01-01T00:00:00Z")  # which is added up job by job
        return {name: each[0] for name, each in by(board, "type").items()}

    first = job_with_shots(engineer, trials(), FAN, kind=None)
    job_with_shots(engineer, trials(), FAN, tag="FAN-2")
    assert types() == {"Fan": (4, 1), "No type": (4, 1)}
    machine, (kind,) = engineer.get(f"jobs/{first}/")["machine"], engineer.all("machine-types/")
    engineer.patch(f"machines/{machine}/", {"type": kind["id"]})
    assert types() == {"Fan": (8, 2)}

    site = fan()["machine"]["site"]
    store(engineer, "register", f"site,tag,type\n{site},FAN-1,Blower\n{site},FAN-2,Blower\n".encode())
    engineer.call("DELETE", f"machine-types/{kind['id']}/", status=204)
    assert types() == {"Blower": (8, 2)}
    engineer.post(f"jobs/{first}/reopen/")
    assert types() == {"Blower": (4, 1)}


def test_the_page_shows_the_busiest_types_and_the_rest_on_request(engineer, monkeypatch):
    monkeypatch.setattr("fleet.admin.score.TYPES_AT_FIRST", 1)
    for tag, kind in [("A", "Rare blower"), ("B", "Usual fan"), ("C", "Usual fan")]:
        job_with_shots(engineer, trials(), tag=tag, kind=kind)
    first, whole = engineer.page("score/"), engineer.page("score/?types=all")
    assert [each in first for each in ("Usual fan", "Rare blower", "?types=all")] == [True, False, True]
    assert [each in whole for each in ("Usual fan", "Rare blower", "types=all")] == [True, True, False]


def test_other_weights_than_were_advised_are_no_shot(engineer):
    job_with_shots(engineer, trials(), FAN, share=0.7)
    assert counts(engineer.get("score/")["overall"]) == [(4, 1), (0, 0), (0, 0), (0, 0)]


def test_without_a_target_the_grade_decides(engineer):
    job_with_shots(engineer, trials(), FAN, target_amplitude=None)
    job_with_shots(engineer, trials(), FAN, unbalance=1.7 * UNBALANCE, target_amplitude=None, tag="X", kind=None)
    assert counts(engineer.get("score/")["overall"])[1] == (1, 2)


def test_a_voided_shot_is_only_a_start_and_a_reopened_job_does_not_count(engineer):
    job = job_with_shots(engineer, trials(), FAN, unbalance=3 * UNBALANCE)
    assert counts(engineer.get("score/")["overall"])[3] == (1, 1)
    engineer.post(f"runs/{engineer.get(f'jobs/{job}/sheet/')['runs'][-1]['id']}/void/", {"reason": "Wrong machine"})
    assert counts(engineer.get("score/")["overall"]) == [(4, 1), (0, 0), (0, 0), (0, 0)]
    engineer.post(f"jobs/{job}/reopen/")
    assert engineer.get("score/")["by_source"] == []


@pytest.mark.parametrize("field", ["period", "since", "type", "source", "unheard"])
def test_a_bad_query_is_named(viewer, field):
    assert viewer.refusal(f"score/?{field}=fortnight", method="GET")[0] == field
    assert f'"b-errors">{field}' in viewer.page(f"score/?{field}=fortnight")
