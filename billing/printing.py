"""An invoice's PDF, in the report's look."""

from dataclasses import replace
from decimal import Decimal

from stdnum import iban

from accounts.branding import letterhead_of
from accounts.models import Organization
from billing import money
from billing.models import Invoice, Treatment
from billing.snapshots import Snapshot
from documents.pdf import Document


def tax_label(treatment: str, percent: Decimal) -> str:
    return f"{money.plain(percent)}\xa0%" if treatment == Treatment.STANDARD else Treatment(treatment).label


def line_table(snapshot: Snapshot, currency: str) -> list[list[str]]:
    """Return the head, the lines, and the sums below them."""

    def amount(value: Decimal | None) -> str:
        return "no price" if value is None else money.printed(value, currency)

    lines = [
        [
            each.description,
            f"{money.plain(each.quantity)}\xa0{each.unit}".strip(),
            amount(each.unit_price),
            f"{money.plain(each.discount_percent)}\xa0%" * bool(each.discount_percent),
            tax_label(each.tax_treatment, each.tax_percent),
            amount(each.net),
        ]
        for each in snapshot.lines
    ]
    taxes = [
        (
            f"{'Tax of ' * (each.treatment == Treatment.STANDARD)}{tax_label(each.treatment, each.percent)} on "
            f"{amount(each.net)}",
            each.tax,
        )
        for each in snapshot.taxes
    ]
    sums = [
        [label, "", "", "", "", amount(value)]
        for label, value in [("Net", snapshot.net), *taxes, (f"Total, {currency}", snapshot.total)]
    ]
    return [
        ["Description", "Quantity", "Price", "Discount" * any(line[3] for line in lines), "Tax", f"Net, {currency}"],
        *lines,
        *sums,
    ]


def write_lines(out: Document, snapshot: Snapshot, currency: str) -> None:
    head, *rows = line_table(snapshot, currency)
    out.heading("Services")
    out.table(head, rows, right=[1, 2, 3, 4, 5], wide=0, totals=len(rows) - len(snapshot.lines))
    untaxed = (each for each in snapshot.lines if each.tax_note)
    for note in dict.fromkeys(
        f"{tax_label(each.tax_treatment, each.tax_percent)}: {each.tax_note}" for each in untaxed
    ):
        out.text(note)


def under_letterhead(out: Document, snapshot: Snapshot, organization: Organization) -> bytes:
    return out.pdf(replace(letterhead_of(organization), address=snapshot.seller.address))


def invoice_pdf(invoice: Invoice, snapshot: Snapshot, *, archival: bool = False) -> bytes:
    title = str(invoice) if invoice.number else "Draft invoice"
    out = Document(title, str(invoice), draft=not invoice.number, archival=archival, full_pages=True)
    buyer, credited = snapshot.buyer, invoice.credits
    out.facts(
        [("To", f"{buyer.name}\n{buyer.address}".strip()), ("Tax number", buyer.tax_id)],
        [
            ("Date", invoice.issued_on),
            (
                "Takes back part of" if invoice.partial else "Takes back",
                credited and f"{credited}, of {credited.issued_on}",
            ),
            ("Work done", " to ".join(map(str, dict.fromkeys(snapshot.work_days)))),
            ("Our quote", invoice.quote and invoice.quote.number),
            ("Purchase order", invoice.purchase_order),
            ("Your reference", snapshot.buyer_reference),
            (
                "Due",
                not credited
                and (
                    f"{invoice.due_on} ({invoice.terms_days} days)"
                    if invoice.due_on
                    else f"in {invoice.terms_days} days"
                ),
            ),
            ("Our tax number", snapshot.seller.tax_id),
        ],
    )
    write_lines(out, snapshot, invoice.currency)
    if credited and snapshot.total > 0:
        out.text(f"This amount is credited to you, and set off against {credited}.")
    out.text(invoice.note)
    if snapshot.jobs:
        out.heading("Machines")
        out.table(
            ["Machine", "Date", "Vibration before", "Vibration after"],
            [[f"{each.machine}, {each.site}", each.day, each.before, each.after] for each in snapshot.jobs],
            wide=0,
        )
    if (snapshot.payment_details or snapshot.iban) and not credited:
        out.heading("Payment")
        out.text(snapshot.payment_details)
        if snapshot.iban not in iban.compact(snapshot.payment_details):
            out.text(f"IBAN {iban.format(snapshot.iban)}")
    if contact := ", ".join(filter(None, [snapshot.seller.contact, snapshot.seller.phone, snapshot.seller.email])):
        out.text(f"Questions: {contact}", "small")
    return under_letterhead(out, snapshot, invoice.organization)
