"""E-invoices, against the standard's own rules. Each job here comes to a call-out of 100 and two planes at 25."""

import io
import socket
import zipfile

import pytest
from django.core import mail
from pypdf import PdfReader

from tests.billing.conftest import BUYER, IBAN, ask_for_e_invoices, closed_job, issued
from tests.billing.en16931 import broken_rules, totals, values
from tests.jobs.test_reports import text_of


@pytest.fixture
def draft(manager, card):
    def make(*lines, **drafting):
        invoice = manager.create("invoices/", {"jobs": [job], **drafting})["id"]
        for line in lines:
            manager.create("invoice-lines/", {"invoice": invoice, "description": "More", **line})
        return f"invoices/{invoice}"

    job = closed_job(manager)
    ask_for_e_invoices(manager)
    return make


def files_of(manager, route):
    """Return the XML, which holds to every rule, and the words of the PDF, which carries it."""
    xml, pdf = manager.get(f"{route}/xml/"), manager.get(f"{route}/pdf/")
    assert broken_rules(xml) == []
    assert PdfReader(io.BytesIO(pdf)).attachments["factur-x.xml"] == [xml]
    assert b"<pdfaid:part>3" in PdfReader(io.BytesIO(pdf)).root_object["/Metadata"].get_data()
    return xml, text_of(pdf)


def test_two_rates_discounts_a_rebate_and_credits_for_a_part_and_the_rest(manager, draft, monkeypatch):
    manual = {"quantity": "3", "unit": "copies", "unit_price": "3.333", "discount_percent": "12.5", "tax_percent": "7"}
    rebate = {"description": "<b>Rebate</b> & \x0b", "unit": "h", "unit_price": "-20"}
    route = draft(manual, rebate, discount_percent="10", purchase_order="PO-1")
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("The invoice was sent somewhere."))
    invoice = manager.post(f"{route}/issue/")
    xml, text = files_of(manager, route)
    # 90 + 45 - 20 = 115 at 19 % is 21.85. 9.999 less 12.5 % is 8.75, and 7 % of that 0.61.
    assert totals(xml) == ["123.75", "22.46", "146.21", "146.21"]
    assert all(
        each in text for each in ("Net 123.75", "115.00 21.85", "8.75 0.61", "EUR 146.21", "75001 Exemple France")
    )
    assert values(xml, "ApplicableHeaderTradeSettlement/ApplicableTradeTax/CalculatedAmount") == ["21.85", "0.61"]
    assert values(xml, "BilledQuantity") == ["1", "2", "3", "-1"]
    assert values(xml, "SpecifiedTradeProduct/Name")[-1].startswith("<b>Rebate</b> &")
    assert values(xml, "Content") == ["Unit: planes", "Unit: copies"]
    assert values(xml, "BuyerOrderReferencedDocument/*") == ["PO-1"]
    assert broken_rules(xml.replace(b">22.46<", b">22.47<")) != []

    part = manager.create(f"{route}/credit/", {"reason": "Not needed", "lines": [invoice["lines"][2]["id"]]})
    rest = manager.create(f"{route}/credit/", {"reason": "Wrong customer"})
    for note, (net, tax, total) in ((part, ("8.75", "0.61", "9.36")), (rest, ("115.00", "21.85", "136.85"))):
        xml, text = files_of(manager, f"invoices/{note['id']}")
        assert (totals(xml), f"EUR {total}" in text, note["total"]) == ([net, tax, total, total], True, f"-{total}")
        assert values(xml, "ExchangedDocument/TypeCode") == ["381"]
        assert values(xml, "InvoiceReferencedDocument/IssuerAssignedID") == [invoice["number"]]


@pytest.mark.parametrize(
    ("treatment", "category", "tax_id"),
    [
        ("reverse_charge", "AE", "DE123456789"),
        ("exempt", "E", "St.-Nr. 12/345/67890"),
        ("not_subject", "O", "DE123456789"),
    ],
)
def test_where_no_tax_is_charged_it_says_why(manager, card, draft, treatment, category, tax_id):
    manager.patch(f"rate-cards/{card}/", {"tax_treatment": treatment, "tax_percent": "0", "tax_note": "Article 1"})
    manager.patch("billing-details/", {"tax_id": tax_id})
    manager.post(f"{(route := draft())}/issue/")
    xml, text = files_of(manager, route)
    assert (totals(xml), "EUR 150.00" in text) == (["150.00", "0.00", "150.00", "150.00"], True)
    assert (set(values(xml, "CategoryCode")), values(xml, "ExemptionReason")) == ({category}, ["Article 1"])
    assert (b'schemeID="FC"' in xml) == (not tax_id.startswith("DE"))


def test_an_xrechnung_names_all_that_it_lacks_and_goes_out_beside_its_pdf(manager, draft, settings):
    settings.MAIL_IS_SET_UP = True
    ask_for_e_invoices(manager, "xrechnung", postcode="")
    route = draft()
    assert [each["detail"] for each in manager.post(f"{route}/issue/", status=409)["errors"]] == [
        "An e-invoice needs your contact, phone number, e-mail address and IBAN, under Billing details.",
        "An e-invoice needs the postcode, e-mail address and buyer's reference of Cement works, under Customers.",
    ]
    assert manager.refusal("billing-details/", {"iban": IBAN.replace("89", "98")}, method="PATCH")[0] == "iban"
    assert manager.refusal("billing-details/", {"country": "EU"}, method="PATCH")[0] == "country"
    ask_for_e_invoices(manager, "xrechnung", email="bills@example.com", buyer_reference="usual")
    ours = {"contact": "Accounts", "phone": "+49 123", "email": "desk@example.com", "payment_details": "#1 Bank"}
    manager.patch("billing-details/", ours | {"iban": IBAN})
    manager.patch(f"{route}/", {"buyer_reference": "04011000-12345-34"})
    manager.post(f"{route}/issue/")
    xml = manager.get(f"{route}/xml/")

    # Factur-X's rules know only its own profile. XRechnung's further ones are KoSIT's BR-DE-1 to 16 and 21 to 23.
    profile = "urn:cen.eu:en16931:2017#compliant#urn:xeinkauf.de:kosit:xrechnung_3.0"
    assert values(xml, "GuidelineSpecifiedDocumentContextParameter/ID") == [profile]
    assert broken_rules(xml.replace(profile.encode(), profile[:23].encode())) == []
    for path, expected in {
        "BuyerReference": ["04011000-12345-34"],
        "SpecifiedTradeSettlementPaymentMeans/TypeCode": ["58"],
        "IBANID": [IBAN.replace(" ", "")],
        "DefinedTradeContact/PersonName": ["Accounts"],
        "CompleteNumber": ["+49 123"],
        "URIID": ["desk@example.com", "desk@example.com", "bills@example.com"],
        "PostcodeCode": ["12345", "75001"],
        "SpecifiedTaxRegistration/ID": ["DE123456789", BUYER["tax_id"]],
    }.items():
        assert values(xml, path) == expected
    manager.post(f"{route}/send/")
    assert [each.mimetype for each in mail.outbox[0].attachments] == [f"application/{x}" for x in ("pdf", "xml", "pdf")]
    ask_for_e_invoices(manager, "", city="Elsewhere")
    bundle = zipfile.ZipFile(io.BytesIO(manager.get(f"{route}/bundle/")))
    assert bundle.read(bundle.namelist()[1]) == manager.get(f"{route}/xml/") == xml


@pytest.mark.parametrize(
    ("change", "line", "words"),
    [
        ({"currency": "KWD"}, {}, "cannot be in KWD"),
        ({}, {"tax_treatment": "not_subject", "tax_note": "Abroad"}, "cannot mix"),
        ({}, {"tax_treatment": "reverse_charge", "tax_note": "Abroad"}, "needs the VAT id of Cement works"),
    ],
)
def test_what_the_standard_cannot_hold_is_not_issued(manager, draft, change, line, words):
    ask_for_e_invoices(manager, tax_id="12/345")
    manager.patch(f"{(route := draft(line | {'unit_price': '1'}))}/", change)
    assert words in manager.refusal(f"{route}/issue/", status=409)[1]
    assert manager.get(f"{route}/")["number"] == ""


def test_without_e_invoices_nothing_more_is_asked_for(manager, card):
    route = f"invoices/{issued(manager, closed_job(manager))['id']}"
    assert not PdfReader(io.BytesIO(manager.get(f"{route}/pdf/"))).attachments
    assert "your street, city and country" in manager.refusal(f"{route}/xml/", status=409, method="GET")[1]
