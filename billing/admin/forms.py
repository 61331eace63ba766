"""The forms of the steps of invoices and quotes."""

from typing import Any
from uuid import uuid4

from django import forms

from accounts.admin.forms import ReasonForm, StepForm
from assets.models import Customer, Machine
from balancing.sheet.reading import read_part
from billing import money
from billing.crediting import Crediting
from billing.models import Invoice, Quote
from billing.paying import Moving
from billing.quotes.estimating import Estimating
from jobs.admin.forms import day_field


class PaymentForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    amount = forms.DecimalField(help_text="A refund is negative.")
    received_on = day_field(required=False, help_text="Default: today.")
    reference = forms.CharField(max_length=100, required=False)
    confirmed = forms.BooleanField(label="Confirm: it is more than the balance, or dated ahead", required=False)


class CreditForm(ReasonForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)

    def __init__(self, *args: Any, invoice: Invoice, **kwargs: Any) -> None:
        lines = [
            (str(each.uuid), f"{each}: {money.printed(each.net, invoice.currency)}")
            for each in invoice.lines.filter(credited_by=None)
        ]
        fields: dict[str, forms.Field] = {
            "lines": forms.MultipleChoiceField(
                label="Only these lines", choices=lines, required=False, widget=forms.CheckboxSelectMultiple
            ),
            "amount": forms.DecimalField(label="Or this amount, before tax", required=False),
        }
        if len(invoice.sums().groups) > 1:
            fields["tax_percent"] = forms.DecimalField(label="The amount's tax %", required=False)
        super().__init__(*args, fields=fields, **kwargs)

    def crediting(self) -> Crediting:
        return read_part(Crediting, {name: each for name, each in self.cleaned_data.items() if each not in (None, [])})


class MovingForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    amount = forms.DecimalField(required=False, help_text="Blank: what is to refund, or else all that was paid.")
    field_order = ["to"]

    def __init__(self, *args: Any, invoice: Invoice, **kwargs: Any) -> None:
        owing = Invoice.objects.filter(customer=invoice.customer_id, currency=invoice.currency, balance__gt=0)
        to = forms.ModelChoiceField(owing.exclude(pk=invoice.pk), help_text="This customer's open invoices.")
        super().__init__(*args, fields={"to": to}, **kwargs)

    def moving(self) -> Moving:
        return read_part(Moving, self.cleaned_data | {"to": self.cleaned_data["to"].uuid})


class EstimateForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    pricing = forms.ChoiceField(choices=Quote.Pricing.choices)
    labour_hours = forms.DecimalField(required=False, help_text="For each machine.")
    travel_hours = forms.DecimalField(required=False, help_text="For each site, there and back.")
    distance_km = forms.DecimalField(label="Distance (km)", required=False, help_text="For each site, there and back.")
    discount_percent = forms.DecimalField(label="Discount %", required=False)
    valid_days = forms.IntegerField(label="Days that it is valid", initial=30)
    field_order = ["machines"]

    def __init__(self, *args: Any, customer: Customer, **kwargs: Any) -> None:
        own = Machine.objects.filter(site__customer=customer, in_service=True).select_related("site", "state")
        choices = [(str(each.uuid), _machine_label(each)) for each in own.order_by("site__name", "tag")]
        machines = forms.MultipleChoiceField(choices=choices, widget=forms.CheckboxSelectMultiple)
        super().__init__(*args, fields={"machines": machines}, **kwargs)

    def estimating(self) -> Estimating:
        return read_part(Estimating, {name: each for name, each in self.cleaned_data.items() if each is not None})


def _machine_label(machine: Machine) -> str:
    zone = getattr(getattr(machine, "state", None), "zone", "")
    return f"{machine}, {machine.site}" + (f" (zone {zone})" if zone else "")
