"""What the pages of invoices and quotes share."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import RecordAdmin, RowInline, badge, page_url
from accounts.mailing import NO_SERVER
from accounts.roles import Role
from balancing.faults import InputError
from billing.differences import usual_tax
from billing.models.drafts import PRICED_FIELDS


class PricedLines(RowInline):
    hide_title, fields = True, PRICED_FIELDS

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        formset = super().get_formset(request, obj, **kwargs)
        for name, value in usual_tax(obj).items() if obj and formset.form.base_fields else ():
            formset.form.base_fields[name].initial = value
        return formset


class BillAdmin(RecordAdmin):
    search_fields = ["number", "purchase_order", "customer__name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return self.model.objects.select_related("customer", "organization").prefetch_related("lines")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return not (obj and obj.number) and super().has_change_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def response_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        return super().response_change(request, obj) if "_continue" in request.POST else redirect(page_url(obj))

    @admin.display(description="state")
    def state_badge(self, bill: Any) -> str:
        return badge(bill.state)

    @admin.display(description="total")
    def amount(self, bill: Any) -> Any:
        return bill.sums().total

    def edit_page(self, request: HttpRequest, bill: Any) -> HttpResponse:
        try:
            return self.changeform_view(request, str(bill.pk))
        except InputError as error:  # someone issued it meanwhile
            messages.error(request, str(error))
            return redirect(page_url(bill))

    def sending(self, request: HttpRequest, bill: Any, send: Callable[[Any, str], None], how: str) -> HttpResponse:
        return self.step(
            request,
            bill,
            "Send it",
            Role.MANAGER,
            lambda form: send(bill, form.cleaned_data["to"]),
            atomic=False,
            fields={"to": forms.EmailField(initial=bill.customer.email)},
            explanation=how if settings.MAIL_IS_SET_UP else NO_SERVER,
        )
