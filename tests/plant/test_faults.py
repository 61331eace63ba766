"""Instruments upload steadily while parts of the real stack fail."""

import http.client
import json
import re
import resource
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from uuid import uuid4

import numpy as np
import psycopg
import pytest
from celery import Celery
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.processes import balsvc, clean_environment, wait_for
from tests.sheets import FAN, UNBALANCE, fan, totals, trials
from tests.waveforms import WIRING, accelerometers

pytestmark = pytest.mark.plant

MOST_JOBS = 60  # for each instrument


class Instruments:
    """Two of them, each of which sends a request again until it is acknowledged."""

    def __init__(self, api):
        self.api, self.jobs, self.runs, self.setbacks, self.stopping = api, {}, 0, [], threading.Event()

    def deliver(self, route, body):
        def acknowledged():
            try:
                status, reply = self.api.send("POST", route, body)
            except (OSError, http.client.HTTPException) as error:
                status, reply = 503, error
            assert status in (200, 201, 503), reply
            if status == 503:
                self.setbacks.append(reply)
            return status != 503

        wait_for(acknowledged, "an acknowledgement")

    def work(self):
        for _ in range(MOST_JOBS):
            job, runs = str(uuid4()), [run | {"id": str(uuid4())} for run in trials()]
            self.deliver("jobs/", fan(id=job, tag=job))
            for run in runs:
                self.deliver(f"jobs/{job}/runs/", run)
                self.runs += 1
                self.stopping.wait(0.25)
            self.jobs[job] = [run["id"] for run in runs]
            if self.stopping.is_set():
                return

    def go_on(self, runs=4):
        goal = self.runs + runs
        wait_for(lambda: self.runs >= goal, "more runs")


@contextmanager
def uploading(stack):
    """Afterwards each acknowledged run must be there once, and each correction computed."""
    instruments = Instruments(stack.api)
    with ThreadPoolExecutor() as pool:
        working = [pool.submit(instruments.work) for _ in range(2)]
        try:
            instruments.go_on()
            yield instruments
            instruments.go_on()
        finally:
            instruments.stopping.set()
            for each in working:
                each.result()
    for job, runs in instruments.jobs.items():
        assert [run["id"] for run in stack.api.call("GET", f"jobs/{job}/runs/")] == runs
        np.testing.assert_allclose(totals(stack.api.correction(job)), -UNBALANCE, rtol=1e-3)
    wait_for(lambda: health(stack)["pending_corrections"] == 0, "the backlog to clear")
    assert_the_worker_works(stack)


@contextmanager
def beat_held_still(stack):
    """Between two of its transactions. Caught within one, it would keep locks that the workers then wait for."""
    for _ in range(30):
        with stack.beat.frozen():
            if transactions_end_soon(stack):
                yield
                return
    raise AssertionError("Beat is always within a transaction")


def transactions_end_soon(stack):
    ((now,),) = sql(stack, "SELECT clock_timestamp()")
    older = "SELECT 1 FROM pg_stat_activity WHERE backend_type = 'client backend' AND xact_start < %s"
    with suppress(AssertionError):
        return wait_for(lambda: not sql(stack, older, now), "transactions to end", seconds=3)
    return False


def assert_the_worker_works(stack):
    """With beat held still, since that would stand in for it."""
    with beat_held_still(stack):
        for _ in range(2):  # a connection that died may swallow one message
            job = stack.api.call("POST", "jobs/", fan(trials(), tag=str(uuid4())), 201)["id"]
        assert stack.api.correction(job)["corrections"]


def health(stack):
    return stack.api.send("GET", "/health/")[1]


def sql(stack, query, *values):
    with psycopg.connect(stack.postgres.url) as connection:
        return connection.execute(query, values).fetchall()


def test_the_web_server_is_killed(stack):
    with uploading(stack) as instruments:
        stack.web.kill()
        wait_for(lambda: instruments.setbacks, "a failed upload")
        stack.web.start()


def test_a_worker_is_killed_in_mid_task(stack):
    with uploading(stack):
        with psycopg.connect(stack.postgres.url) as blocker, beat_held_still(stack):
            # Uploads do not read this table, and a correction does once it has been taken up.
            blocker.execute("LOCK TABLE jobs_coefficientset")
            wait_for(lambda: sql(stack, "SELECT 1 FROM pg_locks WHERE NOT granted"), "a task to get under way")
            taken = wait_for(
                lambda: sql(stack, "SELECT id FROM jobs_correction WHERE status = 'pending' AND attempts = 1"),
                "a lease",
            )
            stack.worker.kill()
        stack.worker.start()
    assert sql(stack, "SELECT attempts >= 2 FROM jobs_correction WHERE id = %s", *taken[0]) == [(True,)]


def test_redis_is_down_and_comes_back_empty(stack):
    with uploading(stack) as instruments:
        stack.redis.stop()
        instruments.go_on()
        assert (health(stack)["status"], health(stack)["broker"]) == ("degraded", "down")
        job = stack.api.call("POST", "jobs/", fan(trials(), tag=str(uuid4())), 201)["id"]
        assert stack.api.correction(job)["corrections"]
        assert "beat does it" in stack.beat.output
        stack.redis.start()
    assert instruments.setbacks == []
    assert health(stack)["status"] == "ok"


def test_the_worker_outlives_redis_dying_under_its_hands(stack):
    with uploading(stack):
        for _ in range(3):
            with stack.worker.frozen():
                for _ in range(6):
                    stack.api.call("POST", "jobs/", fan(trials(), tag="Queued"), 201)
            wait_for(lambda: health(stack)["pending_corrections"] < 6, "the worker to be busy")
            stack.redis.stop()
            stack.redis.start()
            assert_the_worker_works(stack)


def test_uploads_do_not_wait_for_a_redis_that_hangs(stack):
    with uploading(stack) as instruments, stack.redis.process.frozen():
        instruments.go_on(8)
    assert instruments.setbacks == []


def test_postgresql_crashes_and_restarts(stack):
    with uploading(stack) as instruments:
        stack.postgres.stop()
        wait_for(lambda: instruments.setbacks, "a failed upload")
        assert instruments.setbacks[0]["errors"][0]["code"] == "unavailable"
        assert stack.api.call("GET", "/health/", status=503)["database"] == "down"
        stack.postgres.start()


def test_every_task_is_delivered_again(stack):
    job = stack.api.call("POST", "jobs/", fan(trials(), tag=str(uuid4())), 201)["id"]
    stack.api.call("POST", f"jobs/{job}/close/", {})
    before = stack.api.call("GET", f"corrections/?job={job}&status=ready")
    sender = Celery(set_as_current=False)
    with uploading(stack) as instruments, sender.connection_for_write(stack.redis.url) as broker:
        for _ in range(3):
            for ids in 2 * sql(stack, "SELECT id FROM jobs_correction ORDER BY id DESC LIMIT 30"):
                sender.send_task("jobs.compute_correction", ids, connection=broker)
            instruments.go_on(2)
    assert stack.api.call("GET", f"corrections/?job={job}&status=ready") == before
    assert len(stack.api.call("GET", f"coefficient-sets/?job={job}")["results"]) == 1


def test_the_data_folder_cannot_be_written(stack):
    job = stack.api.call("POST", "jobs/", fan(tag=str(uuid4())), 201)["id"]
    file = SimpleUploadedFile("run.csv", accelerometers(FAN @ UNBALANCE))
    form = encode_multipart(BOUNDARY, {"file": file, "run": json.dumps({"id": str(uuid4()), "weights": []} | WIRING)})
    with uploading(stack) as instruments:
        stack.web.limit(resource.RLIMIT_FSIZE, 1000)  # as on a full disk, and for root too
        try:
            status, reply = stack.api.send("POST", f"jobs/{job}/recordings/", form, MULTIPART_CONTENT)
            instruments.go_on()
        finally:
            stack.web.limit(resource.RLIMIT_FSIZE, resource.RLIM_INFINITY)
    assert (status, instruments.setbacks) == (503, [])
    assert "data folder" in reply["errors"][0]["detail"]
    assert stack.api.call("GET", f"recordings/?job={job}")["results"] == []
    assert list((stack.folder / "data").rglob("*.part")) == []
    assert stack.api.send("POST", f"jobs/{job}/recordings/", form, MULTIPART_CONTENT)[0] == 201
    assert stack.api.correction(job)["next"]["action"] == "trial"


def test_a_task_that_always_fails_is_given_up_and_says_why(stack):
    with stack.worker.frozen(), stack.beat.frozen():
        job = stack.api.call("POST", "jobs/", fan(trials(), tag=str(uuid4())), 201)["id"]
        sql(stack, """UPDATE jobs_job SET notices = '[{"broken": 1}]' WHERE uuid = %s RETURNING 1""", job)
    wait_for(lambda: stack.api.send("GET", f"jobs/{job}/correction/")[0] == 409, "the task to be given up")
    assert "ValidationError" in stack.api.call("GET", f"jobs/{job}/correction/", status=409)["errors"][0]["detail"]
    query = "SELECT c.status, attempts FROM jobs_correction c JOIN jobs_job j ON j.id = job_id WHERE j.uuid = %s"
    assert sql(stack, query, job) == [("failed", 5)]
    assert len(stack.api.call("GET", f"jobs/{job}/runs/")) == 3
    # The first attempt is logged under the id of the upload that asked for it.
    assert re.search(r"ERROR [0-9a-f]{16} jobs.background.attempts", stack.worker.output)
    assert stack.api.token not in stack.worker.output + stack.web.output


def test_a_backup_taken_meanwhile_is_of_one_moment(stack, tmp_path):
    with uploading(stack) as instruments:
        acknowledged = instruments.runs
        before = sql(stack, "SELECT count(*) FROM jobs_run")[0][0]
        balsvc("backup", tmp_path / "backup.zip", environment=stack.environment)
        assert instruments.runs > acknowledged
    # The restore itself fails on any row whose parent is missing.
    balsvc("restore", tmp_path / "backup.zip", environment=clean_environment(tmp_path / "data"))
    with closing(sqlite3.connect(tmp_path / "data/balsvc.sqlite3")) as restored:
        assert restored.execute("SELECT count(*) FROM jobs_run").fetchone()[0] >= before
        assert restored.execute("SELECT id FROM jobs_run EXCEPT SELECT run_id FROM jobs_reading").fetchall() == []
        latest = "SELECT id, revision FROM jobs_job EXCEPT SELECT job_id, max(revision) FROM jobs_correction GROUP BY 1"
        assert restored.execute(latest).fetchall() == []
