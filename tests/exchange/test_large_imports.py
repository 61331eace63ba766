"""A large import takes few queries, and keeps no one waiting."""

import io
import json
import sqlite3

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assets.models import Machine
from exchange import running
from exchange.kinds import sheets
from exchange.options import ReadingOptions
from exchange.running import Run
from jobs.models import Job
from tests.exchange.test_imports import store
from tests.field.test_sync import Tablet
from tests.sheets import fan, trials

HEADINGS = "Site,Tag,Type,Rotor mass (kg),Plane,Unit,Detection,Phase convention,Weight angles,Point\n"


def fleet(site, count, kind="A", mass=80):
    rows = (f"{site},F-{each},{kind},{mass},DE,mm/s,rms,lag,against,DE-H\n" for each in range(count))
    return io.BytesIO((HEADINGS + "".join(rows)).encode())


def test_queries_do_not_grow_with_the_rows_of_a_register(engineer):
    counts = []
    for site, count in (("First", 1), ("Small", 3), ("Large", 150)):
        with engineer.acting(), CaptureQueriesContext(connection) as queries:
            added = Run("register", fleet(site, count), ReadingOptions()).store()
            changed = Run("register", fleet(site, count, f"B at {site}", 90), ReadingOptions()).store()
        assert added.counts["points added"] == changed.counts["rotors changed"] == count
        counts.append(len(queries))
    assert counts[2] == counts[1]


def test_tablets_and_sisters_follow_an_import(engineer):
    engineer.finish(fan(trials(), kind="Old"))
    (tablet := Tablet(engineer)).pull()
    site = engineer.all("sites/")[0]["name"]
    store(engineer, "register", f"Site,Tag,Type\n{site},FAN-1,New\n{site},FAN-2,New\n".encode())
    assert sorted(each["data"]["machine"]["tag"] for each in tablet.pull() if "rotors" in each["data"]) == [
        "FAN-1",
        "FAN-2",
    ]
    job = engineer.open(fan(trials()[:1], "FAN-2", kind="New"))
    assert engineer.correction(job)["coefficients"]["source"] == "type"


def test_a_machine_that_is_added_while_the_import_plans_is_not_doubled(engineer):
    class Overtaken(Run):
        def _store_at_once(self, tally, work):
            Run("register", fleet("Kiln", 1), ReadingOptions()).store()
            return super()._store_at_once(tally, work)

    with engineer.acting():
        counts = Overtaken("register", fleet("Kiln", 2), ReadingOptions()).store().counts
        assert (counts["machines added"], Machine.objects.count()) == (1, 2)


@pytest.mark.long
def test_on_sqlite_a_preview_takes_no_lock_and_storing_gives_way(transactional_db, engineer, monkeypatch):
    def another_can_write():
        if connection.vendor != "sqlite":
            return True
        try:
            sqlite3.connect(database, timeout=0, isolation_level=None).execute("BEGIN IMMEDIATE").connection.close()
        except sqlite3.OperationalError:
            return False
        return True

    def watched(*arguments, store_job=sheets.store_job):
        store_job(*arguments)
        during.append(another_can_write())

    database, during, between = connection.settings_dict["NAME"], [], []
    content = io.BytesIO(json.dumps([fan(trials(), f"F-{each}") for each in range(3)]).encode())
    monkeypatch.setattr(sheets, "store_job", watched)
    monkeypatch.setattr(running, "_BRIEF_S", 0)
    monkeypatch.setattr(running, "_TURN_S", 0)
    monkeypatch.setattr(running.time, "sleep", lambda _: between.append((another_can_write(), Job.objects.count())))
    with engineer.acting():
        assert Run("sheets", content, ReadingOptions()).preview().counts == {"jobs added": 3}
        assert (during, Job.objects.count()) == ([True] * 3, 0)
        Run("sheets", content, ReadingOptions(), resumable=True).store()
        assert Job.objects.count() == 3
    assert between[:3] == [(True, count) for count in (1, 2, 3) if connection.vendor == "sqlite"]
