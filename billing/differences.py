"""What must be settled before a draft is issued: where it differs from the work, and what it lacks."""

import hashlib
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db import transaction
from pydantic import Field

from accounts.errors import invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.faults import InputError
from balancing.result import Output
from billing import money
from billing.drafting import basis_of, shares_of
from billing.einvoices.needs import lacking
from billing.models import Invoice, Line, Quote, Treatment
from billing.pricing import Share, priced
from billing.snapshots import terms_of


class Difference(Output):
    code: str
    message: str
    key: str | None = Field(None, description="With it, the draft can be kept as it is. Null: this must be mended.")


def differences_of(invoice: Invoice) -> list[Difference]:
    if invoice.number:
        return []
    shares, lines = shares_of(invoice), list(invoice.lines.all())
    found = [*_lacking(invoice, lines), *_of_jobs(invoice, shares), *_changes(invoice, shares), *_of_lines(lines)]
    found += _of_the_quote(invoice, invoice.quote, shares, lines) if invoice.quote else []
    return [each for each in found if each.key not in invoice.kept]


@transaction.atomic
def keep_as_it_is(invoice: Invoice, key: str) -> None:
    current_actor().require(Role.MANAGER, "settle a draft")
    invoice.lock()
    if key not in invoice.kept:
        if key not in (each.key for each in differences_of(invoice)):
            raise invalid("key", "The draft has no such difference now. Look at it again.")
        invoice.kept.append(key)
        invoice.save()


def usual_tax(bill: Invoice | Quote) -> dict[str, Any]:
    """Return the tax that a line starts with when it is added by hand."""
    return line.tax if (line := bill.lines.first()) else {}


def _may_stand(code: str, message: str) -> Difference:
    """Its key follows from its words, so that keeping one difference never covers another."""
    return Difference(code=code, message=message, key=hashlib.sha256(message.encode()).hexdigest()[:16])


def _lacking(invoice: Invoice, lines: list[Line]) -> Iterator[Difference]:
    for line in (each for each in lines if each.unit_price is None):
        yield Difference(code="no_price", message=f"The line '{line}' needs a price.")
    said = terms_of(invoice)
    for given, what in (
        (said.seller.address, "Your address is missing. Enter it under Organization."),
        (said.seller.tax_id, "Your tax number is missing. Enter it under Billing details."),
        (said.buyer.address, f"The address of {invoice.customer} is missing. Enter it under Customers."),
    ):
        if not given.strip():
            yield Difference(code="party_incomplete", message=what)
    if any(each.tax_treatment == Treatment.REVERSE_CHARGE for each in lines) and not invoice.customer.tax_id:
        message = f"A reverse charge needs the tax number of {invoice.customer}. Enter it under Customers."
        yield Difference(code="party_incomplete", message=message)
    if said.e_invoice:
        yield from (Difference(code="e_invoice_incomplete", message=each) for each in lacking(said, invoice.currency))
        if lines and all(each.tax_treatment == Treatment.STANDARD and not each.tax_percent for each in lines):
            why = "The e-invoice will call its 0 % tax zero-rated. If the work is exempt, say so in its lines."
            yield _may_stand("zero_rated", why)


def _of_jobs(invoice: Invoice, shares: list[Share]) -> Iterator[Difference]:
    for job in (each.job for each in invoice.billed_jobs.select_related("job")):
        if job.is_open:
            yield Difference(code="job_open", message=f"{job} has been reopened. Close it, or take it off the invoice.")
        if job.customer != invoice.customer:
            yield Difference(code="other_customer", message=f"{job} is another customer's.")
        if job.not_billable:
            message = f"{job} is marked as not billable: {job.not_billable}. Draft again, which takes it off."
            yield Difference(code="not_billable", message=message)
    for share in (each for each in shares if not (each.was_measured or each.further)):
        fixed = invoice.quote and invoice.quote.is_fixed
        billed = "but its fixed price is billed" if fixed else "so only its logged work is billed, and no balancing"
        yield _may_stand("no_runs", f"{share.job} has no runs, {billed}.")


def _of_the_quote(invoice: Invoice, quote: Quote, shares: list[Share], lines: list[Line]) -> Iterator[Difference]:
    if invoice.currency != quote.currency:
        yield _may_stand("quote", f"It is in {invoice.currency}, while {quote} was in {quote.currency}.")
    elif not quote.is_fixed:
        net = sum(each.sums().net for each in quote.invoices.filter(taken_back=False))
        if net > (estimate := quote.sums().net):
            amounts = [money.printed(Decimal(each), quote.currency) for each in (net, estimate)]
            yield _may_stand("quote", f"The work comes to {amounts[0]} before tax, and {quote} estimated {amounts[1]}.")
    if not quote.is_fixed:
        return
    for share in shares:
        if share.further:
            yield _may_stand("quote", f"The later work on {share.job} is billed on top of its fixed price.")
        for entry in (each for each in share.entries if each.kind == each.Kind.MATERIAL and not share.further):
            yield _may_stand("quote", f"{share.job} used '{entry}'. The fixed prices stand, so it is not billed.")
    same_visit = Line.objects.filter(visit__in={each.visit for each in lines if each.quoted_id}, quoted=None)
    for other in Invoice.objects.filter(lines__in=same_visit, taken_back=False, pk__lt=invoice.pk).distinct():
        yield _may_stand("quote", f"{other} is for the same visit, and may have its call-out already.")


def _changes(invoice: Invoice, shares: list[Share]) -> Iterator[Difference]:
    if invoice.basis is None:
        yield _may_stand("changed", "An earlier version drafted this, by the day of closing. Draft it again.")
        return
    try:
        now = {(visit, what): amount for visit, what, amount in basis_of(priced(invoice, shares) if shares else [])}
    except InputError as error:
        yield _may_stand("changed", f"Its jobs can no longer be priced. {error.faults[0].message}")
        return
    then = {(visit, what): amount for visit, what, amount in invoice.basis}
    for key in (each for each in then | now if then.get(each) != now.get(each)):
        amounts = f"was drafted as {then.get(key, 'nothing')}, and now comes to {now.get(key, 'nothing')}"
        yield _may_stand("changed", f"'{key[1]}' {amounts}.")


def _of_lines(lines: list[Line]) -> Iterator[Difference]:
    highest = max((each.tax_percent for each in lines), default=0)
    for line in lines:
        if line.kind == Line.Kind.UNRATED and line.unit_price == 0:
            logged = f"{money.plain(line.quantity)} {line.unit}".strip()
            yield _may_stand("unrated", f"'{line}' has {logged} logged, but the card's rate for it is 0.")
        if highest and line.tax_treatment == Treatment.STANDARD and not line.tax_percent:
            yield _may_stand("untaxed", f"'{line}' has 0 % tax, while other lines are taxed.")
