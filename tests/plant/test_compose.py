import pytest

from tests.plant.stack import SERVICES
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


def test_static_files_are_served(stack):
    assert b"b-page" in stack.api.call("GET", "/static/accounts/admin.css")


def test_the_deployment_checks_are_clean(stack):
    stack.run(["balsvc", "check", "--deploy", "--fail-level", "WARNING"])
