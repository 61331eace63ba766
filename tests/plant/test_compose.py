import pytest

from tests.plant.stack import SERVICES
from tests.plant_equipment import Broker
from tests.processes import wait_for
from tests.receiver import receiving
from tests.sheets import MULCHER_TOTALS, assert_totals, mulcher

pytestmark = pytest.mark.plant


def test_a_real_worker_balances_the_mulcher_and_then_repeats_it_in_one_shot(stack):
    job = stack.api.call("POST", "jobs/", mulcher(), 201)["id"]
    assert_totals(stack.api.correction(job), MULCHER_TOTALS)
    stack.api.call("POST", f"jobs/{job}/close/", {})
    again = stack.api.correction(stack.api.call("POST", "jobs/", mulcher(runs=mulcher()["runs"][:1]), 201)["id"])
    assert again["coefficients"]["source"] == "machine"
    assert_totals(again, MULCHER_TOTALS, within=0.02)  # it was found a little faster than its trials ran


@pytest.mark.parametrize("name", ["web", "worker"])
def test_the_health_checks_pass(stack, name):
    kind, *command = SERVICES[name]["healthcheck"]["test"]
    assert kind == "CMD"
    stack.api.correction(stack.api.call("POST", "jobs/", mulcher(), 201)["id"])
    stack.run(command)


def test_the_collector_stores_a_message_while_a_receiver_hangs(stack, tmp_path):
    api = stack.api
    with Broker(tmp_path) as broker, receiving() as receiver, stack.process("collect"):
        receiver.may_answer.clear()
        made = [
            (kind, api.call("POST", f"{kind}/", fields, 201)["id"])
            for kind, fields in (
                ("webhooks", {"url": receiver.url, "events": ["job.opened", "correction.ready"]}),
                ("monitors", {"name": "Rack", "url": f"mqtt://127.0.0.1:{broker.port}/fan"}),
            )
        ]
        jobs = [api.call("POST", "jobs/", mulcher(), 201) for _ in range(3)]
        wait_for(lambda: receiver.calls, "a call")
        assert all(api.correction(each["id"])["corrections"] for each in jobs)
        assert api.call("GET", "webhook-deliveries/?status=sent")["results"] == []
        receiver.may_answer.set()

        reading = {"point": mulcher()["setup"]["points"][0]["name"], "amplitude": 3}
        entry = {"machine": jobs[0]["machine"], "measured_at": "2026-01-05T08:00Z", "readings": [reading]}
        broker.publish("fan", entry, retain=True)
        wait_for(lambda: api.call("GET", f"routine-readings/?machine={entry['machine']}")["results"], "the reading")
        for kind, each in made:
            api.call("DELETE", f"{kind}/{each}/", status=204)


def test_static_files_are_served(stack):
    assert b"b-page" in stack.api.call("GET", "/static/accounts/admin.css")


def test_the_deployment_checks_are_clean(stack):
    stack.run(["balsvc", "check", "--deploy", "--fail-level", "WARNING"])
