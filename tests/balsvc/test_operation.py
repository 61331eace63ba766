"""Health, logs, settings and limits."""

import logging
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
import segno
from django.core import checks
from django.test import Client

from assets.models import Instrument
from balsvc.logs import Formatter
from fleet import machine_states
from jobs.models import Correction, Job
from jobs.models.owed_work import after
from jobs.tasks import sweep
from tests.sheets import fan, readings_of, trials


def test_health_tells_the_age_of_the_oldest_pending_correction(engineer, monkeypatch, settings):
    settings.REDIS_URL = ""
    fine = {"status": "ok", "database": "ok", "broker": "embedded", "pending_corrections": 0}
    assert Client().get("/health/").json().items() >= fine.items()
    monkeypatch.setattr("jobs.correction_requests.enqueue", lambda *_: None)
    engineer.open(fan())
    Correction.unscoped.all()._update([(Correction._meta.get_field("requested_at"), None, after(-90))])
    report = Client().get("/health/").json()
    assert (report["status"], report["pending_corrections"]) == ("degraded", 1)
    assert report["oldest_pending_seconds"] >= 90


def test_a_fault_is_logged_under_the_request_id_with_no_secret(engineer, monkeypatch, caplog):
    def fail(*_, **__):
        raise RuntimeError(f"{engineer.token} at postgres://balsvc:hunter2@postgres/balsvc")

    monkeypatch.setattr("fleet.dashboard.backlog", fail)
    engineer.admin.raise_request_exception = False
    caplog.handler.setFormatter(Formatter("%(request_id)s %(message)s"))
    with caplog.at_level(logging.INFO):
        reply = engineer.admin.get("/admin/?key=hunter2", headers={"X-Request-ID": "tablet-0001"})
    assert (reply.status_code, reply["X-Request-ID"]) == (500, "tablet-0001")
    assert "tablet-0001" in reply.text
    assert "tablet-0001 Internal Server Error" in caplog.text
    assert "tablet-0001 GET '/admin/' 500" in caplog.text
    assert engineer.token not in caplog.text
    assert "hunter2" not in caplog.text


@pytest.mark.parametrize(
    ("variable", "value", "hint"),
    [("BALSVC_ALLOWED_HOST", "x", "BALSVC_ALLOWED_HOSTS"), ("BALSVC_HOST", "plant", "BALSVC_URL=https://plant")],
)
def test_a_wrong_variable_is_explained(monkeypatch, variable, value, hint):
    monkeypatch.setenv(variable, value)
    assert [hint in each.hint for each in checks.run_checks()] == [True]


def test_a_host_with_a_scheme_or_a_plain_url_is_explained(settings):
    settings.ALLOWED_HOSTS, settings.PUBLIC_URL = ["https://plant:8000"], urlsplit("http://plant")
    assert {each.id for each in checks.run_checks()} == {"balsvc.E001", "balsvc.W001"}


def test_a_wrong_host_or_proxy_is_explained_to_whoever_meets_it(db, settings):
    assert "BALSVC_URL" in Client().get("/admin/", headers={"Host": "plant.example"}).text
    form = Client(enforce_csrf_checks=True).post("/admin/login/", headers={"Origin": "https://plant.example"})
    assert (form.status_code, "BALSVC_URL" in form.text) == (403, True)
    settings.BEHIND_PROXY = True
    reply = Client().get("/api/v1/jobs/", headers={"X-Forwarded-For": "192.0.2.1"})
    assert "X-Forwarded-Proto" in reply.json()["errors"][0]["detail"]


@pytest.mark.parametrize("path", ["/admin/login/", "/field/", "/api/v1/docs/"])
def test_pages_allow_no_inline_script_and_no_other_host(db, path):
    rules = dict(rule.split(" ", 1) for rule in Client().get(path)["Content-Security-Policy"].split("; "))
    assert (rules["default-src"], rules["frame-ancestors"]) == ("'self'", "'none'")
    assert set(rules["script-src"].split()) <= {"'self'", "'unsafe-eval'"}


def test_a_token_that_runs_away_is_slowed_and_no_other(engineer, viewer, settings, monkeypatch):
    settings.REQUESTS_PER_MINUTE = 3
    monkeypatch.setattr("accounts.throttling.time", SimpleNamespace(time=lambda: 45.0))
    replies = [engineer.send("GET", "jobs/") for _ in range(4)]
    assert [each.status_code for each in replies] == [200, 200, 200, 429]
    assert replies[-1]["Retry-After"] == "15"
    viewer.get("jobs/")
    monkeypatch.setattr("accounts.throttling.time", SimpleNamespace(time=lambda: 60.0))
    engineer.get("jobs/")


def test_a_failed_correction_shows_its_reason_and_can_be_tried_again(engineer, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr("jobs.corrections.solve_job", lambda *_: 1 / 0)
        job = engineer.open(fan(trials()))
        for _ in range(6):
            with engineer.committing():
                sweep(everything=True)
    page = f"jobs/job/{engineer.pk(Job, job)}"
    assert "ZeroDivisionError" in engineer.page(f"{page}/change/")
    engineer.admin.post(f"/admin/{page}/compute/")
    assert engineer.correction(job)["next"]["action"] == "correct"


def test_a_state_that_cannot_be_worked_out_says_so_until_the_next_reading(engineer, monkeypatch):
    machine = engineer.get(f"jobs/{engineer.open(fan())}/")["machine"]
    reading = {"machine": machine, "rpm": 1480, "readings": readings_of([1, 1])}
    with monkeypatch.context() as broken:
        broken.setattr(machine_states, "assess", lambda _: 1 / 0)
        engineer.create("routine-readings/", {"entries": [reading | {"measured_at": "2024-01-01T00:00:00Z"}]})
    with engineer.committing():
        sweep()
    assert "ZeroDivisionError" in engineer.get(f"machines/{machine}/trend/")["state"]["error"]
    engineer.create("routine-readings/", {"entries": [reading | {"measured_at": "2024-01-02T00:00:00Z"}]})
    assert engineer.get(f"machines/{machine}/trend/")["state"]["velocity_mm_s"] == 1


def test_links_and_codes_use_the_public_address_where_a_proxy_rewrites_the_host(engineer, settings, monkeypatch):
    settings.PUBLIC_URL, drawn = urlsplit("https://plant.example:8443"), []
    for number in range(2):
        instrument = engineer.create("instruments/", {"model": "Tablet", "serial_number": f"T-{number}"})["id"]
    link = engineer.get("instruments/?page_size=1")["next"]
    public, _, route = link.partition("/api/v1/")
    assert (public, engineer.all(route)[0]["serial_number"]) == ("https://plant.example:8443", "T-0")
    monkeypatch.setattr("segno.make", lambda text, make=segno.make: drawn.append(text) or make(text))
    engineer.admin.post(f"/admin/assets/instrument/{engineer.pk(Instrument, instrument)}/enrol/")
    assert drawn[0].startswith("https://plant.example:8443/field/#enrol/")
