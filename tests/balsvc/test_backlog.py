"""Every kind of owed work shows in health, and is done by beat when no worker does it."""

from datetime import timedelta

import pytest
from celery import current_app
from django.core import mail
from django.test import Client
from django.utils import timezone

from balsvc import sweeping
from exchange.webhooks import sending
from fleet.notices import notify
from jobs.background.backlog import kinds_of_work
from tests.sheets import FAN, UNBALANCE, fan, readings_of, run
from tests.waveforms import WIRING, accelerometers, upload


def health():
    return Client().get("/health/").json()


def a_reading(manager, job):
    manager.patch(f"people/{manager.user.uuid}/", {"email": "desk@example.com"})
    manager.admin.post("/admin/fleet/subscription/add/")
    entry = {"machine": job["machine"], "measured_at": timezone.now().isoformat(), "rpm": 1480}
    manager.create("routine-readings/", {"entries": [entry | {"readings": readings_of([30, 30])}]})


def a_notice(manager, job):
    manager.patch(f"people/{manager.user.uuid}/", {"email": "desk@example.com"})
    with manager.acting(), manager.committing():
        manager.user.refresh_from_db()
        notify([manager.user], "Look", "At the fan.", "/admin/")


def an_event(manager, job):
    manager.create("webhooks/", {"url": "https://listed.test/", "events": ["job.closed"]})
    manager.post(f"jobs/{job['id']}/close/")


OWED_BY = {
    "notices": a_notice,
    "webhook_deliveries": an_event,
    "corrections": lambda manager, job: manager.create(f"jobs/{job['id']}/runs/", run()),
    "recordings": lambda manager, job: upload(manager, job["id"], [accelerometers(FAN @ UNBALANCE)], **WIRING),
    "imports": lambda manager, job: manager.upload("imports/", [b"Site,Tag\nKiln,FAN-9\n"], kind="register"),
    "machine_states": a_reading,
    "alerts": a_reading,
    "scores": lambda manager, job: manager.post(f"jobs/{job['id']}/close/"),
}


@pytest.mark.parametrize("kind", kinds_of_work(), ids=lambda kind: kind.work_name)
def test_work_that_no_worker_takes_up(kind, manager, monkeypatch, settings):
    settings.REDIS_URL, settings.OUTBOUND_HOSTS = "", "listed.test"
    monkeypatch.setattr(sending, "call", lambda *_: 200)
    job = manager.get(f"jobs/{manager.open(fan())}/")
    with monkeypatch.context() as no_worker:
        no_worker.setattr(current_app.tasks[kind.task], "run", lambda _: None)
        OWED_BY[kind.work_name](manager, job)
    assert (health()["status"], health()["pending"][kind.work_name]) == ("ok", 1)

    later = timezone.now() + timedelta(minutes=5)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert health()["status"] == "degraded"
    assert "Check the workers" in manager.page("")

    monkeypatch.setattr(sweeping, "_every_sweep", lambda work: work(False))
    with manager.committing():
        sweeping.start_standing_in()
    assert (health()["status"], set(health()["pending"].values())) == ("ok", {0})
    assert len(mail.outbox) == (OWED_BY[kind.work_name] in (a_reading, a_notice))
