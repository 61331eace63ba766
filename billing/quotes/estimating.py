"""Drafts a quote from machines and the rate card."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Annotated, Literal
from uuid import uuid4

from django.db import transaction
from django.db.models import Count
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Customer, Machine, Site
from balancing.sheet.fields import Id, Part
from billing import money
from billing.drafting import MOST_JOBS, Percent
from billing.models import Line, Quote, QuotedMachine, QuoteLine, RateCard
from billing.pricing import Item, card_on, planes

USUAL_PLANES = 2  # of a machine whose rotor is not registered yet

Quantity = Annotated[Decimal, Field(strict=False, ge=0, le=100_000, decimal_places=3)]


class Estimating(Part):
    id: Id | None = Field(None, description="Makes a retry harmless.")
    machines: list[Id] = Field(min_length=1, max_length=MOST_JOBS, description="Of one customer.")
    pricing: Literal["fixed", "actual"] = Field("fixed", description="What the invoice follows.")
    labour_hours: Quantity = Field(Decimal(0), description="For each machine.")
    travel_hours: Quantity = Field(Decimal(0), description="For each site, there and back.")
    distance_km: Quantity = Field(Decimal(0), description="For each site, there and back.")
    discount_percent: Percent = Decimal(0)
    valid_days: int = Field(30, ge=1, le=3650)


@transaction.atomic
def draft_quote(asked: Estimating) -> tuple[Quote, bool]:
    """Return the draft, and whether it is new. It counts on one visit to each site."""
    current_actor().require(Role.MANAGER, "draft a quote")
    Organization.lock()
    if asked.id and (stored := Quote.objects.filter(uuid=asked.id).first()):
        if set(stored.machines.values_list("machine__uuid", flat=True)) != set(asked.machines):
            raise conflict("id", "A quote with this id exists, for other machines.")
        return stored, False
    customer, sites = _by_site(asked)
    today = timezone.localdate(timezone=customer.organization.zone)
    card = card_on(today, customer, "machines")
    own = {"uuid": asked.id or uuid4(), "valid_until": today + timedelta(days=asked.valid_days)}
    terms = asked.model_dump(include={"pricing", "discount_percent"})
    quote = Quote.objects.create(customer=customer, currency=card.currency, **own, **terms)
    for site, machines in sites.items():
        for line in _site_lines(quote, card, asked, site, machines):
            line.save()
        for machine in machines:
            QuotedMachine.objects.create(quote=quote, machine=machine)
    return quote, True


def _by_site(asked: Estimating) -> tuple[Customer, dict[Site, list[Machine]]]:
    machines = Machine.objects.filter(uuid__in=asked.machines).select_related("site__customer").order_by("site", "tag")
    if len(machines) != len(set(asked.machines)):
        raise invalid("machines", "There is no such machine.", "does_not_exist")
    sites, customers = defaultdict(list), set()
    for machine in machines:
        if machine.site.customer is None:
            raise conflict("machines", f"The site {machine.site} has no customer.")
        sites[machine.site].append(machine)
        customers.add(machine.site.customer)
    if len(customers) > 1:
        raise invalid("machines", "These machines are several customers'. Quote for them apart.")
    return customers.pop(), sites


def _site_lines(
    quote: Quote, card: RateCard, asked: Estimating, site: Site, machines: list[Machine]
) -> list[QuoteLine]:
    def line(item: Item, machine: Machine | None = None, kind: str = "") -> QuoteLine:
        own = {"description": item[0][:300], "quantity": Decimal(item[1]), "unit": item[2], "unit_price": item[3]}
        whose = {"quote": quote, "site": site, "machine": machine}
        return QuoteLine(kind=kind, discount_percent=quote.discount_percent, **whose, **own, **card.tax)

    lines = [line(each) for each in _getting_there(card, asked, site)]
    lines += [line(each, machine) for machine in machines for each in _balancing(card, asked, machine)]
    short = money.rounded(card.minimum_charge, card.currency) - sum(each.undiscounted(card.currency) for each in lines)
    if short > 0:
        lines.append(line((f"Up to the minimum charge, {site}", 1, "", short), kind=Line.Kind.MINIMUM))
        lines[-1].tops_up_to = money.rounded(card.minimum_charge, card.currency)
    return lines


def _getting_there(card: RateCard, asked: Estimating, site: Site) -> Iterator[Item]:
    """What was asked for gets its line even at a rate of 0, so that it does not vanish."""
    if card.call_out:
        yield f"Call-out, {site}", 1, "", card.call_out
    if asked.travel_hours:
        yield f"Travel time, {site}", asked.travel_hours, "h", card.travel_per_hour
    if asked.distance_km:
        yield f"Travel, {site}", asked.distance_km, "km", card.travel_per_kilometre


def _balancing(card: RateCard, asked: Estimating, machine: Machine) -> Iterator[Item]:
    if card.per_job:
        yield f"{machine}: balancing", 1, "", card.per_job
    if card.per_plane:
        counts = machine.rotors.annotate(count=Count("planes")).values_list("count", flat=True)
        yield f"{machine}: balancing, by the plane", *planes(max(counts, default=0) or USUAL_PLANES), card.per_plane
    if asked.labour_hours:
        yield f"{machine}: labour", asked.labour_hours, "h", card.labour_per_hour
