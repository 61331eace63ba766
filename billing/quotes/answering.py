"""Accepts a quote, which opens its jobs, or declines it."""

from contextlib import suppress
from typing import Any

from django.db import transaction
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict
from accounts.models import Organization, User
from accounts.roles import Role
from accounts.scoping import current_actor, on_their_behalf
from balancing.faults import InputError
from balancing.sheet import parts
from balancing.sheet.fields import Label, Part
from balancing.sheet.reading import read_part
from billing.models import Quote, QuotedMachine
from fleet.notices import notify
from jobs.events import announce
from jobs.models import Job
from jobs.opening import open_job


class Acceptance(Part):
    purchase_order: Label = Field("", description="The customer's order number, which the invoice carries.")


@transaction.atomic
def accept_quote(quote: Quote, acceptance: Acceptance) -> None:
    """A manager may accept one that has run out, and may give or mend its order number later."""
    actor, order = current_actor(), acceptance.purchase_order
    if not Quote.objects.for_customer().filter(pk=quote.pk).exists():
        actor.require(Role.MANAGER, "accept a quote")
    with on_their_behalf(Role.MANAGER):
        _accept(quote, order, by_the_customer=actor.customer is not None)


def _accept(quote: Quote, order: str, *, by_the_customer: bool) -> None:
    Organization.lock()
    quote.lock()
    if not quote.number or quote.answer == Quote.Answer.DECLINED:
        raise conflict("", "The quote has been declined." if quote.number else "Issue the quote first.")
    if quote.answer:
        if order and not by_the_customer:
            Quote.objects.filter(pk=quote.pk).update(purchase_order=order)
        return
    if by_the_customer and quote.has_run_out:
        raise conflict("", f"The quote ran out on {quote.valid_until}. Ask {quote.organization} for a new one.")
    _answer(quote, Quote.Answer.ACCEPTED, purchase_order=order)
    for quoted in quote.machines.filter(machine__site__customer=quote.customer):
        _give_a_job(quoted, order)
    announce("quote.accepted", lambda: _described(quote))
    if by_the_customer:
        news, page = f"{quote.customer} accepted {quote}", reverse("admin:billing_quote_change", args=[quote.pk])
        notify(User.objects.filter(role=Role.MANAGER), news, f"{news}, by {quote.answered_by}.", page)


@transaction.atomic
def decline_quote(quote: Quote) -> None:
    """An order can be called off too, until it is on an invoice. Its jobs stay, and are then billed by the card."""
    current_actor().require(Role.MANAGER, "decline a quote")
    Organization.lock()
    quote.lock()
    if not quote.number:
        raise conflict("", "This is a draft, which can be deleted.")
    if billed := quote.invoices.filter(taken_back=False).first():
        raise conflict("", f"The quote is on {billed}. Delete or credit that first.", "billed")
    if quote.answer != Quote.Answer.DECLINED:
        _answer(quote, Quote.Answer.DECLINED)
        quote.machines.update(job=None)


def _answer(quote: Quote, answer: str, **more: str) -> None:
    said = {"answer": answer, "answered_at": timezone.now(), "answered_by": current_actor().label}
    Quote.objects.filter(pk=quote.pk).update(**said, **more)
    quote.refresh_from_db()


def _give_a_job(quoted: QuotedMachine, order: str) -> None:
    """A machine that the register does not describe well enough waits, and takes the next job that it is given."""
    jobs = quoted.machine.jobs.order_by("pk")
    begun = jobs.filter(status=Job.Status.OPEN, quoted=None, billings=None, payer=quoted.quote.customer).last()
    if begun:
        QuotedMachine.objects.filter(pk=quoted.pk).update(job=begun)
        return
    head: dict[str, Any] = {"machine": quoted.machine.as_part(), "work_order": order}
    if (last := jobs.filter(rotor__machine=quoted.machine, setup__in_use=True).last()) and last.setup:
        head |= {"rotor": {"name": last.rotor.name}, "target_amplitude": last.header.get("target_amplitude")}
        head |= {"setup": {"name": last.setup.name}} if last.setup.name else {}
    with suppress(InputError):
        open_job(read_part(parts.OpeningSheet, head))


@receiver(post_save, sender=Job)
def _job_opened(instance: Job, created: bool, raw: bool, **_: Any) -> None:
    """The oldest order that waits for a job on this machine gets it, unless the job is from before that order."""
    if not created or raw or not (instance.machine_id and instance.payer_id):
        return
    accepted = {"quote__answer": Quote.Answer.ACCEPTED, "quote__answered_at__lte": instance.opened_at}
    waiting = QuotedMachine.objects.filter(machine=instance.machine_id, job=None, quote__customer=instance.payer_id)
    if quoted := waiting.filter(**accepted).order_by("quote__answered_at").first():
        QuotedMachine.objects.filter(pk=quoted.pk).update(job=instance)


def _described(quote: Quote) -> dict[str, Any]:
    return {name: getattr(quote, name) for name in ("number", "purchase_order", "answered_by")} | {
        "id": quote.uuid,
        "customer": {"id": quote.customer.uuid, "name": quote.customer.name},
        "jobs": list(quote.machines.exclude(job=None).values_list("job__uuid", flat=True)),
    }
