import csv
import io
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from uuid import uuid4

import pytest
from django.db import connection
from django.utils import timezone

from accounts.models.base import KeptError
from balancing import InputError
from billing import issuing
from billing.models import Invoice, Line
from tests.billing.conftest import RATES, closed_job, issued, name_the_parties
from tests.jobs.test_reports import text_of
from tests.sheets import fan, run

YEAR = timezone.now().year


def test_a_draft_prices_the_logged_work(manager, technician, card):
    manager.create("material-prices/", {"rate_card": card, "name": "Weld-on weight", "price": "6.50"})
    jobs = [closed_job(manager, tag) for tag in ("FAN-1", "FAN-2")]
    for what, quantity, description in [
        ("labour", 1.5, ""),
        ("labour", "0.75", ""),
        ("travel_time", 1, ""),
        ("distance", 83, ""),
        ("material", 3, "weld-on WEIGHT"),
    ]:
        technician.create(
            "work-entries/", {"job": jobs[0], "what": what, "quantity": quantity, "description": description}
        )
    wrong = technician.create("work-entries/", {"job": jobs[1], "what": "labour", "quantity": 80})["id"]
    manager.post(f"work-entries/{wrong}/void/", {"reason": "Minutes, not hours"})
    assert len(manager.all("unbilled-jobs/")) == 2
    draft = manager.create("invoices/", {"jobs": jobs})
    # One call-out; 2 × 25; 2.25 × 80.50 = 181.125; 40; 83 × 0.555 = 46.065; 3 × 6.50; 2 × 25.
    assert [line["net"] for line in draft["lines"]] == ["100.00", "50.00", "181.13", "40.00", "46.07", "19.50", "50.00"]
    assert (draft["net"], draft["tax"], draft["total"]) == ("486.70", "92.47", "579.17")
    assert manager.all("unbilled-jobs/") == []
    assert "billed already" in manager.refusal("invoices/", {"jobs": jobs[:1]}, 409)[1]
    manager.call("DELETE", f"invoices/{draft['id']}/", status=204)
    assert len(manager.all("unbilled-jobs/")) == 2


@pytest.mark.parametrize(("currency", "total"), [("JPY", "1190"), ("KWD", "1190.476")])
def test_a_customers_valid_card_comes_first_with_its_currency_and_minimum(manager, card, currency, total):
    job, customer = closed_job(manager), manager.all("customers/")[0]["id"]
    own = RATES | {"customer": customer, "currency": currency, "minimum_charge": "1000.4"}
    manager.create("rate-cards/", own)
    manager.create("rate-cards/", own | {"valid_from": "2021-01-01", "valid_to": "2021-12-31", "call_out": "9999"})
    manager.create("rate-cards/", own | {"valid_from": "2199-01-01", "call_out": "9999"})
    assert manager.create("invoices/", {"jobs": [job]})["total"] == total


def test_what_cannot_be_drafted_or_issued_says_why(manager, outsider):
    job = closed_job(manager)
    assert "No rate card" in manager.refusal("invoices/", {"jobs": [job]}, 409)[1]
    manager.create("rate-cards/", RATES)
    assert (
        "several customers" in manager.refusal("invoices/", {"jobs": [job, closed_job(manager, "FAN-2", "Sawmill")]})[1]
    )
    assert "no such job" in manager.refusal("invoices/", {"jobs": [outsider.open(fan())]})[1]
    manager.create("work-entries/", {"job": job, "what": "material", "quantity": 1, "description": "Epoxy"})
    draft = manager.create("invoices/", {"jobs": [job]})["id"]
    assert "Epoxy' needs a price" in manager.refusal(f"invoices/{draft}/issue/", status=409)[1]


def test_the_pdf_shows_each_rate_its_notes_and_the_vibration(manager, card):
    draft = manager.create(
        "invoices/", {"jobs": [closed_job(manager)], "purchase_order": "PO-#7", "discount_percent": 10}
    )["id"]
    line = {"invoice": draft, "description": "Training", "unit_price": "200", "tax_treatment": "reverse_charge"}
    assert manager.refusal("invoice-lines/", line)[0] == "tax_note"
    manager.create("invoice-lines/", line | {"tax_note": "The customer owes the tax."})
    manager.create(
        "invoice-lines/", {"invoice": draft, "description": "Manual", "unit_price": "10", "tax_percent": "7"}
    )
    name_the_parties(manager)
    manager.post(f"invoices/{draft}/issue/")
    text = text_of(manager.get(f"invoices/{draft}/pdf/"))
    for words in (
        f"Invoice {YEAR}-0001",
        "PO-#7",
        "Tax of 19 % on 135.00 25.65",
        "Tax of 7 % on 10.00 0.70",
        "371.35",
        "The customer owes",
        "zone D",
        "zone A",
    ):
        assert words in text


def test_an_issued_invoice_stays_byte_for_byte_and_no_route_changes_it(manager, card):
    invoice = issued(manager, closed_job(manager))
    route, line, pk = (
        f"invoices/{invoice['id']}/",
        f"invoice-lines/{invoice['lines'][0]['id']}/",
        manager.pk(Invoice, invoice["id"]),
    )
    before = [manager.send("GET", path).getvalue() for path in (route, f"{route}pdf/", "invoices/export/")]
    manager.patch(f"customers/{invoice['customer']}/", {"name": "Renamed", "address": "Elsewhere"})
    manager.patch(f"rate-cards/{card}/", {"call_out": "1"})
    manager.patch(f"organizations/{manager.organization.uuid}/", {"name": "New name"})
    manager.post(f"{route}issue/")
    for method, path, body in [
        ("PATCH", route, {"note": "x"}),
        ("DELETE", route, None),
        ("PATCH", line, {"quantity": "2"}),
        ("DELETE", line, None),
        ("POST", "invoice-lines/", {"invoice": invoice["id"], "description": "x"}),
    ]:
        manager.call(method, path, body, 409)
    for path, body in [
        ("", {"action": "delete_selected", "_selected_action": pk, "post": "yes"}),
        (f"{pk}/delete/", {"post": "yes"}),
        (f"{pk}/edit/", {"note": "x"}),
    ]:
        assert manager.admin.post(f"/admin/billing/invoice/{path}", body).status_code == 403
    with manager.acting():
        with pytest.raises(KeptError):
            Line.objects.update(quantity=2)
        with pytest.raises(InputError):
            Invoice.objects.all().delete()
    assert [manager.send("GET", path).getvalue() for path in (route, f"{route}pdf/", "invoices/export/")] == before


def test_payments_a_credit_note_and_the_books(manager, card):
    job = closed_job(manager)
    first = issued(manager, job)  # 150.00 and 19 %
    route, part = f"invoices/{first['id']}/", {"id": str(uuid4()), "amount": "100"}

    def standing():
        return tuple(manager.get(route)[name] for name in ("state", "balance"))

    manager.create(f"{route}payments/", part)
    manager.post(f"{route}payments/", part)
    assert standing() == ("part_paid", "78.50")
    assert [
        manager.refusal(f"{route}payments/", {"amount": amount})[0] for amount in ("78.51", "0.001", "-1", "NaN")
    ] == ["amount"] * 4
    rest = manager.create(f"{route}payments/", {"amount": 78.5})["id"]
    assert standing() == ("paid", "0.00")
    manager.post(f"payments/{rest}/void/", {"reason": "It bounced"})

    note = manager.create(f"{route}credit/", {"reason": "Wrong order number"})
    assert (note["number"], note["total"], note["credits"]) == (f"{YEAR}-0002", "-178.50", first["id"])
    assert manager.post(f"{route}credit/", {"reason": "Again"})["id"] == note["id"]
    assert standing() == ("credited", "-100.00")
    manager.create(f"{route}payments/", {"amount": "-100"})
    assert issued(manager, job)["number"] == f"{YEAR}-0003"
    assert [(each["customer"], each["net"]) for each in manager.all("revenue/")] == [("Cement works", "150.00")]
    rows = list(csv.DictReader(io.StringIO(manager.get("invoices/export/").decode("utf-8-sig"))))
    assert [(row["Gross"], row["Balance"]) for row in rows] == [
        ("178.50", "0.00"),
        ("-178.50", "0.00"),
        ("178.50", "178.50"),
    ]


def test_numbers_run_for_each_organization_and_year_and_old_invoices_are_overdue(manager, outsider, card):
    old = manager.create("invoices/", {"jobs": [closed_job(manager, runs=[run()])]})["id"]
    name_the_parties(manager)
    with manager.acting():
        issuing.issue_invoice(Invoice.objects.get(), date(2024, 12, 31))
    outsider.create("rate-cards/", RATES)
    assert [issued(member, closed_job(member, runs=[run()]))["number"] for member in (manager, outsider)] == [
        f"{YEAR}-0001"
    ] * 2
    assert [(each["id"], each["number"]) for each in manager.all("invoices/?state=overdue")] == [(old, "2024-0001")]
    assert len(manager.all("invoices/?state=open")) == 2


def test_it_is_downloaded_and_sent_with_its_reports(manager, card, mailoutbox):
    job = closed_job(manager)
    route = f"invoices/{issued(manager, job)['id']}/"
    assert manager.refusal(f"{route}send/")[0] == "to"
    assert manager.post(f"{route}send/", {"to": "accounts@example.com"})["sent_to"] == "accounts@example.com"
    expected = [manager.get(f"{route}pdf/"), manager.get(f"jobs/{job}/report/")]
    archive = zipfile.ZipFile(io.BytesIO(manager.get(f"{route}bundle/")))
    assert (
        [content for _, content, _ in mailoutbox[0].attachments]
        == list(map(archive.read, archive.namelist()))
        == expected
    )


def test_the_screens_show_only_where_the_organization_bills(manager, engineer):
    assert "Billing" not in manager.page("")
    manager.patch(f"organizations/{manager.organization.uuid}/", {"bills": True})
    assert ("Billing" in manager.page(""), "Billing" in engineer.page("")) == (True, False)


def at_once(calls):
    def call(each):
        try:
            return each().status_code
        except RuntimeError:
            return 500
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(call, calls))


def test_two_people_cannot_bill_one_job(transactional_db, manager, card):
    job = closed_job(manager, runs=[run()])
    assert sorted(at_once([lambda: manager.send("POST", "invoices/", {"jobs": [job]})] * 6)) == [201] + [409] * 5


@pytest.mark.long
def test_twenty_issued_at_once_some_failing_get_consecutive_numbers(transactional_db, manager, card, monkeypatch):
    drafts = [
        manager.create(
            "invoices/",
            {
                "jobs": [closed_job(manager, runs=[run(measured_at=f"2024-03-{number + 1:02}T08:00Z")])],
                "purchase_order": "fail" * (number % 4 == 0),
            },
        )["id"]
        for number in range(20)
    ]
    name_the_parties(manager)
    render = issuing.invoice_pdf

    def failing_after_its_number_is_taken(invoice, snapshot):
        assert invoice.number
        if invoice.purchase_order:
            raise RuntimeError("The disk is full")
        return render(invoice, snapshot)

    monkeypatch.setattr(issuing, "invoice_pdf", failing_after_its_number_is_taken)
    at_once([lambda draft=draft: manager.send("POST", f"invoices/{draft}/issue/") for draft in [*drafts, *drafts[:4]]])
    numbers = sorted(each["number"] for each in manager.all("invoices/"))
    assert numbers == [""] * 5 + [f"{YEAR}-{number:04}" for number in range(1, 16)]


def test_the_top_up_to_the_minimum_follows_the_other_lines(manager):
    manager.create("rate-cards/", RATES | {"minimum_charge": "400", "tax_percent": "0"})
    job = closed_job(manager)
    manager.create("work-entries/", {"job": job, "what": "material", "quantity": "2", "description": "Clamp"})
    draft = manager.create("invoices/", {"jobs": [job]})["id"]
    top_up, clamp, *_ = manager.all(f"invoice-lines/?invoice={draft}")
    assert manager.refusal(f"invoice-lines/{top_up['id']}/", {"unit_price": "1"}, method="PATCH")[0] == "unit_price"
    for price, total in (("30", "400.00"), ("200", "550.00")):
        manager.patch(f"invoice-lines/{clamp['id']}/", {"unit_price": price})
        assert manager.get(f"invoices/{draft}/")["total"] == total
    name_the_parties(manager)
    manager.post(f"invoices/{draft}/issue/")
    assert len(manager.all(f"invoice-lines/?invoice={draft}")) == 3
