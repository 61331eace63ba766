"""What was done, when, and for whom. Call-out 100, 25 a plane, 80.50 an hour, and 19 % tax; sums are by hand."""

import json

import pytest

from billing.models import Invoice
from tests.billing.conftest import RATES, closed_job, issued, name_the_parties
from tests.sheets import fan, run


def job_on(manager, *times, tag="FAN-1"):
    return closed_job(manager, tag, runs=[run(measured_at=f"2025-12-{each}Z") for each in times or ["14T08:00"]])


def work(manager, job, what="labour", quantity=2, **fields):
    return manager.create("work-entries/", {"job": job, "what": what, "quantity": quantity, **fields})["id"]


def drafted(manager, *jobs):
    name_the_parties(manager)
    return manager.create("invoices/", {"jobs": jobs})


def nets(invoice):
    return [line["net"] for line in invoice["lines"]]


def differences(manager, draft):
    return manager.all(f"invoices/{draft['id']}/differences/")


def test_each_day_has_its_call_out_and_its_card(manager, card):
    manager.create("rate-cards/", RATES | {"valid_from": "2025-12-16", "call_out": "120", "labour_per_hour": "90"})
    manager.create("rate-cards/", RATES | {"valid_from": "2025-12-20", "call_out": "9999"})
    job = job_on(manager, "14T08:00", "17T08:00")
    work(manager, job, day="2025-12-14")
    work(manager, job, quantity=1)
    assert nets(drafted(manager, job)) == ["100.00", "161.00", "120.00", "50.00", "90.00"]
    assert (
        manager.refusal("work-entries/", {"job": job, "what": "labour", "quantity": 1, "day": "2199-01-01"})[0] == "day"
    )


def test_days_are_the_sites(manager, card):
    job = job_on(manager, "14T22:00", "15T02:00")
    manager.patch(f"sites/{manager.all('sites/')[0]['id']}/", {"time_zone": "Australia/Perth"})
    assert [each["description"] for each in drafted(manager, job)["lines"]][:-1] == ["Call-out, Kiln line, 2025-12-15"]


@pytest.mark.parametrize(("hours", "second"), [(1, "0.00"), (4, "122.00")])
def test_a_visit_comes_to_the_same_on_two_invoices_as_on_one(manager, hours, second):
    manager.create("rate-cards/", RATES | {"minimum_charge": "400"})
    jobs = [job_on(manager, tag=tag) for tag in "AB"]
    work(manager, jobs[1], quantity=hours)  # together 280.50, or 522.00
    drafts = [drafted(manager, job) for job in jobs]
    assert [each["net"] for each in drafts] == ["400.00", second]
    assert [differences(manager, each) for each in drafts] == [[], []]

    manager.call("DELETE", f"invoices/{drafts[0]['id']}/", status=204)
    assert any("Call-out" in each["message"] for each in differences(manager, drafts[1]))
    assert manager.post(f"invoices/{drafts[1]['id']}/redraft/")["net"] == {1: "400.00", 4: "472.00"}[hours]


def test_a_job_keeps_its_customer_and_its_site(manager, card):
    job, _ = job_on(manager), closed_job(manager, "FAN-2", "Sawmill")
    sawmill = manager.all("sites/")[0]
    manager.patch(f"machines/{manager.get(f'jobs/{job}/')['machine']}/", {"site": sawmill["id"]})
    draft = drafted(manager, job)
    assert manager.get(f"customers/{draft['customer']}/")["name"] == "Cement works"
    assert manager.refusal(f"jobs/{job}/billing/", {"customer": sawmill["customer"]}, 409)[0] == "customer"
    manager.call("DELETE", f"invoices/{draft['id']}/", status=204)
    manager.post(f"jobs/{job}/billing/", {"customer": sawmill["customer"]})
    assert drafted(manager, job)["customer"] == sawmill["customer"]


def test_work_that_was_voided_after_drafting_is_not_invoiced(manager, card):
    entry = work(manager, job := job_on(manager))
    route = f"invoices/{(draft := drafted(manager, job))['id']}/"
    added = manager.create("invoice-lines/", {"invoice": draft["id"], "description": "Manual", "unit_price": "10"})
    manager.post(f"work-entries/{entry}/void/", {"reason": "Another job's"})
    assert "2 × 80.5, and now comes to nothing" in manager.refusal(f"{route}issue/", status=409)[1]
    manager.post(f"{route}redraft/")
    assert (added["tax_percent"], manager.post(f"{route}issue/")["total"]) == ("19.000", "190.40")
    manager.post(f"{route}redraft/", status=409)


def test_each_doubt_is_shown_until_it_is_settled(manager):
    manager.create("rate-cards/", RATES | {"travel_per_hour": "0"})
    work(manager, job := closed_job(manager, runs=[]), "travel_time")
    draft = manager.create("invoices/", {"jobs": [job]})
    assert nets(draft) == ["100.00", "0.00"]
    manager.create(
        "invoice-lines/", {"invoice": draft["id"], "description": "Fee", "unit_price": "10", "tax_percent": 0}
    )
    found = differences(manager, draft)
    assert [each["code"] for each in found] == ["party_incomplete"] * 3 + ["no_runs", "unrated", "untaxed"]
    for each in found[3:]:
        manager.post(f"invoices/{draft['id']}/keep/", {"key": each["key"]})
    assert "address is missing" in manager.refusal(f"invoices/{draft['id']}/issue/", status=409)[1]
    name_the_parties(manager)
    assert manager.post(f"invoices/{draft['id']}/issue/")["total"] == "129.00"


def test_imports_are_not_billable_and_any_job_can_be_marked_so(manager, card):
    sheet = fan([run(measured_at="2020-05-01T08:00Z")], tag="OLD")
    sheet["machine"]["customer"] = "Cement works"
    old = manager.upload(
        "imports/", [json.dumps([{"sheet": sheet, "closed": {"at": "2020-05-01T12:00Z"}}]).encode()], kind="sheets"
    )
    manager.send("POST", f"imports/{old['id']}/store/")
    (imported,), job = [each["id"] for each in manager.all("jobs/")], job_on(manager)
    assert [each["id"] for each in manager.all("unbilled-jobs/")] == [job]

    manager.admin.post("/admin/billing/invoice/add/", {"jobs": [job], "reason": "Warranty", "not_billable": ""})
    assert "Warranty" in manager.refusal("invoices/", {"jobs": [job]}, 409)[1]
    manager.post(f"jobs/{imported}/billing/", {"not_billable": ""})
    assert [each["id"] for each in manager.all("unbilled-jobs/")] == [imported]


def test_a_return_visit_goes_on_a_further_invoice(manager, card):
    first = issued(manager, job := job_on(manager))
    work(manager, job, day="2025-12-19")
    work(manager, job, quantity=1)
    assert "not on this invoice" in manager.page(f"billing/invoice/{manager.pk(Invoice, first['id'])}/change/")
    assert nets(issued(manager, job)) == ["80.50", "100.00", "161.00"]
    assert manager.all("unbilled-jobs/") == []
    manager.create(f"invoices/{first['id']}/credit/", {"reason": "Wrong order number"})
    assert nets(drafted(manager, job)) == ["100.00", "50.00"]  # the further invoice has that day's later work


def test_lines_an_amount_and_then_the_rest_are_credited(manager, card):
    invoice = issued(manager, job := job_on(manager))  # 178.50
    route, call_out = f"invoices/{invoice['id']}/", {"reason": "Goodwill", "lines": [invoice["lines"][0]["id"]]}
    assert manager.create(f"{route}credit/", call_out)["total"] == "-119.00"
    assert "already" in manager.refusal(f"{route}credit/", call_out, 409)[1]
    assert manager.refusal(f"{route}credit/", {"reason": "Late", "amount": "50.01"})[0] == "amount"
    assert manager.create(f"{route}credit/", {"reason": "Late", "amount": "20"})["total"] == "-23.80"
    assert [manager.get(route)[name] for name in ("state", "balance")] == ["open", "35.70"]
    assert (manager.all("unbilled-jobs/"), manager.all("invoices/?state=part_paid")) == ([], [])

    assert manager.create(f"{route}credit/", {"reason": "All of it"})["total"] == "-35.70"
    assert ([each["net"] for each in manager.all("revenue/")], nets(drafted(manager, job))) == (
        ["0.00"],
        ["100.00", "50.00"],
    )


def test_an_overpayment_is_questioned_and_moves_to_another_invoice(manager, card):
    first, second = (f"invoices/{issued(manager, job_on(manager, day))['id']}/" for day in ("14T08:00", "15T08:00"))
    stranger = issued(manager, closed_job(manager, "FAN-2", "Sawmill", [run()]))["id"]

    def balances():
        return [manager.get(route)["balance"] for route in (first, second)]

    assert manager.refusal(f"{first}payments/", {"amount": "10", "received_on": "2199-01-01"})[0] == "received_on"
    assert "confirm" in manager.refusal(f"{first}payments/", {"amount": "200"})[1]
    paid = manager.create(f"{first}payments/", {"amount": "200", "confirmed": True})["id"]
    assert manager.get(first)["state"] == "to_refund"
    assert manager.refusal(f"{first}move-payment/", {"to": stranger})[0] == "to"
    manager.post(f"{first}move-payment/", {"to": second.split("/")[1]})
    assert balances() == ["0.00", "157.00"]
    assert "move first" in manager.refusal(f"payments/{paid}/void/", {"reason": "It bounced"}, 409)[1]
    manager.post(f"payments/{manager.all('payments/')[0]['id']}/void/", {"reason": "Refund it instead"})
    assert balances() == ["-21.50", "178.50"]


def test_a_call_out_whose_invoice_is_gone_is_billed_with_the_next(manager, card):
    first, second = (closed_job(manager, tag) for tag in ("FAN-1", "FAN-2"))
    taken_back, kept = issued(manager, first), issued(manager, second)
    manager.create(f"invoices/{taken_back['id']}/credit/", {"reason": "Wrong order number"})
    assert [each["net"] for each in (taken_back, kept, issued(manager, first))] == ["150.00", "50.00", "150.00"]
