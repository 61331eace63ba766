"""Drafts an invoice from closed jobs, their logged work and the rate cards."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.sheet.fields import Id, Label, Part
from billing import money
from billing.models import BilledJob, Invoice, Line, RateCard, Seller
from jobs.models import Job, WorkEntry

MOST_JOBS = 100

Kind = WorkEntry.Kind


class Drafting(Part):
    id: Id | None = Field(None, description="Makes a retry harmless.")
    jobs: list[Id] = Field(min_length=1, max_length=MOST_JOBS, description="Closed jobs of one customer.")
    purchase_order: Label = ""
    discount_percent: Annotated[Decimal, Field(strict=False, ge=0, le=100, decimal_places=3)] = Decimal(0)


def unbilled_jobs() -> QuerySet[Job]:
    billed = BilledJob.objects.filter(job=OuterRef("pk"), freed=False)
    closed = Job.objects.filter(~Exists(billed), status=Job.Status.CLOSED)
    return closed.alias(payer=Job.customer_in_a_query()).filter(payer__isnull=False)


def late_work(invoice: Invoice) -> QuerySet[WorkEntry]:
    """Return what was logged on an invoice's jobs after it was drafted."""
    return WorkEntry.objects.filter(
        void="",
        job__billings__invoice=invoice,
        job__billings__freed=False,
        recorded_at__gt=F("job__billings__drafted_at"),
    ).select_related("job")


def day_of(job: Job) -> date:
    return (job.finished_at or job.opened_at).astimezone(job.zone).date()


@transaction.atomic
def draft_invoice(drafting: Drafting) -> tuple[Invoice, bool]:
    """Return the draft, and whether it is new."""
    current_actor().require(Role.MANAGER, "draft an invoice")
    Organization.lock()
    if drafting.id and (stored := Invoice.objects.filter(uuid=drafting.id).first()):
        if set(stored.billed_jobs.values_list("job__uuid", flat=True)) != set(drafting.jobs):
            raise conflict("id", "An invoice with this id exists, for other jobs.")
        return stored, False
    jobs = _billable(drafting.jobs)
    customer = jobs[0].customer
    assert customer is not None
    visits: dict[tuple[date, int | None], list[Job]] = defaultdict(list)
    for job in jobs:
        visits[day_of(job), _site_of(job)].append(job)
    cards = {}
    for day, _ in visits:
        if (card := RateCard.valid_on(day, customer)) is None:
            raise conflict("jobs", f"No rate card is valid for {customer} on {day}. Add one.", "no_rate_card")
        cards[day] = card
    if len(currencies := {card.currency for card in cards.values()}) > 1:
        raise conflict("jobs", "These jobs' rate cards are in different currencies. Bill them apart.")

    invoice = Invoice.objects.create(
        uuid=drafting.id or uuid4(),
        customer=customer,
        currency=currencies.pop(),
        purchase_order=drafting.purchase_order,
        terms_days=Seller.current().terms_days,
    )
    for job in jobs:
        BilledJob.objects.create(invoice=invoice, job=job)
    for (day, _), visit in visits.items():
        for line in _visit_lines(invoice, cards[day], day, visit):
            line.discount_percent = drafting.discount_percent
            line.save()
    return invoice, True


def _site_of(job: Job) -> int | None:
    return job.machine.site_id if job.machine else None


def _billable(ids: Sequence[UUID]) -> list[Job]:
    jobs = list(
        Job.objects.filter(uuid__in=ids)
        .select_related("machine__site__customer", "machine__site__organization")
        .order_by("finished_at", "pk")
    )
    if len(jobs) != len(set(ids)):
        raise invalid("jobs", "There is no such job.", "does_not_exist")
    if billed := BilledJob.objects.filter(job__in=jobs, freed=False).first():
        raise conflict("jobs", f"{billed.job} is billed already: {billed.invoice}.", "billed")
    for job in jobs:
        if job.is_open:
            raise conflict("jobs", f"{job} is still open.")
        if job.customer is None:
            whose = f"site {job.where}" if job.machine else f"rotor {job.subject}"
            raise conflict("jobs", f"The {whose} has no customer.")
    if len({job.customer for job in jobs}) > 1:
        raise invalid("jobs", "These jobs are several customers'. Bill them apart.")
    return jobs


def _visit_lines(invoice: Invoice, card: RateCard, day: date, jobs: list[Job]) -> list[Line]:
    def line(description: str, quantity: Decimal | int, unit: str, price: Decimal | None) -> Line:
        tax = {name: getattr(card, name) for name in ("tax_treatment", "tax_percent", "tax_note")}
        return Line(
            invoice=invoice,
            visit=f"{_site_of(jobs[0]) or 'shop'} {day}",
            description=description[:300],
            quantity=Decimal(quantity),
            unit=unit,
            unit_price=price,
            **tax,
        )

    where = f"{jobs[0].where}, {day}"
    call_out = card.call_out if jobs[0].machine else Decimal(0)
    items = [(f"Call-out, {where}", 1, "", call_out), *(item for job in jobs for item in _job_items(card, job))]
    lines = [line(*item) for item in items if item[3] != 0]
    if (short := money.rounded(card.minimum_charge, card.currency) - sum(each.net for each in lines)) > 0:
        lines.append(line(f"Up to the minimum charge, {where}", 1, "", short))
        lines[-1].tops_up_to = money.rounded(card.minimum_charge, card.currency)
    return lines


def _job_items(card: RateCard, job: Job) -> Iterator[tuple[str, Decimal | int, str, Decimal | None]]:
    """A material that the card does not list gets a line with no price, which must be filled in."""
    tag = job.subject + (f" ({job.work_order})" if job.work_order else "")
    yield f"{tag}: balancing", 1, "", card.per_job
    yield f"{tag}: balancing, by the plane", len(job.header["planes"]), "planes", card.per_plane
    rates = {
        Kind.LABOUR: ("labour", "h", card.labour_per_hour),
        Kind.TRAVEL_TIME: ("travel time", "h", card.travel_per_hour),
        Kind.DISTANCE: ("travel", "km", card.travel_per_kilometre),
    }
    materials = {each.name.casefold(): (each.name, each.unit, each.price) for each in card.materials.all()}
    used: dict[tuple[str, str, Decimal | None], Decimal] = defaultdict(Decimal)
    for entry in job.work_entries.filter(void=""):
        used[
            rates.get(Kind(entry.kind)) or materials.get(entry.description.casefold(), (entry.description, "", None))
        ] += entry.quantity
    yield from ((f"{tag}: {name}", quantity, unit, price) for (name, unit, price), quantity in used.items())
