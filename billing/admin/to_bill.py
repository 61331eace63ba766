"""The page of closed jobs that are not billed yet, with a form for each customer and quote."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

from django import forms
from django.db import transaction
from django.urls import reverse

from accounts.admin.base import page_url
from accounts.admin.forms import StepForm
from accounts.errors import invalid
from assets.models import Customer
from balancing.faults import InputError
from balancing.sheet.fields import Id, Part
from balancing.sheet.reading import read_part
from billing.drafting import Drafting, JobBilling, draft_invoice, quote_of, set_billing, unbilled_jobs
from billing.models import Quote
from jobs.models import Job

MOST_UNBILLED = 500

_RELATED = (
    *("machine__site", "site__customer", "payer", "quoted__quote__customer"),
    *("rotor__customer", "rotor__machine__site__customer"),
)


class _Ticked(Part):
    jobs: list[Id]


class ToBillForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4, required=False)
    group = forms.CharField(widget=forms.HiddenInput, required=False)
    purchase_order = forms.CharField(max_length=100, required=False)
    discount_percent = forms.DecimalField(label="Discount (%)", min_value=0, required=False)
    reason = forms.CharField(
        label="Or not billed, because", max_length=100, required=False, help_text="Such as: Warranty"
    )

    @property
    def ticked(self) -> list[str]:
        data: Any = self.data
        return list(data.getlist("jobs"))

    def carry_out(self) -> str | None:
        """Return the address to go on to, or None if the form has faults to show."""
        if not self.is_valid():
            return None
        try:
            if not self.ticked:
                raise invalid("", "Tick at least one job.")
            return self._dismiss() if "not_billable" in self.data else self._draft()
        except InputError as error:
            self.show_refusal(error)
            return None

    def _draft(self) -> str:
        if self.cleaned_data["reason"]:  # the Enter key presses the form's first button
            raise invalid("reason", "Press “Mark as not billable”, or clear this to draft an invoice.")
        names = ("id", "purchase_order", "discount_percent")
        typed = {name: value for name in names if (value := self.cleaned_data[name]) not in (None, "")}
        return page_url(draft_invoice(read_part(Drafting, typed | {"jobs": self.ticked}))[0])

    @transaction.atomic
    def _dismiss(self) -> str:
        if not self.cleaned_data["reason"]:
            raise invalid("reason", "Say why they are not billed.")
        billing = read_part(JobBilling, {"not_billable": self.cleaned_data["reason"]})
        for job in Job.objects.filter(uuid__in=read_part(_Ticked, {"jobs": self.ticked}).jobs).order_by("pk"):
            set_billing(job, billing)
        return reverse("admin:billing_invoice_add")


@dataclass(frozen=True)
class Group:
    customer: Customer | None
    quote: Quote | None
    jobs: list[tuple[Job, bool]]  # each with whether it is ticked
    form: ToBillForm


def to_bill(posted: ToBillForm | None) -> dict[str, Any]:
    """Return what the page shows. A form that was refused keeps its ticks and its text."""
    oldest = unbilled_jobs().select_related(*_RELATED).order_by("closed_at")[:MOST_UNBILLED]
    alike = defaultdict(list)
    for job in sorted(oldest, key=lambda job: str(job.customer)):
        alike[job.customer, quote_of(job)].append(job)
    groups = [_group(customer, quote, jobs, posted) for (customer, quote), jobs in alike.items()]
    # Someone else may have billed all of the refused form's jobs meanwhile.
    homeless = posted if not any(group.form is posted for group in groups) else None
    return {"groups": groups, "homeless": homeless, "most": MOST_UNBILLED, "cut": len(oldest) == MOST_UNBILLED}


def _group(customer: Customer | None, quote: Quote | None, jobs: list[Job], posted: ToBillForm | None) -> Group:
    key = "-".join(str(each.pk if each else 0) for each in (customer, quote))
    if posted and posted.data.get("group") == key:
        ticked = set(posted.ticked)
        return Group(customer, quote, [(job, str(job.uuid) in ticked) for job in jobs], posted)
    initial = {"group": key, "purchase_order": quote.purchase_order if quote else ""}
    return Group(customer, quote, [(job, True) for job in jobs], ToBillForm(initial=initial, auto_id=f"%s-{key}"))
