"""What jobs come to: by the days of their work, each priced by the card that was valid on it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import Q, QuerySet

from accounts.errors import conflict
from assets.models import Customer
from billing import money
from billing.models import Invoice, Line, Quote, QuoteLine, RateCard
from billing.models.drafts import PRICED_FIELDS
from fleet.work_days import days_of
from jobs.models import Job, WorkEntry

_CALL_OUT = "Call-out, "

Kind = WorkEntry.Kind
Item = tuple[str, Decimal | int, str, Decimal | None]  # description, quantity, unit and price


@dataclass
class Share:
    """What of a job goes on one invoice."""

    job: Job
    entries: list[WorkEntry]
    further: bool  # the job itself is on another invoice

    @cached_property
    def days(self) -> list[date]:
        return days_of(self.job)

    @cached_property
    def was_measured(self) -> bool:
        return self.job.runs.filter(void="").exists()

    def entries_on(self, day: date) -> list[WorkEntry]:
        return [each for each in self.entries if (each.day or self.days[-1]) == day]

    @property
    def visits(self) -> set[date]:
        own = self.days if self.was_measured and not self.further else []
        return {*own, *(each.day or self.days[-1] for each in self.entries)}


def priced(invoice: Invoice, shares: list[Share]) -> list[Line]:
    """Return the lines, not stored. A new invoice takes its currency from them."""
    if invoice.quote and invoice.quote.is_fixed and (agreed := [each for each in shares if not each.further]):
        invoice.currency = invoice.currency or invoice.quote.currency
        later = [each for each in shares if each.further]
        return _fixed_lines(invoice, invoice.quote, agreed) + (priced(invoice, later) if later else [])
    visits: dict[tuple[date, int], list[Share]] = defaultdict(list)
    for share in shares:
        for day in share.visits:
            visits[day, share.job.site_id or 0].append(share)
    cards = {day: card_on(day, invoice.customer, "jobs") for day in {day for day, _ in visits} or {shares[0].days[-1]}}
    if len(currencies := {card.currency for card in cards.values()}) > 1:
        raise conflict("jobs", "These jobs' rate cards are in different currencies. Bill them apart.")
    invoice.currency = invoice.currency or currencies.pop()
    return [line for day, site in sorted(visits) for line in _visit_lines(invoice, cards[day], day, visits[day, site])]


def card_on(day: date, customer: Customer, field: str) -> RateCard:
    if (card := RateCard.valid_on(day, customer)) is None:
        raise conflict(field, f"No rate card is valid for {customer} on {day}. Add one.", "no_rate_card")
    return card


def visit_key(job: Job, day: date) -> str:
    return f"{job.site_id or 'shop'} {day}"


def _fixed_lines(invoice: Invoice, quote: Quote, shares: list[Share]) -> list[Line]:
    """Return the quote's lines that go with these jobs, and that no other invoice has."""
    elsewhere = Line.objects.filter(quoted__quote=quote, invoice__taken_back=False).exclude(invoice=invoice.pk)
    lines = []
    for quoted in quote.lines.exclude(billings__in=elsewhere):
        if covered := [each for each in shares if _covers(quoted, each.job)]:
            first = min(covered, key=lambda each: each.days[0])
            same = {name: getattr(quoted, name) for name in (*PRICED_FIELDS, "kind")}
            lines.append(Line(invoice=invoice, quoted=quoted, visit=visit_key(first.job, first.days[0]), **same))
    return lines


def _covers(line: QuoteLine, job: Job) -> bool:
    return line.machine_id == job.machine_id if line.machine_id else line.site_id in (None, job.site_id)


def _visit_lines(invoice: Invoice, card: RateCard, day: date, shares: list[Share]) -> list[Line]:
    """However a visit is spread over invoices, it comes to one call-out, and at least the minimum."""
    job = shares[0].job
    visit, where = visit_key(job, day), f"{job.site.name if job.site else job.where}, {day}"

    def line(description: str, quantity: Decimal | int, unit: str, price: Decimal | None, kind: str = "") -> Line:
        own = {"description": description[:300], "quantity": Decimal(quantity), "unit": unit, "unit_price": price}
        return Line(
            invoice=invoice, visit=visit, kind=kind, discount_percent=invoice.discount_percent, **own, **card.tax
        )

    earlier = _billed_before(invoice, visit)
    call_out = card.call_out and job.machine_id and not _has_its_call_out(invoice, visit)
    lines = [line(f"{_CALL_OUT}{where}", 1, "", card.call_out, Line.Kind.CALL_OUT)] if call_out else []
    for share in shares:
        lines += [line(*each) for each in _balancing(card, share, day) if each[3]]
        lines += [line(*each, Line.Kind.UNRATED if each[3] == 0 else "") for each in _work(card, share, day)]

    def total(some: list[Line]) -> Decimal:
        return sum((each.undiscounted(card.currency) for each in some), Decimal(0))

    minimum, work = (
        money.rounded(card.minimum_charge, card.currency),
        [e for e in earlier if e.kind != Line.Kind.MINIMUM],
    )
    short = max(minimum, total(work + lines)) - total(earlier + lines)
    if short > 0:
        lines.append(line(f"Up to the minimum charge, {where}", 1, "", short, Line.Kind.MINIMUM))
        lines[-1].tops_up_to = total(lines)
    elif covered := min(-short, total(lines)):
        lines.append(line(f"Covered by the minimum charge billed before, {where}", 1, "", -covered, Line.Kind.MINIMUM))
    return lines


def _of_the_visit(invoice: Invoice, visit: str) -> QuerySet[Line]:
    return Line.objects.filter(visit=visit, invoice__customer=invoice.customer, invoice__taken_back=False)


def _has_its_call_out(invoice: Invoice, visit: str) -> bool:
    """A fixed price covers it. A line that 0.1.0 drafted is known only by its words."""
    charged = Q(kind=Line.Kind.CALL_OUT) | Q(quoted__isnull=False) | Q(description__startswith=_CALL_OUT)
    return _of_the_visit(invoice, visit).filter(charged).exclude(invoice=invoice.pk).exists()


def _billed_before(invoice: Invoice, visit: str) -> list[Line]:
    lines = _of_the_visit(invoice, visit)
    return list(lines.filter(invoice__lt=invoice.pk) if invoice.pk else lines)


def planes(count: int) -> tuple[int, str]:
    return count, "plane" if count == 1 else "planes"


def _tag(job: Job) -> str:
    return job.subject + (f" ({job.work_order})" if job.work_order else "")


def _balancing(card: RateCard, share: Share, day: date) -> Iterator[Item]:
    if share.was_measured and not share.further and day == share.days[-1]:
        yield f"{_tag(share.job)}: balancing", 1, "", card.per_job
        yield f"{_tag(share.job)}: balancing, by the plane", *planes(len(share.job.header["planes"])), card.per_plane


def _work(card: RateCard, share: Share, day: date) -> Iterator[Item]:
    """A material that the card does not list gets a line with no price, which must be filled in."""
    rates = {
        Kind.LABOUR: ("labour", "h", card.labour_per_hour),
        Kind.TRAVEL_TIME: ("travel time", "h", card.travel_per_hour),
        Kind.DISTANCE: ("travel", "km", card.travel_per_kilometre),
    }
    materials = {each.name.casefold(): (each.name, each.unit, each.price) for each in card.materials.all()}
    used: dict[tuple[str, str, Decimal | None], Decimal] = defaultdict(Decimal)
    for entry in share.entries_on(day):
        unlisted = entry.description, "", None
        used[rates.get(Kind(entry.kind)) or materials.get(entry.description.casefold(), unlisted)] += entry.quantity
    when = f", {day}" if len(share.visits) > 1 or share.further else ""
    for (name, unit, price), quantity in used.items():
        yield f"{_tag(share.job)}: {name}{when}", quantity, unit, price
