"""Pages for subscriptions and alerts."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from accounts.admin.base import ReadOnly, RecordAdmin, badge
from accounts.admin.forms import StepForm
from accounts.mailing import NO_SERVER
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Site
from fleet.alerts import subscribe
from fleet.models import Alert, Subscription


class SubscriptionForm(StepForm):
    site = forms.ModelChoiceField(Site.objects.all(), required=False, empty_label="Every site")


@admin.register(Subscription)
class SubscriptionAdmin(RecordAdmin):
    """Each person sees their own."""

    list_display = ["__str__"]
    list_select_related = ["user", "site"]
    list_before_template = "fleet/subscriptions_head.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Subscription]:
        return Subscription.objects.filter(user=current_actor().user_id)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None and super().has_change_permission(request)

    def add_view(self, request: Any, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        explanation = "You get an e-mail when a machine enters zone C or D, once for each crossing."
        return self.step(
            request,
            None,
            "Subscribe",
            Role.VIEWER,
            lambda form: subscribe(request.user, form.cleaned_data["site"]),
            SubscriptionForm,
            explanation=explanation if settings.MAIL_IS_SET_UP else f"{explanation} {NO_SERVER}",
        )


@admin.register(Alert)
class AlertAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "user", "measured_at", "state", "error"]
    list_select_related = ["machine", "user"]
    list_filter = ["status", "zone"]
    search_fields = ["machine__tag"]

    @admin.display(ordering="status")
    def state(self, alert: Alert) -> str:
        return badge(alert.status)
