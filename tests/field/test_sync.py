import base64
import threading
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import numpy as np
import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from assets.models import Machine
from jobs.models import Run
from tests.cast import PASSWORD, Caller
from tests.sheets import FAN, MULCHER_TOTALS, assert_totals, codes, fan, mulcher, run, trials, vector

PNG = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg=="
)


def new_id():
    return str(uuid4())


def push(member, *items):
    return [each["status"] for each in member.post("sync/", {"items": items, "limit": 0})["results"]]


def run_item(job, entry=None, **fields):
    return {"kind": "run", "job": job, "run": {"id": new_id()} | (entry or run()) | fields}


def offline_job():
    job, runs = new_id(), mulcher()["runs"]
    return job, [
        {"kind": "job", "sheet": mulcher(id=job, runs=[])},
        *(
            run_item(job, each, follows=before and before["id"])
            for before, each in zip([None, *runs], runs, strict=False)
        ),
        {"kind": "note", "id": new_id(), "job": job, "text": "Two flails missing"},
        {"kind": "photo", "id": new_id(), "job": job, "subject": "zero_mark", "data": base64.b64encode(PNG).decode()},
        {"kind": "close", "id": new_id(), "job": job, "runs": [each["id"] for each in runs]},
    ]


class Tablet:
    def __init__(self, member, **options):
        self.member, self.options, self.cursor, self.held = member, options, None, {}

    def pull(self):
        changes, more = [], True
        while more:
            reply = self.member.post("sync/", {"cursor": self.cursor, **self.options})
            self.held = {} if reply["reset"] else self.held
            self.held |= {each["id"]: None if each["removed"] else each["data"] for each in reply["changes"]}
            changes, self.cursor, more = changes + reply["changes"], reply["cursor"], reply["more"]
        self.held = {key: data for key, data in self.held.items() if data}
        return changes


def test_a_whole_job_and_its_repeat_even_after_a_reopening(engineer):
    job, items = offline_job()
    assert push(engineer, *items) == ["stored"] * 7
    assert_totals(engineer.correction(job), MULCHER_TOTALS)
    engineer.post(f"jobs/{job}/reopen/")
    assert push(engineer, *items) == ["repeat"] * 7
    assert (engineer.get(f"jobs/{job}/")["status"], len(engineer.all("runs/")), len(engineer.all("notes/"))) == (
        "open",
        3,
        1,
    )
    (machine,) = [each["data"] for each in Tablet(engineer).pull() if each["kind"] == "machine"]
    assert engineer.get(f"photos/{machine['photos'][0]['id']}/image/") == PNG


def test_items_in_any_order_end_the_same(engineer):
    job, items = offline_job()
    assert push(engineer, *items[::-1]) == ["waiting"] * 6 + ["stored"]
    assert push(engineer, *items[::-1])[0] == "waiting"
    assert push(engineer, items[-1]) == ["stored"]
    assert [each["id"] for each in engineer.get(f"jobs/{job}/runs/")] == [each["run"]["id"] for each in items[1:4]]


def test_a_bad_item_does_not_block_the_rest(engineer, technician, outsider):
    job, theirs = engineer.open(fan()), outsider.open(fan())
    good, engineers = run_item(job), engineer.create(f"jobs/{job}/runs/", run())["id"]
    items = [
        run_item(job, rpm=-1),
        "nonsense",
        run_item(job, id=None),
        good,
        run_item(theirs),
        {"kind": "void", "job": job, "run": engineers, "reason": "x"},
    ]
    results = technician.post("sync/", {"items": items})["results"]
    assert [each["status"] for each in results] == ["refused", "refused", "refused", "stored", "waiting", "refused"]
    assert [each["errors"][0]["attr"] for each in results[:3]] == ["run.rpm", "kind", "run.id"]
    assert push(engineer, items[-1], items[-1], good) == ["stored", "repeat", "repeat"]


def test_two_tablets_keep_their_runs_whatever_their_clocks_say(engineer):
    job = engineer.open(fan())
    first = run_item(job, measured_at="2030-01-01T00:00:00Z")
    ours, theirs = (
        run_item(job, run(grams), follows=first["run"]["id"], measured_at="1999-01-01T00:00:00Z")
        for grams in ((40, 0), (0, 40))
    )
    push(engineer, first, ours)
    push(engineer, theirs)
    assert [each["id"] for each in engineer.get(f"jobs/{job}/runs/")] == [
        each["run"]["id"] for each in (first, ours, theirs)
    ]
    assert push(
        engineer, {"kind": "close", "id": new_id(), "job": job, "runs": [first["run"]["id"], ours["run"]["id"]]}
    ) == ["refused"]


def test_a_run_for_a_closed_job_is_kept_and_flagged(engineer):
    job = engineer.finish(fan(trials()))
    assert push(engineer, run_item(job)) == ["stored"]
    assert engineer.get(f"jobs/{job}/runs/")[-1]["late"]
    assert (codes(engineer.correction(job)), engineer.get(f"jobs/{job}/")["status"]) == (["late_run"], "closed")


def test_a_job_that_comes_weeks_late_finds_its_renamed_machine(engineer, technician):
    first = engineer.create("jobs/", fan())
    engineer.patch(f"machines/{first['machine']}/", {"tag": "FAN-9"})
    engineer.patch(f"rotors/{first['rotor']}/", {"mass_kg": 99})
    job = new_id()
    assert push(
        technician,
        {"kind": "job", "sheet": fan(id=job), **{name: first[name] for name in ("machine", "rotor", "setup")}},
    ) == ["stored"]
    assert (engineer.get(f"jobs/{job}/")["tag"], engineer.get(f"jobs/{job}/sheet/")["rotor"]["mass_kg"]) == (
        "FAN-9",
        80,
    )


def test_pulling_in_pages_follows_changes_and_removals(engineer, outsider):
    jobs = [engineer.create("jobs/", fan(tag=f"FAN-{number}", kind="Fan")) for number in range(3)]
    outsider.open(fan())
    tablet = Tablet(engineer, limit=2)
    tablet.pull()
    assert tablet.held.keys() == {each[name] for each in jobs for name in ("id", "machine")}
    assert tablet.pull() == []

    for each in trials():
        engineer.create(f"jobs/{jobs[0]['id']}/runs/", each)
    engineer.post(f"jobs/{jobs[0]['id']}/close/")
    engineer.patch(f"machines/{jobs[2]['machine']}/", {"in_service": False})
    tablet.pull()
    assert not {jobs[0]["id"], jobs[2]["machine"]} & tablet.held.keys()
    own, borrowed = (tablet.held[each["machine"]]["coefficients"][0] for each in jobs[:2])
    assert (own["source"], borrowed["source"]) == ("machine", "type")
    np.testing.assert_allclose(
        [vector(each["amplitude_per_g"], each["phase_deg"]) for each in own["values"]], FAN.ravel(), rtol=1e-4
    )

    engineer.post(f"coefficient-sets/{engineer.all('coefficient-sets/')[0]['id']}/retire/", {"reason": "Wrong"})
    engineer.patch(f"rotors/{jobs[0]['rotor']}/", {"machine": None})
    tablet.pull()
    assert (tablet.held[jobs[0]["machine"]]["rotors"], tablet.held[jobs[1]["machine"]]["coefficients"]) == ([], [])


def test_a_tablet_holds_only_its_sites(engineer):
    here, there = (engineer.create("sites/", {"name": name})["id"] for name in ("Here", "There"))
    moving, deleted, _ = (
        engineer.create("machines/", {"tag": tag, "site": site})["id"]
        for tag, site in (("A", here), ("B", here), ("C", there))
    )
    tablet = Tablet(engineer, sites=[here])
    assert len(tablet.pull()) == 2
    engineer.patch(f"machines/{moving}/", {"site": there})
    engineer.call("DELETE", f"machines/{deleted}/", status=204)
    tablet.pull()
    assert tablet.held == {}
    tablet.options = {}
    assert len(tablet.pull()) == 2
    assert engineer.refusal("sync/", {"cursor": "made up"})[0] == "cursor"


@pytest.mark.plant
def test_no_change_is_skipped_when_transactions_commit_out_of_order(transactional_db, engineer):
    site = engineer.create("sites/", {"name": "Here"})["id"]
    slow, quick = (engineer.create("machines/", {"tag": tag, "site": site})["id"] for tag in "AB")
    tablet, written, go_on = Tablet(engineer), threading.Event(), threading.Event()
    tablet.pull()

    def write_slowly():
        with engineer.acting(), transaction.atomic():
            machine = Machine.objects.get(uuid=slow)
            machine.description = "Written first, committed last"
            machine.save()
            written.set()
            go_on.wait(60)
        connection.close()

    (writer := threading.Thread(target=write_slowly)).start()
    written.wait(60)
    engineer.patch(f"machines/{quick}/", {"description": "Written last, committed first"})
    assert [each["id"] for each in tablet.pull()] == [quick]
    go_on.set()
    writer.join()
    assert [each["data"]["description"] for each in tablet.pull()] == ["Written first, committed last"]


@pytest.mark.plant
def test_pushes_that_overtake_each_other_store_each_item_once(transactional_db, engineer):
    _, items = offline_job()
    start = threading.Barrier(4)

    def push_all(_):
        start.wait(60)
        try:
            return push(engineer, *items)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(push_all, range(4)))
    for to_one_item in zip(*answers, strict=True):
        assert sorted(to_one_item) == ["repeat", "repeat", "repeat", "stored"]


@pytest.mark.long
def test_a_push_of_a_thousand_runs_takes_linear_queries(engineer, monkeypatch):
    monkeypatch.setattr("jobs.background.queue._hand_over", lambda *_: None)
    jobs, counts = [engineer.open(fan()) for _ in range(102)], []
    for some in (jobs[:2], jobs[2:]):
        items, count = [run_item(job) for job in some for _ in range(10)], [0]

        def counting(execute, *arguments, count=count):
            count[0] += 1
            return execute(*arguments)

        with connection.execute_wrapper(counting):
            assert push(engineer, *items) == ["stored"] * len(items)
        counts.append(count[0] / len(items))
    assert counts[1] <= counts[0]
    assert Run.unscoped.count() == 1020


def test_a_pull_of_jobs_takes_no_more_queries_for_more_of_them(engineer):
    counts = []
    for number in (2, 6):
        for _ in range(number):
            engineer.open(fan(trials(), tag=new_id()))
        Tablet(engineer).pull()
        with CaptureQueriesContext(connection) as queries:
            Tablet(engineer).pull()
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_signing_in_gives_a_token_for_field_work_only_and_is_throttled(manager, viewer):
    stranger, login = Caller(""), {"username": manager.user.username, "password": PASSWORD}
    tablet = Caller(stranger.create("sign-in/", login)["token"])
    tablet.post("sync/")
    tablet.get("tokens/", 403)
    tablet.call("DELETE", "token/", status=204)
    tablet.post("sync/", status=401)
    stranger.post("sign-in/", login | {"username": viewer.user.username}, 403)
    statuses = [stranger.send("POST", "sign-in/", login | {"password": "wrong"}).status_code for _ in range(9)]
    assert (statuses[0], statuses[-1]) == (400, 429)
    assert "too many" in stranger.refusal("sign-in/", login, 429)[1]
