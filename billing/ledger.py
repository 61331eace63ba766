"""What is open, what was earned, and the table for the accountant."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from accounts.models import Organization
from balancing.result import Output
from billing import money
from billing.models import Invoice
from billing.snapshots import Snapshot

_HALF_A_UNIT = Decimal("0.0005")  # SQLite subtracts in floating point

STATES = {
    "draft": "Draft",
    "open": "Open, overdue too",
    "overdue": "Overdue",
    "part_paid": "Part paid",
    "paid": "Paid",
    "credited": "Credited",
    "to_refund": "To refund",
    "credit_note": "Credit note",
}


def in_state(invoices: QuerySet[Invoice], state: str) -> QuerySet[Invoice]:
    today = timezone.localdate(timezone=Organization.objects.get().zone)
    conditions = {
        "draft": Q(number=""),
        "open": Q(balance__gt=0),
        "overdue": Q(balance__gt=0, due_on__lt=today),
        "part_paid": Q(balance__gt=0, balance__lt=F("total") - F("credited") - _HALF_A_UNIT),
        "paid": Q(balance=0, credits=None, taken_back=False) & ~Q(number=""),
        "credited": Q(taken_back=True),
        "to_refund": Q(balance__lt=0),
        "credit_note": Q(credits__isnull=False),
    }
    return invoices.filter(conditions[state])


class Revenue(Output):
    """Before tax, by the day of issue, less credit notes."""

    month: str
    customer: str
    currency: str
    net: Decimal


def revenue() -> list[Revenue]:
    sums: dict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
    for day, customer, currency, net in Invoice.objects.exclude(number="").values_list(
        "issued_on", "customer__name", "currency", "net"
    ):
        sums[f"{day:%Y-%m}", customer, currency] += net or 0
    ordered = sorted(sorted(sums), key=lambda key: key[0], reverse=True)
    return [
        Revenue(month=month, customer=name, currency=code, net=money.rounded(sums[month, name, code], code))
        for month, name, code in ordered
    ]


def accountant_rows(invoices: QuerySet[Invoice]) -> Iterator[list[Any]]:
    """A row for each invoice and tax rate, so that every column of amounts can be summed."""
    yield [
        "Number",
        "Date",
        "Due",
        "Takes back",
        "Customer",
        "Tax number",
        "Purchase order",
        "Currency",
        "Tax treatment",
        "Tax %",
        "Net",
        "Tax",
        "Gross",
        "Balance",
    ]
    for invoice in invoices.exclude(number="").select_related("credits").order_by("year", "sequence"):
        said = Snapshot.model_validate(invoice.snapshot)
        own = [
            invoice.number,
            invoice.issued_on,
            invoice.due_on,
            invoice.credits and invoice.credits.number,
            said.buyer.name,
            said.buyer.tax_id,
        ]
        for index, group in enumerate(said.taxes):
            amounts = [
                group.net,
                group.tax,
                group.net + group.tax,
                None if index else money.rounded(invoice.balance, invoice.currency),
            ]
            yield [
                *own,
                invoice.purchase_order,
                invoice.currency,
                group.treatment,
                Decimal(money.plain(group.percent)),
                *amounts,
            ]
