from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from acquisition.models import Monitor
from jobs.models import Correction
from tests.processes import Http, Process, balsvc, clean_environment, free_port
from tests.sheets import fan


def figures(text):
    families = text_string_to_metric_families(text.decode())
    return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}


def test_each_organization_sees_its_own_work_failures_and_monitors(manager, outsider, settings):
    settings.OUTBOUND_HOSTS, earlier = "listed.test", datetime.now(UTC) - timedelta(hours=1)
    jobs = [manager.open(fan(tag=tag)) for tag in "AB"]
    for job, status in zip(jobs, ("pending", "failed"), strict=True):
        Correction.unscoped.filter(job__uuid=job).update(status=status, due_at=earlier)
    manager.create("monitors/", {"name": "Kiln", "url": "mqtt://listed.test/fans"})
    Monitor.unscoped.update(changed_at=earlier)
    ours, theirs = (figures(each.get("metrics/")) for each in (manager, outsider))
    names = [
        ("balsvc_pending_work", "corrections"),
        ("balsvc_failed_work", "corrections"),
        ("balsvc_monitors", "silent"),
    ]
    assert ([ours[each] for each in names], [theirs[each] for each in names]) == ([1, 1, 1], [0, 0, 0])
    assert (
        ours["balsvc_pending_work_age_seconds", "corrections"]
        > 0
        == theirs["balsvc_pending_work_age_seconds", "corrections"]
    )


@pytest.mark.long
def test_requests_add_up_over_processes_and_their_deaths(new_data_folder, tmp_path):
    environment, ports = clean_environment(new_data_folder()), [free_port(), free_port()]
    ours, theirs = (
        balsvc("token", "t", "--organization", name, "--role", "viewer", environment=environment).stdout.split()[-1]
        for name in "AB"
    )
    first, second = (Process(["balsvc", "serve", "--port", port], tmp_path / "log", env=environment) for port in ports)
    with first, second:
        for port, count in zip(ports, (3, 4), strict=True):
            for _ in range(count):
                Http(port, ours).wait_until_up().call("GET", "jobs/")
        Http(ports[0], ours).call("GET", "tokens/", status=403)
        Http(ports[0], theirs).call("GET", "jobs/")
        first.kill()
        found = [figures(Http(ports[1], token).call("GET", "metrics/")) for token in (ours, theirs)]
    counts = [{key[1]: value for key, value in each.items() if key[0] == "balsvc_requests_total"} for each in found]
    assert counts == [{"200": 7, "403": 1}, {"200": 1}]
