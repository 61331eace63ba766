"""An installation of 0.1.0 is upgraded where it stands."""

import json
from uuid import UUID

import pytest
from celery import Celery
from django.apps import apps
from django.db import connection

from tests.mail_server import mail_server
from tests.processes import Process, balsvc, wait_for
from tests.released.installation import DATABASES, Installation
from tests.released.offered import offered
from tests.released.schema import schema
from tests.servers import Redis

# The columns that an upgrade rewrites or replaces. Every other cell stays as it was.
REWRITTEN = {
    "django_content_type": {"app_label"},
    "jobs_job": {"header", "reading_id"},
    "jobs_historicaljob": {"reading_id"},
    "jobs_machinestate": {"owed"},
}

_PRINT_SCHEMA = "import json; from tests.released.schema import schema; print(json.dumps(schema()))"


@pytest.fixture(params=DATABASES)
def old(request, tmp_path):
    with Installation("0.1.0", request.param, tmp_path) as installation:
        yield installation


def cells_changed(before, after):
    for table, rows in before.items():
        key = next((name for name in ("history_id", "session_key") if rows and name in rows[0]), "id")
        now = {row[key]: row for row in after[table]}
        for row in rows:
            for column in row.keys() - REWRITTEN.get(table, set()):
                if now.get(row[key], {}).get(column, "gone") != row[column]:
                    yield f"{table}.{column} of {row[key]}"


@pytest.mark.long
def test_every_row_stays_and_the_tables_are_those_of_a_new_database(old, upgrade, db):
    before = old.tables()
    upgrade(old)
    after = old.tables()
    assert sum(map(len, before.values())) > 500
    assert list(cells_changed(before, after)) == []
    if old.database == connection.vendor:
        upgraded = balsvc("shell", "-v0", "-c", _PRINT_SCHEMA, environment=old.environment).stdout
        assert json.loads(upgraded) == json.loads(json.dumps(schema()))

    # The admin's log and the permissions point to these rows by their ids.
    types = {row["id"]: (row["app_label"], row["model"]) for row in after["django_content_type"]}
    assert sorted(types.values()) == sorted((each._meta.app_label, each._meta.model_name) for each in apps.get_models())
    moved = {row["model"]: types[row["id"]][0] for row in before["django_content_type"]}
    assert [moved[name] for name in ("alert", "import", "feed", "run")] == ["fleet", "exchange", "field", "jobs"]


@pytest.mark.long
def test_a_job_keeps_the_reading_that_it_started_from_there_and_back(old):
    (job,) = old.sql("SELECT id, uuid FROM jobs_job WHERE id = 2")
    (reading,) = old.sql("SELECT uuid FROM jobs_routinereading WHERE id = 2")
    links = "SELECT id, {0} AS link FROM jobs_job UNION ALL SELECT id, {0} FROM jobs_historicaljob ORDER BY 1"
    for table in ("jobs_job", "jobs_historicaljob"):
        old.sql(f"UPDATE {table} SET reading_id = 2 WHERE id = 2")
    before = old.sql(links.format("reading_id"))
    balsvc("migrate", "jobs", "0007", "--no-backup", environment=old.environment)
    expected = [reading["uuid"] if row["id"] == 2 else None for row in before]
    assert [row["link"] for row in old.sql(links.format("from_reading"))] == expected

    balsvc("migrate", "jobs", "0006", "--no-backup", environment=old.environment)
    assert old.sql(links.format("reading_id")) == before

    with old.serving() as api:
        jobs = {each["id"]: each["reading"] for each in api.call("GET", "jobs/")["results"] if each["reading"]}
    assert jobs == {str(UUID(str(job["uuid"]))): str(UUID(str(reading["uuid"])))}


@pytest.mark.long
def test_jobs_that_were_closed_before_the_upgrade_are_scored(old, upgrade):
    closed = old.sql("SELECT id FROM jobs_job WHERE closed_at IS NOT NULL ORDER BY id")
    upgrade(old)
    assert old.sql("SELECT job_id AS id FROM fleet_jobscore WHERE owed > 0 ORDER BY job_id") == closed
    balsvc("shell", "-c", "from jobs.tasks import sweep; sweep()", environment=old.environment | {"REDIS_URL": ""})
    with old.serving() as api:
        board = api.call("GET", "score/")
    assert board["pending_jobs"] == 0
    assert board["overall"]["starts_per_job"]["of"] > 0


# For each task of 0.1.0: a table, and what says in its first row that the task is owed. No row is due for a sweep.
OWED = {
    "jobs.compute_correction": ("jobs_correction", "status = 'pending'"),
    "jobs.send_alert": ("jobs_alert", "status = 'pending'"),
    "jobs.assess_machine": ("jobs_machinestate", "owed = 1"),
    "acquisition.extract_recording": ("acquisition_recording", "status = 'pending'"),
    "acquisition.run_import": ("acquisition_import", "status = 'pending'"),
}


@pytest.mark.plant
def test_tasks_that_were_queued_before_the_upgrade_are_done_after_it(old):
    assert {*offered("0.1.0")["surface"]["tasks"]} - {*OWED} == {"jobs.sweep", "acquisition.sweep"}
    old.sql("UPDATE jobs_run SET uuid = '00000000000040008000000000000000' WHERE id = 2")  # the recording's own
    redis, (port, mails) = old.enter_context(Redis()), old.enter_context(mail_server())
    with Celery(broker=redis.url, set_as_current=False) as sender:
        for name, (table, owed) in OWED.items():
            old.sql(f"UPDATE {table} SET {owed} WHERE id = 1")
            sender.send_task(name, [1])
    environment = old.environment | {"REDIS_URL": redis.url, "EMAIL_URL": f"smtp://127.0.0.1:{port}"}
    balsvc("migrate", "--no-backup", environment=environment)

    def undone(table, owed):
        return old.sql(f"SELECT error FROM {table} WHERE id = 1 AND ({owed} OR error != '')")

    command = ["celery", "-A", "balsvc", "worker", "--concurrency", 1, "--without-mingle"]
    with Process(command, old.folder / "worker.log", env=environment) as worker:
        for name, row in OWED.items():
            wait_for(lambda row=row: not undone(*row), name)
    assert "Traceback" not in worker.output
    assert [b"entered vibration zone D" in each for each in mails] == [True]
