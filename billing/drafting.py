"""Drafts an invoice from closed jobs and their logged work, and drafts it again when they have changed."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Customer
from balancing.sheet.fields import Id, Label, Part
from billing import money
from billing.models import BilledJob, BilledWork, Invoice, Line, Quote, Seller
from billing.pricing import Share, priced
from jobs.models import Job, WorkEntry

MOST_JOBS = 100

Percent = Annotated[Decimal, Field(strict=False, ge=0, le=100, decimal_places=3)]


class Drafting(Part):
    id: Id | None = Field(None, description="Makes a retry harmless.")
    jobs: list[Id] = Field(min_length=1, max_length=MOST_JOBS, description="Closed jobs of one customer.")
    purchase_order: Label = Field("", description="Default: that of the jobs' quote.")
    discount_percent: Percent = Field(Decimal(0), description="Default: that of the jobs' quote.")


class JobBilling(Part):
    not_billable: Label | None = Field(None, description="Why, such as warranty. Empty: it is billable again.")
    customer: Id | None = Field(None, description="Whom it is billed to, where that is not its site's customer then.")


def unbilled_work(besides: Invoice | None = None) -> QuerySet[WorkEntry]:
    billed = BilledWork.objects.filter(entry=OuterRef("pk"), billed__freed=False)
    return WorkEntry.objects.filter(~Exists(billed.exclude(billed__invoice=besides) if besides else billed), void="")


def unbilled_jobs() -> QuerySet[Job]:
    """Return those that are on no invoice, or that have work which is on none."""
    billed = BilledJob.objects.filter(job=OuterRef("pk"), freed=False, further=False)
    to_bill = ~Exists(billed) | Exists(unbilled_work().filter(job=OuterRef("pk")))
    closed = Job.objects.filter(to_bill, status=Job.Status.CLOSED, not_billable="")
    return closed.alias(whose=Job.customer_in_a_query()).filter(whose__isnull=False)


@transaction.atomic
def set_billing(job: Job, billing: JobBilling) -> None:
    current_actor().require(Role.MANAGER, "change how a job is billed")
    job.lock()
    if billing.not_billable is not None:
        job.not_billable = billing.not_billable
    if billing.customer:
        if (customer := Customer.objects.filter(uuid=billing.customer).first()) is None:
            raise invalid("customer", "There is no such customer.", "does_not_exist")
        if billed := job.billings.filter(freed=False).exclude(invoice__customer=customer).first():
            raise conflict("customer", f"The job is on {billed.invoice}, which is another customer's.", "billed")
        job.payer = customer
    job.save()


@transaction.atomic
def draft_invoice(drafting: Drafting) -> tuple[Invoice, bool]:
    """Return the draft, and whether it is new."""
    current_actor().require(Role.MANAGER, "draft an invoice")
    Organization.lock()
    if drafting.id and (stored := Invoice.objects.filter(uuid=drafting.id).first()):
        if set(stored.billed_jobs.values_list("job__uuid", flat=True)) != set(drafting.jobs):
            raise conflict("id", "An invoice with this id exists, for other jobs.")
        return stored, False
    shares = [_share(job) for job in _billable(drafting.jobs)]
    own = drafting.model_dump(include={"purchase_order", "discount_percent"})
    invoice = Invoice(uuid=drafting.id or uuid4(), terms_days=Seller.current().terms_days, **own)
    assert shares[0].job.customer
    invoice.customer = shares[0].job.customer
    _follow_the_quote(invoice, shares, drafting)
    _fill(invoice, shares)
    return invoice, True


@transaction.atomic
def draft_again(invoice: Invoice) -> None:
    """Put the jobs' lines as they are now in place of the drafted ones. Lines that were added by hand stay."""
    current_actor().require(Role.MANAGER, "draft an invoice")
    Organization.lock()
    invoice.lock()
    invoice.save()  # refuses an issued one
    for each in invoice.billed_jobs.exclude(job__not_billable=""):
        each.delete()
    drafted = invoice.lines.exclude(visit="")
    drafted.exclude(tops_up_to=None).delete()
    drafted.delete()
    _fill(invoice, shares_of(invoice))


def shares_of(invoice: Invoice) -> list[Share]:
    """Return what a draft's jobs have to bill as they are now."""
    billed = invoice.billed_jobs.filter(job__not_billable="").select_related("job__site")
    return [Share(each.job, list(unbilled_work(invoice).filter(job=each.job)), each.further) for each in billed]


def basis_of(lines: list[Line]) -> list[list[str]]:
    def price(line: Line) -> str:
        return "no price" if line.unit_price is None else money.plain(line.unit_price)

    return [[each.visit, each.description, f"{money.plain(each.quantity)} × {price(each)}"] for each in lines]


def quote_of(job: Job) -> Quote | None:
    """A job that is billed to someone else leaves its quote behind."""
    quoted = getattr(job, "quoted", None)
    return quoted.quote if quoted and quoted.quote.customer == job.customer else None


def _follow_the_quote(invoice: Invoice, shares: list[Share], drafting: Drafting) -> None:
    quotes = {quote_of(each.job) for each in shares}
    if len(quotes) > 1:
        ordered = next(each.job for each in shares if quote_of(each.job))
        raise conflict(
            "jobs", f"{ordered} was ordered by {quote_of(ordered)}, and not all the others. Bill them apart."
        )
    if (quote := quotes.pop()) is None:
        return
    if quote.is_fixed and drafting.discount_percent and not all(each.further for each in shares):
        raise conflict("discount_percent", f"{quote} has fixed prices. Edit the draft's lines to give more off.")
    invoice.quote, invoice.purchase_order = quote, drafting.purchase_order or quote.purchase_order
    if "discount_percent" not in drafting.model_fields_set:
        invoice.discount_percent = quote.discount_percent


def _fill(invoice: Invoice, shares: list[Share]) -> None:
    lines = priced(invoice, shares) if shares else []
    invoice.basis = basis_of(lines)
    invoice.save()
    for share in shares:
        billed = BilledJob.objects.get_or_create(invoice=invoice, job=share.job, further=share.further)[0]
        billed.work.all().delete()
        for entry in share.entries:
            BilledWork.objects.create(billed=billed, entry=entry)
    for line in lines:
        line.invoice = invoice  # which may have had no number in the database when the line was made
        line.save()


def _share(job: Job) -> Share:
    billings, entries = job.billings.filter(freed=False), list(unbilled_work().filter(job=job))
    first = billings.filter(further=False).first()
    if first and not entries:
        raise conflict("jobs", f"{job} is billed already: {first.invoice}.", "billed")
    if draft := billings.filter(invoice__number="").first():
        raise conflict("jobs", f"{job} is billed already, on {draft.invoice}. Draft that one again.", "billed")
    return Share(job, entries, further=first is not None)


def _billable(ids: Sequence[UUID]) -> list[Job]:
    jobs = list(
        Job.objects.filter(uuid__in=ids).select_related("site__customer", "payer").order_by("finished_at", "pk")
    )
    if len(jobs) != len(set(ids)):
        raise invalid("jobs", "There is no such job.", "does_not_exist")
    for job in jobs:
        if job.is_open:
            raise conflict("jobs", f"{job} is still open.")
        if job.not_billable:
            raise conflict("jobs", f"{job} is marked as not billable: {job.not_billable}.", "not_billable")
        if job.customer is None:
            whose = f"site {job.site or job.where}" if job.machine_id else f"rotor {job.subject}"
            raise conflict("jobs", f"The {whose} has no customer.")
    if len({job.customer for job in jobs}) > 1:
        raise invalid("jobs", "These jobs are several customers'. Bill them apart.")
    return jobs
