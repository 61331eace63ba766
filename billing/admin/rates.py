from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import RowInline, TrackedAdmin, page_url
from accounts.admin.people import NeverDeleted
from assets.admin import CountryChoices, folded
from assets.models.addresses import ADDRESS_FIELDS
from billing.models import MaterialPrice, RateCard, Seller
from billing.money import printed


@admin.register(Seller)
class SellerAdmin(NeverDeleted, CountryChoices):
    fieldsets = [
        (None, {"fields": ["tax_id", "payment_details", "terms_days", "number_prefix"]}),
        folded("For e-invoices", *ADDRESS_FIELDS, "iban", "contact", "phone", "email"),
    ]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        return redirect(page_url(Seller.current()))


class Materials(RowInline):
    model, hide_title = MaterialPrice, True


@admin.register(RateCard)
class RateCardAdmin(TrackedAdmin):
    list_display = ["__str__", "valid_to", "currency", "labour"]
    list_select_related = autocomplete_fields = ["customer"]
    search_fields = ["customer__name"]
    inlines = [Materials]
    fields = [
        "customer",
        ("valid_from", "valid_to"),
        "currency",
        ("call_out", "minimum_charge"),
        ("per_job", "per_plane"),
        "labour_per_hour",
        ("travel_per_hour", "travel_per_kilometre"),
        ("tax_treatment", "tax_percent"),
        "tax_note",
    ]

    @admin.display(description="labour per hour")
    def labour(self, card: RateCard) -> str:
        return printed(card.labour_per_hour, card.currency)
