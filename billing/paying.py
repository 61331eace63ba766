"""Payments and refunds."""

from decimal import Decimal
from typing import Annotated
from uuid import uuid4

from django.db import transaction
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.sheet.fields import Day, Id, Label, Part
from billing import money
from billing.models import Invoice, Payment


class Paying(Part):
    id: Id | None = Field(None, description="Makes a retry harmless.")
    amount: Annotated[Decimal, Field(strict=False, gt=-money.MOST_AMOUNT, lt=money.MOST_AMOUNT)] = Field(
        description="A refund is negative."
    )
    received_on: Day | None = Field(None, description="Default: today.")
    reference: Label = ""


@transaction.atomic
def record_payment(invoice: Invoice, paying: Paying) -> tuple[Payment, bool]:
    """Return the payment, and whether it is new."""
    current_actor().require(Role.MANAGER, "record a payment")
    invoice.lock()
    if paying.id and (stored := Payment.objects.filter(uuid=paying.id).first()):
        if (stored.invoice_id, stored.amount, stored.reference, stored.received_on) != (
            invoice.pk,
            paying.amount,
            paying.reference,
            paying.received_on or stored.received_on,
        ):
            raise conflict("id", "A payment with this id is stored, with other content.")
        return stored, False
    if money.rounded(paying.amount, invoice.currency) != paying.amount:
        raise invalid("amount", f"{invoice.currency} has {money.places(invoice.currency)} decimal places.")
    if not invoice.balance:
        raise conflict(
            "", "Nothing is owed on this invoice." if invoice.number else "A draft cannot be paid. Issue it first."
        )
    if not 0 < paying.amount / invoice.balance <= 1:
        raise invalid(
            "amount", f"Must lie between 0 and the balance of {money.printed(invoice.balance, invoice.currency)}."
        )
    payment = Payment.objects.create(
        uuid=paying.id or uuid4(),
        invoice=invoice,
        amount=paying.amount,
        reference=paying.reference,
        recorded_by=current_actor().label,
        received_on=paying.received_on or timezone.localdate(timezone=invoice.organization.zone),
    )
    update_balance(invoice)
    return payment, True


@transaction.atomic
def void_payment(payment: Payment, reason: str) -> None:
    current_actor().require(Role.MANAGER, "void a payment")
    payment.invoice.lock()
    payment.mark_void(reason)
    update_balance(payment.invoice)


def update_balance(invoice: Invoice) -> None:
    """The caller holds the invoice's lock. Sums are made here, since SQLite would make them in floating point."""
    owed = Decimal(0) if Invoice.objects.filter(credits=invoice).exists() else invoice.total or Decimal(0)
    invoice.balance = owed - sum(invoice.payments.filter(void="").values_list("amount", flat=True))
    Invoice.objects.filter(pk=invoice.pk).update(balance=invoice.balance)
