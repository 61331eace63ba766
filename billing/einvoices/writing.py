"""Writes an issued invoice as XML. The keys are the business terms (BT) and groups (BG) of EN 16931."""

import re
from decimal import Decimal
from typing import Any

from assets.models import Customer
from billing import money
from billing.einvoices.needs import vat_id
from billing.models import Invoice, Treatment
from billing.snapshots import Party, PrintedLine, PrintedTax, Snapshot

_PLAIN_PROFILE = b">urn:cen.eu:en16931:2017<"
_XRECHNUNG_PROFILE = b">urn:cen.eu:en16931:2017#compliant#urn:xeinkauf.de:kosit:xrechnung_3.0<"
_BILLING_PROCESS = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0"
_INVOICE, _CREDIT_NOTE, _DISCOUNT = "380", "381", "95"
_UNDEFINED, _TRANSFER, _SEPA_TRANSFER = "1", "30", "58"
_CATEGORIES: dict[str, str] = {Treatment.EXEMPT: "E", Treatment.REVERSE_CHARGE: "AE", Treatment.NOT_SUBJECT: "O"}
# UN/ECE Recommendation 20. Any other unit counts as "one", and the line's note names it.
_ONE = "C62"
_UNITS = {
    word: code
    for code, words in {
        "HUR": "h hr hrs hour hours",
        "MIN": "min minute minutes",
        "DAY": "d day days",
        "KMT": "km",
        "SMI": "mi mile miles",
        "MTR": "m",
        "KGM": "kg",
        "GRM": "g",
        "LBR": "lb",
        "LTR": "l",
        "H87": "pc pcs piece pieces each ea",
        "SET": "set sets",
    }.items()
    for word in words.split()
}
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def invoice_xml(invoice: Invoice, said: Snapshot) -> bytes:
    """`said` is as it is printed: a credit note's amounts are positive, since its type says that they go back."""
    from facturx import generate_cii_xml

    terms = _head(invoice, said) | _payment(invoice, said) | _sums(said)
    terms["BG-25"] = [_line(number, each, invoice.currency) for number, each in enumerate(said.lines, 1)]
    # By default the library posts the invoice to a local port, to have the Schematron run there.
    xml: bytes = generate_cii_xml(_writable(terms), "en16931", check_schematron=False)
    is_german = said.e_invoice == Customer.EInvoice.XRECHNUNG
    return xml.replace(_PLAIN_PROFILE, _XRECHNUNG_PROFILE, 1) if is_german else xml


def with_xml_inside(pdf: bytes, xml: bytes, invoice: Invoice, said: Snapshot) -> bytes:
    """Make a Factur-X file of a PDF/A-3."""
    from facturx import generate_from_binary

    about = _writable(
        {"author": said.seller.name, "title": str(invoice), "subject": str(invoice), "keywords": "Factur-X"}
    )
    options = {"check_xsd": False, "check_schematron": False, "afrelationship": "alternative", "pdf_metadata": about}
    return bytes(generate_from_binary(pdf, xml, "factur-x", "en16931", **options))


def _writable(value: Any) -> Any:
    """Amounts go in as exact text. XML has no way to hold most control characters."""
    if isinstance(value, dict):
        return {name: _writable(each) for name, each in value.items() if each not in (None, "", [])}
    if isinstance(value, list):
        return [_writable(each) for each in value]
    if isinstance(value, Decimal):
        return f"{value + 0:f}"
    return _NOT_XML.sub("\ufffd", value) if isinstance(value, str) else value


def _head(invoice: Invoice, said: Snapshot) -> dict[str, Any]:
    credited, (first, last) = invoice.credits, said.work_days or (None, None)
    untaxed = any(each.treatment == Treatment.NOT_SUBJECT for each in said.taxes)
    return {
        "BT-1": invoice.number,
        "BT-2": invoice.issued_on,
        "BT-3": _CREDIT_NOTE if credited else _INVOICE,
        "BT-5": invoice.currency,
        "BT-10": said.buyer_reference,
        "BT-13": invoice.purchase_order.strip(),
        "BT-23": _BILLING_PROCESS if said.e_invoice == Customer.EInvoice.XRECHNUNG else None,
        "BT-72": last or invoice.issued_on,
        "BT-73": first,
        "BT-74": last,
        "BG-1": [{"BT-22": invoice.note}] if invoice.note.strip() else None,
        "BG-3": [{"BT-25": credited.number, "BT-26": credited.issued_on}] if credited else None,
        "BG-4": _seller(said.seller, untaxed),
        "BG-7": _party(said.buyer, untaxed),
    }


def _party(party: Party, untaxed: bool) -> dict[str, Any]:
    """An invoice that is not subject to tax may name no VAT id."""
    return {
        "name": party.name,
        "addr_l1": party.street,
        "postcode": party.postcode,
        "city": party.city,
        "country_code": party.country,
        "einvoicing_addr": party.email,
        "einvoicing_addr_schemeid": "EM",
        "vat_identifier": None if untaxed else vat_id(party),
    }


def _seller(party: Party, untaxed: bool) -> dict[str, Any]:
    """Without a VAT id, the tax number also serves to tell who the seller is."""
    terms = _party(party, untaxed)
    if not terms["vat_identifier"]:
        terms |= {"tax_identifier": None if vat_id(party) else party.tax_id, "identifiers": {None: party.tax_id}}
    contact = {"name": party.contact, "phone": party.phone, "email": party.email}
    return terms | ({"contacts": [contact]} if any(contact.values()) else {})


def _payment(invoice: Invoice, said: Snapshot) -> dict[str, Any]:
    if invoice.credits:
        return {"BT-20": f"It is set off against invoice {invoice.credits.number}.", "BT-81": _UNDEFINED}
    transfer = _SEPA_TRANSFER if invoice.currency == "EUR" else _TRANSFER
    details = " ".join(said.payment_details.split())  # XRechnung reads a line that starts with # as a cash discount
    return {
        "BT-9": invoice.due_on,
        "BT-20": f"Due in {invoice.terms_days} days. {details.replace('#', 'no. ')}".strip(),
        "BT-81": transfer if said.iban else _UNDEFINED,
        "BT-83": invoice.number,
        "BT-84": said.iban,
    }


def _category(treatment: str, percent: Decimal) -> str:
    return _CATEGORIES.get(treatment, "S" if percent else "Z")


def _rate(treatment: str, percent: Decimal) -> str | None:
    return None if treatment == Treatment.NOT_SUBJECT else money.plain(percent)


def _sums(said: Snapshot) -> dict[str, Any]:
    totals = {"BT-106": said.net, "BT-109": said.net, "BT-110": said.tax, "BT-112": said.total, "BT-115": said.total}
    return {**totals, "BG-23": [_tax(each, said.lines) for each in said.taxes]}


def _tax(group: PrintedTax, lines: list[PrintedLine]) -> dict[str, Any]:
    reasons = dict.fromkeys(each.tax_note for each in lines if each.tax_treatment == group.treatment)
    return {
        "BT-116": group.net,
        "BT-117": group.tax,
        "BT-118": _category(group.treatment, group.percent),
        "BT-119": money.plain(group.percent),
        "BT-120": None if group.treatment == Treatment.STANDARD else "; ".join(reasons),
    }


def _line(number: int, line: PrintedLine, currency: str) -> dict[str, Any]:
    """A price may not be negative, so a rebate has a negative quantity."""
    price, unit = line.unit_price or Decimal(0), _UNITS.get(line.unit.casefold().rstrip("."))
    before_discount = money.line_net(line.quantity, price, Decimal(0), currency)
    discount = {
        "amount": before_discount - line.net,
        "base_amount": before_discount,
        "rate": money.plain(line.discount_percent),
        "reason": "Discount",
        "reason_code": _DISCOUNT,
    }
    return {
        "BT-126": str(number),
        "BT-127-00": [{"BT-127": f"Unit: {line.unit}"}] if line.unit and not unit else None,
        "BT-129": money.plain(line.quantity * (-1 if price < 0 else 1) + 0),
        "BT-130": unit or _ONE,
        "BT-131": line.net,
        "BT-146": abs(price),
        "BT-151": _category(line.tax_treatment, line.tax_percent),
        "BT-152": _rate(line.tax_treatment, line.tax_percent),
        "BT-153": line.description,
        "BG-27": [discount] if line.discount_percent else None,
    }
