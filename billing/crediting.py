"""Credit notes: for a whole invoice, for some of its lines, or for an amount."""

from decimal import Decimal
from typing import Annotated, Any
from uuid import UUID, uuid4

from django.db import transaction
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.sheet.fields import Id, Part, Reason
from balancing.wording import listed
from billing import money
from billing.issuing import freeze
from billing.models import Invoice, Line
from billing.models.drafts import PRICED_FIELDS, sums_of
from billing.paying import update_balance
from billing.snapshots import Snapshot, terms_of

_AS_INVOICED = ("buyer", "e_invoice", "buyer_reference", "work_days")
_MOST_IN_A_LINE = 10**9


class Crediting(Part):
    """With neither `lines` nor `amount`, it takes back all that is left, and frees the jobs."""

    id: Id | None = Field(None, description="Makes a retry harmless.")
    reason: Reason
    lines: list[Id] | None = Field(None, min_length=1, max_length=5000)
    amount: Annotated[Decimal, Field(strict=False, gt=0, lt=_MOST_IN_A_LINE)] | None = Field(
        None, description="Before tax."
    )
    tax_percent: Annotated[Decimal, Field(strict=False, ge=0, le=100)] | None = Field(
        None, description="Of the amount, where the invoice has several rates."
    )


@transaction.atomic
def credit_invoice(invoice: Invoice, asked: Crediting) -> tuple[Invoice, bool]:
    """Return the credit note, and whether it is new."""
    current_actor().require(Role.MANAGER, "issue a credit note")
    invoice.lock()
    partial = bool(asked.lines or asked.amount)
    if not invoice.number or invoice.credits_id:
        raise conflict("", "Only an issued invoice can be credited. A draft can be edited or deleted.")
    if asked.id and (stored := Invoice.objects.filter(uuid=asked.id).first()):
        if (stored.credits_id, stored.note) != (invoice.pk, asked.reason):
            raise conflict("id", "Another invoice or credit note has this id.")
        return stored, False
    if invoice.taken_back:
        if partial:
            raise conflict("", "The whole invoice has been credited.")
        return invoice.credit_notes.get(partial=False), False
    earlier = list(Line.objects.filter(invoice__credits=invoice))
    lines = _some(invoice, asked, earlier) if partial else _all_that_is_left(invoice, earlier)
    same = {name: getattr(invoice, name) for name in ("customer", "currency", "purchase_order")}
    own = {"uuid": asked.id or uuid4(), "note": asked.reason, "terms_days": 0, "partial": partial}
    note = Invoice.objects.create(credits=invoice, **own, **same)
    for fields in lines:
        Line.objects.create(invoice=note, **fields)
    _check_what_is_left(invoice, note, "amount" if asked.amount else "lines")
    then = Snapshot.model_validate(invoice.snapshot)
    freeze(note, terms_of(note).model_copy(update={name: getattr(then, name) for name in _AS_INVOICED}), None)
    if partial:
        invoice.credited -= note.total or 0
    else:
        invoice.taken_back = True
        invoice.billed_jobs.update(freed=True)
    Invoice.objects.filter(pk=invoice.pk).update(credited=invoice.credited, taken_back=invoice.taken_back)
    update_balance(invoice)
    return note, True


def _reversed(line: Line) -> dict[str, Any]:
    same = {name: getattr(line, name) for name in PRICED_FIELDS}
    return same | {"quantity": -line.quantity, "credits": line}


def _all_that_is_left(invoice: Invoice, earlier: list[Line]) -> list[dict[str, Any]]:
    gone = {each.credits_id for each in earlier}
    left = [_reversed(each) for each in invoice.lines.all() if each.pk not in gone]
    amounts = (each for each in earlier if not each.credits_id)
    if not (lines := left + [_reversed(each) | {"description": f"Credited before: {each}"[:300]} for each in amounts]):
        return [_for_an_amount(invoice.lines.all()[0], Decimal(0), "Every line has been credited before")]
    return lines


def _some(invoice: Invoice, asked: Crediting, earlier: list[Line]) -> list[dict[str, Any]]:
    own: dict[UUID, Line] = {each.uuid: each for each in invoice.lines.all()}
    gone, lines = {each.credits_id for each in earlier}, []
    for uuid in dict.fromkeys(asked.lines or []):
        if uuid not in own:
            raise invalid("lines", "The invoice has no such line.", "does_not_exist")
        if own[uuid].pk in gone:
            raise conflict("lines", f"The line '{own[uuid]}' has been credited already.")
        lines.append(_reversed(own[uuid]))
    if asked.amount:
        if money.rounded(asked.amount, invoice.currency) != asked.amount:
            raise invalid("amount", f"{invoice.currency} has {money.places(invoice.currency)} decimal places.")
        rates = {(each.tax_treatment, each.tax_percent): each for each in own.values()}
        meant = [each for each in rates.values() if asked.tax_percent in (None, each.tax_percent)]
        if len(meant) != 1:
            known = listed((f"{money.plain(percent)} %" for _, percent in rates), "or")
            raise invalid("tax_percent", f"Say which rate the amount is at: {known}. Or credit lines.", "required")
        lines.append(_for_an_amount(meant[0], asked.amount, asked.reason))
    return lines


def _for_an_amount(taxed_like: Line, amount: Decimal, description: str) -> dict[str, Any]:
    own = {"description": " ".join(description.split())[:300], "quantity": Decimal(-1), "unit_price": amount}
    return own | taxed_like.tax


def _check_what_is_left(invoice: Invoice, note: Invoice, field: str) -> None:
    if not note.partial:
        return
    lines = [*invoice.lines.all(), *Line.objects.filter(invoice__credits=invoice)]
    left = sums_of(lines, invoice.currency)
    touched = {(each.treatment, each.percent) for each in note.sums().groups}
    if note.sums().net >= 0:
        raise invalid(field, "That comes to no credit.")
    if left.net < 0 or any(each.net < 0 and (each.treatment, each.percent) in touched for each in left.groups):
        raise invalid(field, "That is more than is left of the invoice. Credit its rebates too, or a smaller amount.")
