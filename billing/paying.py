"""Payments and refunds, and moves of money between a customer's invoices."""

from datetime import date, timedelta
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

_AHEAD = timedelta(days=31)  # a bank may give a later value date


class Paying(Part):
    id: Id | None = Field(None, description="Makes a retry harmless.")
    amount: Annotated[Decimal, Field(strict=False, gt=-money.MOST_AMOUNT, lt=money.MOST_AMOUNT)] = Field(
        description="A refund is negative."
    )
    received_on: Day | None = Field(None, description="Default: today.")
    reference: Label = ""
    confirmed: bool = Field(False, description="Take it though it is more than the balance, or dated ahead.")


class Moving(Part):
    id: Id | None = Field(None, description="Makes a retry harmless.")
    to: Id = Field(description="Another invoice of that customer.")
    amount: Annotated[Decimal, Field(strict=False, gt=0, lt=money.MOST_AMOUNT)] | None = Field(
        None, description="Default: what is to refund, or else all that was paid, as far as the other needs it."
    )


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
    _check_payment(invoice, paying)
    payment = Payment.objects.create(
        uuid=paying.id or uuid4(),
        invoice=invoice,
        amount=paying.amount,
        reference=paying.reference,
        recorded_by=current_actor().label,
        received_on=paying.received_on or _today(invoice),
    )
    update_balance(invoice)
    return payment, True


def _check_payment(invoice: Invoice, paying: Paying) -> None:
    _check_places(invoice, paying.amount)
    if not invoice.number:
        raise conflict("", "A draft cannot be paid. Issue it first.")
    if paying.received_on and paying.received_on > _today(invoice) + _AHEAD and not paying.confirmed:
        raise invalid(
            "received_on", f"{paying.received_on} is in the future. Check the date, or confirm it.", "doubted"
        )
    if paying.confirmed and paying.amount > 0 and not invoice.credits_id:
        if paying.amount - invoice.balance >= money.MOST_AMOUNT:
            raise invalid("amount", "This is too large.")
        return
    overpaid = " If more was really paid, confirm it." * (paying.amount > 0 and not invoice.credits_id)
    if not invoice.balance:
        raise conflict("", f"Nothing is owed on this invoice.{overpaid}")
    if not 0 < paying.amount / invoice.balance <= 1:
        balance = money.printed(invoice.balance, invoice.currency)
        raise invalid("amount", f"Must lie between 0 and the balance of {balance}.{overpaid}")


def _check_places(invoice: Invoice, amount: Decimal) -> None:
    if money.rounded(amount, invoice.currency) != amount:
        raise invalid("amount", f"{invoice.currency} has {money.places(invoice.currency)} decimal places.")


def _today(invoice: Invoice) -> date:
    return timezone.localdate(timezone=invoice.organization.zone)


@transaction.atomic
def move_money(invoice: Invoice, moving: Moving) -> None:
    """Take money that was paid off one invoice, and put it on another."""
    current_actor().require(Role.MANAGER, "move a payment")
    others = Invoice.objects.filter(customer=invoice.customer_id, currency=invoice.currency).exclude(pk=invoice.pk)
    if (target := others.filter(uuid=moving.to).first()) is None:
        raise invalid("to", "This customer has no other such invoice, in this currency.", "does_not_exist")
    for each in sorted((invoice, target), key=lambda each: each.pk):
        each.lock()
    if moving.id and Payment.objects.filter(move=moving.id).exists():
        return
    if target.balance <= 0:
        raise conflict("to", f"Nothing is owed on {target}.")
    most = min(paid_on(invoice), target.balance)
    amount = moving.amount or (min(most, -invoice.balance) if invoice.balance < 0 else most)
    _check_places(invoice, amount)
    if not 0 < amount <= most:
        raise invalid("amount", f"At most {money.printed(max(most, Decimal(0)), invoice.currency)} can be moved.")
    shared = {"move": moving.id or uuid4(), "recorded_by": current_actor().label, "received_on": _today(invoice)}
    Payment.objects.create(invoice=invoice, amount=-amount, reference=f"Moved to {target}", **shared)
    Payment.objects.create(invoice=target, amount=amount, reference=f"Moved from {invoice}", **shared)
    update_balance(invoice)
    update_balance(target)


@transaction.atomic
def void_payment(payment: Payment, reason: str) -> None:
    current_actor().require(Role.MANAGER, "void a payment")
    halves = list(Payment.objects.filter(move=payment.move).order_by("invoice")) if payment.move else [payment]
    for each in halves:
        each.invoice.lock()
    for each in halves:
        each.mark_void(reason)
        if paid_on(each.invoice) < 0 and each.invoice.payments.filter(void="", move__isnull=False).exists():
            raise conflict("", f"This money has been moved on from {each.invoice}. Void that move first.")
        update_balance(each.invoice)


def paid_on(invoice: Invoice) -> Decimal:
    """Sums are made here, since SQLite would make them in floating point."""
    return sum(invoice.payments.filter(void="").values_list("amount", flat=True), Decimal(0))


def update_balance(invoice: Invoice) -> None:
    """The caller holds the invoice's lock."""
    owed = Decimal(0) if invoice.taken_back else (invoice.total or Decimal(0)) - invoice.credited
    invoice.balance = owed - paid_on(invoice)
    Invoice.objects.filter(pk=invoice.pk).update(balance=invoice.balance)
