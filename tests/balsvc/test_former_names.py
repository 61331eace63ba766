"""What a release called by another name still answers to that name."""

import pytest
from celery import current_app

from fleet.models import Subscription
from tests.access.routes import page_url
from tests.balsvc.test_backlog import OWED_BY, health
from tests.released.offered import offered
from tests.released.releases import RELEASES
from tests.released.surface import surface
from tests.sheets import fan
from tests.world import populate

TODAYS_APPS = {"alert": "fleet", "routinereading": "fleet", "subscription": "fleet", "import": "exchange"}


def todays(path):
    for model, app in TODAYS_APPS.items():
        for former in ("jobs", "acquisition"):
            path = path.replace(f"admin/{former}/{model}/", f"admin/{app}/{model}/")
    return path


@pytest.mark.parametrize("release", RELEASES)
def test_every_page_command_setting_task_and_function_is_still_there(release):
    now = surface()
    for kind, names in offered(release)["surface"].items():
        assert names, kind
        assert set(map(todays, names)) - set(now[kind]) == set(), kind


def test_a_moved_page_is_reached_by_its_former_address(manager):
    populate(manager)
    moved = [path for path in offered("0.1.0")["surface"]["pages"] if todays(path) != path]
    assert {path.split("/")[2] for path in moved} == TODAYS_APPS.keys()
    for path in moved:
        new = page_url(todays(path), manager)
        reply = manager.admin.get("/".join(["", *path.split("/")[:2], *new.split("/")[3:]]))
        assert (reply.status_code, reply["Location"]) == (301, new)
    assert "Zq-9-Zq" in manager.page("jobs/alert/?zone__exact=D")


def test_a_form_that_was_open_during_the_upgrade_is_taken(manager):
    manager.patch(f"people/{manager.user.uuid}/", {"email": "desk@example.com"})
    reply = manager.admin.post("/admin/jobs/subscription/add/", {"_save": "Save"}, follow=True)
    assert reply.redirect_chain[0] == ("/admin/fleet/subscription/add/", 308)
    assert [each.user_id for each in Subscription.unscoped.all()] == [manager.user.pk]


@pytest.mark.parametrize(
    ("kind", "task", "former"),
    [
        ("imports", "exchange.run_import", "acquisition.run_import"),
        ("machine_states", "fleet.assess_machine", "jobs.assess_machine"),
        ("alerts", "fleet.send_alert", "jobs.send_alert"),
        ("imports", "exchange.run_import", "acquisition.sweep"),
        ("recordings", "acquisition.extract_recording", "acquisition.sweep"),
        ("alerts", "fleet.send_alert", "jobs.sweep"),
    ],
)
def test_a_task_under_its_former_name_does_the_work(kind, task, former, manager, monkeypatch, settings):
    settings.REDIS_URL = ""
    job, queued = manager.get(f"jobs/{manager.open(fan())}/"), []
    with monkeypatch.context() as no_worker:
        no_worker.setattr(current_app.tasks[task], "run", queued.append)
        OWED_BY[kind](manager, job)
    assert health()["pending"][kind] == 1
    with manager.committing():
        current_app.tasks[former].apply([True] if former.endswith("sweep") else queued[:1], throw=True)
    assert health()["pending"][kind] == 0
