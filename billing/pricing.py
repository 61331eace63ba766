"""What jobs come to: by the days of their work, each priced by the card that was valid on it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from accounts.errors import conflict
from billing import money
from billing.models import Invoice, Line, RateCard
from fleet.machine_states import run_times
from jobs.models import Job, WorkEntry

Kind = WorkEntry.Kind
Item = tuple[str, Decimal | int, str, Decimal | None]  # description, quantity, unit and price


def days_of(job: Job) -> list[date]:
    """Return the days on which someone worked at the machine. What a monitor or a round read was no visit."""
    runs = [each for each in job.ordered_runs() if not each.void]
    if job.from_reading:
        runs = [each for each in runs[1:] if each.as_part.weights][job.restarts :]
    planned = getattr(job, "planned", None)
    times = [*run_times(job, runs), *filter(None, [planned and planned.fitted_at])]
    zone = job.site.zone if job.site else job.zone
    return sorted({each.astimezone(zone).date() for each in times or [job.finished_at or job.opened_at]})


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
    visits: dict[tuple[date, int], list[Share]] = defaultdict(list)
    for share in shares:
        for day in share.visits:
            visits[day, share.job.site_id or 0].append(share)
    cards = {day: _card(invoice, day) for day in {day for day, _ in visits} or {shares[0].days[-1]}}
    if len(currencies := {card.currency for card in cards.values()}) > 1:
        raise conflict("jobs", "These jobs' rate cards are in different currencies. Bill them apart.")
    invoice.currency = invoice.currency or currencies.pop()
    return [line for day, site in sorted(visits) for line in _visit_lines(invoice, cards[day], day, visits[day, site])]


def _card(invoice: Invoice, day: date) -> RateCard:
    if (card := RateCard.valid_on(day, invoice.customer)) is None:
        raise conflict("jobs", f"No rate card is valid for {invoice.customer} on {day}. Add one.", "no_rate_card")
    return card


def _visit_lines(invoice: Invoice, card: RateCard, day: date, shares: list[Share]) -> list[Line]:
    """However a visit is spread over invoices, it comes to one call-out, and at least the minimum."""
    job = shares[0].job
    visit, where = f"{job.site_id or 'shop'} {day}", f"{job.site.name if job.site else job.where}, {day}"

    def line(description: str, quantity: Decimal | int, unit: str, price: Decimal | None, kind: str = "") -> Line:
        tax = {name: getattr(card, name) for name in ("tax_treatment", "tax_percent", "tax_note")}
        own = {"description": description[:300], "quantity": Decimal(quantity), "unit": unit, "unit_price": price}
        return Line(invoice=invoice, visit=visit, kind=kind, discount_percent=invoice.discount_percent, **own, **tax)

    earlier = _billed_before(invoice, visit)
    call_out = card.call_out if job.machine_id and not earlier else 0
    lines = [line(f"Call-out, {where}", 1, "", card.call_out)] if call_out else []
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


def _billed_before(invoice: Invoice, visit: str) -> list[Line]:
    lines = Line.objects.filter(visit=visit, invoice__customer=invoice.customer, invoice__taken_back=False)
    return list(lines.filter(invoice__lt=invoice.pk) if invoice.pk else lines)


def _tag(job: Job) -> str:
    return job.subject + (f" ({job.work_order})" if job.work_order else "")


def _balancing(card: RateCard, share: Share, day: date) -> Iterator[Item]:
    if share.was_measured and not share.further and day == share.days[-1]:
        yield f"{_tag(share.job)}: balancing", 1, "", card.per_job
        yield f"{_tag(share.job)}: balancing, by the plane", len(share.job.header["planes"]), "planes", card.per_plane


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
