"""From a quote to its invoice. The card has a call-out of 100, 25 a plane, 80.50 an hour and 0.555 a kilometre."""

from datetime import date

import pytest
from django.core import mail

from billing.models import Quote
from tests.billing.conftest import closed_job, issued, name_the_parties
from tests.jobs.test_reports import text_of
from tests.sheets import UNBALANCE, fan, run, trials


@pytest.fixture
def machines(manager, card):
    jobs = [closed_job(manager, tag) for tag in ("FAN-1", "FAN-2")]
    for job in jobs:
        manager.post(f"jobs/{job}/billing/", {"not_billable": "Last year's"})
    name_the_parties(manager)
    return [manager.get(f"jobs/{job}/")["machine"] for job in jobs]


def offered(manager, machines, **more):
    quote = manager.create("quotes/", {"machines": machines, "labour_hours": "2", "distance_km": "100", **more})
    manager.post(f"quotes/{quote['id']}/issue/")
    return f"quotes/{quote['id']}"


def done(manager, quote, hours="5"):
    """Return the jobs, which are closed with so much labour logged on each."""
    jobs = [each["job"] for each in quote["machines"]]
    for job in jobs:
        for each in (run(), run(-0.98 * UNBALANCE)):
            manager.create(f"jobs/{job}/runs/", each)
        manager.create("work-entries/", {"job": job, "what": "labour", "quantity": hours})
        manager.post(f"jobs/{job}/close/")
    return jobs


def differences(manager, invoice):
    return [each["message"] for each in manager.all(f"invoices/{invoice['id']}/differences/")]


def test_fixed_prices_are_billed_once_however_the_jobs_are_spread(manager, machines, card, settings):
    settings.MAIL_IS_SET_UP = True
    draft = manager.create("quotes/", {"machines": machines, "labour_hours": "2", "distance_km": "100"})
    route = f"quotes/{draft['id']}"
    manager.create("quote-lines/", {"quote": draft["id"], "description": "Lift", "unit_price": "60"})
    assert "Issue the quote first" in manager.refusal(f"{route}/accept/", status=409)[1]
    quote = manager.post(f"{route}/issue/")
    # 100 + 55.50 + 2 × (50 + 161) + 60 = 637.50, and 19 % of that is 121.125.
    assert (quote["net"], quote["total"], quote["number"][-5:]) == ("637.50", "758.63", "-0001")
    manager.post(f"{route}/send/", {"to": "buyer@example.com"})
    assert mail.outbox[0].attachments[0].content == manager.get(f"{route}/pdf/")
    assert "758.63 These are fixed prices" in text_of(manager.get(f"{route}/pdf/"))
    manager.patch(f"{route}/", {"note": "Later"}, 409)
    manager.patch(f"quote-lines/{quote['lines'][0]['id']}/", {"unit_price": "1"}, 409)
    manager.call("DELETE", f"{route}/", status=409)

    accepted = manager.post(f"{route}/accept/", {"purchase_order": "PO-7"})
    assert manager.post(f"{route}/accept/") == accepted
    assert [each["work_order"] for each in manager.all("jobs/?status=open")] == ["PO-7", "PO-7"]
    manager.patch(f"rate-cards/{card}/", {"per_plane": "900"})
    first, second = (issued(manager, job) for job in done(manager, accepted))
    assert [(each["net"], each["purchase_order"]) for each in (first, second)] == [
        ("426.50", "PO-7"),
        ("211.00", "PO-7"),
    ]
    assert quote["number"] in text_of(manager.get(f"invoices/{first['id']}/pdf/"))
    assert "Delete or credit that first" in manager.refusal(f"{route}/decline/", status=409)[1]
    manager.create(f"invoices/{first['id']}/credit/", {"reason": "Wrong address"})
    assert issued(manager, *first["jobs"])["net"] == "426.50"


def test_an_estimate_is_billed_by_the_work_and_says_when_that_is_more(manager, machines):
    route = offered(manager, machines[:1], pricing="actual", discount_percent="10")
    jobs = done(manager, manager.post(f"{route}/accept/", {"purchase_order": "PO-8"}))
    invoice = manager.create("invoices/", {"jobs": jobs})
    # 0.9 × (100 + 50 + 402.50), against 0.9 × (100 + 55.50 + 50 + 161)
    assert (invoice["net"], invoice["purchase_order"]) == ("497.25", "PO-8")
    assert ["497.25" in each and "329.85" in each for each in differences(manager, invoice)] == [True]


def test_work_beside_a_fixed_price_is_shown_and_a_further_machine_pays_no_second_call_out(manager, machines):
    (job,) = done(manager, manager.post(f"{offered(manager, machines[:1])}/accept/"))
    manager.create("work-entries/", {"job": job, "what": "material", "quantity": "1", "description": "Bearing"})
    extra = closed_job(manager, "FAN-3")
    assert "Bill them apart" in manager.refusal("invoices/", {"jobs": [job, extra]}, 409)[1]
    fixed = manager.create("invoices/", {"jobs": [job]})
    assert (fixed["net"], ["Bearing" in each for each in differences(manager, fixed)]) == ("366.50", [True])
    assert manager.create("invoices/", {"jobs": [extra]})["net"] == "50.00"


def test_a_machine_that_is_only_a_name_takes_its_first_job_and_one_that_has_begun_keeps_it(manager, machines):
    site = manager.get(f"machines/{machines[0]}/")["site"]
    new = manager.create("machines/", {"tag": "NEW", "site": site})["id"]
    begun = manager.open({"machine": {"tag": "FAN-1", "site": "Kiln line"}})
    route = offered(manager, [machines[0], new])
    assert [each["job"] for each in manager.post(f"{route}/accept/")["machines"]] == [begun, None]
    first = manager.open(fan(trials(), tag="NEW"))
    assert [each["job"] for each in manager.get(f"{route}/")["machines"]] == [begun, first]
    assert [each["job"] for each in manager.post(f"{route}/decline/")["machines"]] == [None, None]
    assert "declined" in manager.refusal(f"{route}/accept/", status=409)[1]


def test_what_cannot_be_quoted_is_refused(manager, machines, card):
    other = manager.get(f"jobs/{closed_job(manager, 'FAN-9', 'Rival')}/")["machine"]
    assert "several customers" in manager.refusal("quotes/", {"machines": [machines[0], other]})[1]
    assert manager.refusal("quotes/", {"machines": machines, "labour_hours": "-1"})[0] == "labour_hours"
    manager.patch(f"rate-cards/{card}/", {"minimum_charge": "400"})
    quote = manager.create("quotes/", {"machines": [other]})
    assert [line["net"] for line in quote["lines"]] == ["100.00", "50.00", "250.00"]
    manager.patch(f"quote-lines/{quote['lines'][1]['id']}/", {"quantity": "4"})
    assert [line["net"] for line in manager.get(f"quotes/{quote['id']}/")["lines"]] == ["100.00", "100.00", "200.00"]
    manager.patch(f"quotes/{quote['id']}/", {"valid_until": str(date(2020, 1, 1))})
    assert manager.refusal(f"quotes/{quote['id']}/issue/", status=409)[0] == "valid_until"
    address = f"/admin/billing/quote/{manager.pk(Quote, quote['id'])}/delete/"
    assert (manager.admin.post(address, {"post": "yes"}).status_code, manager.all("quotes/")) == (302, [])
