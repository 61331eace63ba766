"""Where a manager invites a customer's people, and shuts them out."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from accounts.admin.base import badge, chosen_record
from accounts.admin.forms import StepForm
from accounts.admin.people import NeverDeleted
from accounts.roles import Role
from assets.models import Customer
from balancing.sheet.reading import read_part
from logins.admin import WithInvitations
from portal.models import CustomerPerson
from portal.people import Inviting, add_person

_SEES = "They see that customer's machines, trends, issued reports, quotes and invoices, and can accept a quote."


class InvitingForm(StepForm):
    customer = forms.ModelChoiceField(Customer.objects.all())
    email = forms.EmailField(label="E-mail")
    name = forms.CharField(max_length=100, required=False)
    username = forms.CharField(max_length=100, required=False, help_text="Blank: the e-mail address.")


@admin.register(CustomerPerson)
class CustomerPersonAdmin(WithInvitations, NeverDeleted):
    list_display = ["username", "name", "works_for", "state", "last_login"]
    search_fields = ["username", "name", "email"]
    fields = ["works_for", "username", "name", "email", "units", "is_active"]
    readonly_fields = ["works_for"]
    record_pages = ("invite",)
    change_form_outer_before_template = "portal/person_actions.html"

    @admin.display(description="customer", ordering="customer_name")
    def works_for(self, person: CustomerPerson) -> str:
        return person.customer_name or "–"

    def state(self, person: CustomerPerson) -> str:
        if not person.is_active:
            return badge("revoked", "shut out")
        return badge("active") if person.has_usable_password() else badge("pending", "invited")

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        def act(form: InvitingForm) -> HttpResponse:
            asked = read_part(Inviting, form.cleaned_data | {"customer": form.cleaned_data["customer"].uuid})
            return self.invited(request, add_person(asked))

        chosen = chosen_record(request, "customer", Customer.objects.all()) if "customer" in request.GET else None
        options: dict[str, Any] = {"explanation": _SEES, "atomic": False, "initial": {"customer": chosen}}
        return self.step(request, None, "Invite them", Role.MANAGER, act, InvitingForm, **options)
