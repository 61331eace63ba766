"""Events reach a maintenance system, signed, whatever goes wrong on the way."""

import ssl
from datetime import UTC, datetime, timedelta

import pytest
import trustme
from django.db import transaction

from accounts.scoping import Actor, acting_as
from exchange.models import Delivery
from exchange.models.webhooks import EVENTS
from exchange.webhooks import calling
from exchange.webhooks.sending import send_due
from jobs.events import announce
from tests.billing.conftest import RATES, issued
from tests.receiver import receiving
from tests.sheets import FAN, UNBALANCE, fan, readings_of, run, trials


@pytest.fixture
def receiver(settings):
    settings.OUTBOUND_HOSTS = "127.0.0.1"
    with receiving() as server:
        yield server


def hook(manager, receiver, *events):
    return manager.create("webhooks/", {"url": receiver.url, "events": events or EVENTS})


def later(**time):
    """Let time pass for the deliveries, and send those that are then due."""
    for each in Delivery.unscoped.all():
        each.due_at, each.tried_since = each.due_at - timedelta(**time), each.tried_since - timedelta(**time)
        each.save()
    send_due(each.webhook_id)


def test_a_job_from_opening_to_its_invoice(manager, receiver):
    made = hook(manager, receiver)
    manager.patch(f"organizations/{manager.all('organizations/')[0]['id']}/", {"bills": True})
    manager.create("rate-cards/", RATES | {"valid_from": "2020-01-01"})
    sheet = fan([*trials(), run(-0.98 * UNBALANCE)], work_order="WO-7")
    sheet["machine"]["customer"] = "Mill"
    job = manager.finish(sheet)
    invoice = issued(manager, job)

    events = {each["type"]: each["data"] for each in receiver.events(made["secret"])}
    as_found = ["zone.entered", "balancing.due"]
    assert list(events) == ["job.opened", "correction.ready", *as_found, "job.closed", "invoice.issued"]
    closed = events["job.closed"]
    assert (closed["id"], closed["work_order"], closed["machine"]["tag"]) == (job, "WO-7", "FAN-1")
    assert (closed["outcome"], closed["verdict"], len(closed["weights_left_on"])) == ("balanced", "passed", 2)
    assert (events["invoice.issued"]["number"], events["invoice.issued"]["jobs"]) == (invoice["number"], [job])
    assert manager.get(f"webhooks/{made['id']}/")["secret"] is None


def test_a_crossing_is_told_once(manager, receiver):
    machine = manager.get(f"jobs/{manager.open(fan())}/")["machine"]
    hook(manager, receiver, "zone.entered", "balancing.due")
    for minutes in (3, 2, 1):
        entry = {"machine": machine, "measured_at": (datetime.now(UTC) - timedelta(minutes=minutes)).isoformat()}
        manager.create("routine-readings/", {"entries": [entry | {"readings": readings_of(FAN @ UNBALANCE)}]})
    assert receiver.types() == ["zone.entered", "balancing.due"]


def test_a_refused_call_is_tried_for_a_day_with_growing_pauses_and_can_be_sent_again(manager, receiver):
    made, receiver.status = hook(manager, receiver, "job.opened"), 503
    manager.open(fan())
    pauses = []
    while (delivery := Delivery.unscoped.get()).status == "pending":
        pauses.append((delivery.due_at - datetime.now(UTC)).total_seconds())
        later(seconds=pauses[-1] + 0.01)
    assert pauses[3] > 1.9 * pauses[2] and 24 <= sum(pauses) / 3600 < 25.1
    assert manager.all("webhook-deliveries/")[0]["answer"] == "HTTP 503"

    receiver.status = 200
    manager.post(f"webhook-deliveries/{delivery.uuid}/resend/")
    assert manager.all("webhook-deliveries/")[0]["status"] == "sent"
    assert len({headers["webhook-id"] for headers, _ in receiver.calls}) == 1
    assert len(receiver.events(made["secret"])) == len(pauses) + 2


def test_an_event_stands_or_falls_with_its_transaction(manager, receiver):
    hook(manager, receiver)
    with acting_as(Actor(manager.organization.pk)):
        with transaction.atomic():
            announce("job.opened", dict)
            transaction.set_rollback(True)
        announce("job.closed", dict)  # and the process dies before it is queued
    later(seconds=1)
    assert receiver.types() == ["job.closed"]


def test_a_redirect_is_not_followed(manager, receiver):
    with receiving() as other:
        hook(manager, receiver, "job.opened")
        receiver.status, receiver.location = 307, other.url
        manager.open(fan())
    assert (other.calls, "not followed" in manager.all("webhook-deliveries/")[0]["answer"]) == ([], True)


def test_a_receiver_that_is_gone_turns_its_webhook_off(manager, receiver):
    hook(manager, receiver)
    receiver.status = 410
    manager.open(fan(trials()))
    assert (len(receiver.calls), manager.all("webhooks/")[0]["enabled"]) == (1, False)


def test_a_receiver_that_never_answers_is_given_up_for_now(manager, receiver, monkeypatch):
    monkeypatch.setattr(calling, "MOST_SECONDS", 0.1)
    hook(manager, receiver, "job.opened")
    receiver.may_answer.clear()
    manager.open(fan())
    assert [(each["status"], each["attempts"]) for each in manager.all("webhook-deliveries/")] == [("pending", 1)]


def test_the_list_is_checked_when_it_is_set_up_and_at_every_call(manager, receiver, settings):
    hook(manager, receiver, "job.opened")
    settings.OUTBOUND_HOSTS = ""
    field, words = manager.refusal("webhooks/", {"url": receiver.url, "events": ["job.closed"]})
    assert (field, "BALSVC_OUTBOUND_HOSTS" in words) == ("url", True)
    manager.open(fan())
    assert (receiver.calls, "BALSVC_OUTBOUND_HOSTS" in manager.all("webhook-deliveries/")[0]["answer"]) == ([], True)


@pytest.mark.parametrize("url", ["ftp://127.0.0.1/", "http://a:b@127.0.0.1/", "http://127.0.0.1:x/", "http://[", "x"])
def test_a_wrong_address_is_refused(manager, receiver, url):
    assert manager.refusal("webhooks/", {"url": url, "events": ["job.closed"]})[0] == "url"


@pytest.mark.parametrize(("name", "status"), [("127.0.0.1", "sent"), ("other.test", "pending")])
def test_the_receivers_certificate_is_checked(manager, settings, monkeypatch, name, status):
    settings.OUTBOUND_HOSTS, authority = "127.0.0.1", trustme.CA()
    authority.issue_cert(name).configure_cert(tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
    with authority.cert_pem.tempfile() as file, receiving(tls) as receiver:
        monkeypatch.setenv("SSL_CERT_FILE", file)
        receiver.url = receiver.url.replace("http:", "https:")
        hook(manager, receiver, "job.opened")
        manager.open(fan())
    assert manager.all("webhook-deliveries/")[0]["status"] == status
