"""Pages for webhooks and their deliveries."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from accounts.admin.base import ReadOnly, RecordAdmin, badge, page_url
from accounts.roles import Role
from exchange.models import Delivery, Webhook
from exchange.models.webhooks import EVENTS
from exchange.webhooks.outbox import send_again


class WebhookForm(forms.ModelForm):
    events = forms.MultipleChoiceField(
        choices=[(each, each) for each in EVENTS], widget=UnfoldAdminCheckboxSelectMultipleWidget
    )

    class Meta:
        model = Webhook
        fields = ["name", "url", "events", "enabled"]


@admin.register(Webhook)
class WebhookAdmin(RecordAdmin):
    form = WebhookForm
    list_display = ["__str__", "wanted", "enabled", "calls"]
    record_pages = ("new_secret",)
    change_form_outer_before_template = "exchange/webhook_actions.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        unsent = Count("deliveries", filter=~Q(deliveries__status=Delivery.Status.SENT))
        return Webhook.objects.annotate(unsent=unsent).order_by("pk")

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        return self._secret(request, obj)

    def _secret(self, request: HttpRequest, webhook: Webhook) -> HttpResponse:
        return self.page(
            request,
            "accounts/secret.html",
            "The webhook's secret",
            webhook,
            secret=webhook.secret,
            lead="Copy it now, for the receiver to check the signatures with. It is not shown again.",
            back=page_url(webhook),
        )

    def new_secret_page(self, request: HttpRequest, webhook: Webhook) -> HttpResponse:
        def act(_: object) -> HttpResponse:
            webhook.renew_secret()
            return self._secret(request, webhook)

        explanation = "Calls are signed with the new one at once. Those that the receiver refuses are tried for a day."
        return self.step(request, webhook, "Make a new secret", Role.MANAGER, act, explanation=explanation)

    @admin.display(description="events")
    def wanted(self, webhook: Webhook) -> str:
        return ", ".join(webhook.events)

    @admin.display(description="deliveries")
    def calls(self, webhook: Any) -> str:
        address = f"{reverse('admin:exchange_delivery_changelist')}?webhook__id__exact={webhook.pk}"
        words = f"{webhook.unsent} not sent" if webhook.unsent else "all sent"
        return format_html('<a class="b-link" href="{}">{}</a>', address, words)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Its deliveries go with it, though they cannot be deleted by themselves."""
        objects, counts, _, protected = super().get_deleted_objects(objs, request)
        return objects, counts, set(), protected


@admin.register(Delivery)
class DeliveryAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "webhook", "created_at", "state", "attempts", "answer", "again"]
    fields = ["webhook", "event", "created_at", "state", "attempts", "due_at", "answer", "body", "again"]
    list_select_related = ["webhook"]
    list_filter = ["status", "webhook"]
    record_pages = ("resend",)
    list_hint = "They are kept for 30 days."

    @admin.display(ordering="status")
    def state(self, delivery: Delivery) -> str:
        return badge("done" if delivery.status == Delivery.Status.SENT else delivery.status, delivery.status)

    @admin.display(description="send")
    def again(self, delivery: Delivery) -> str:
        return format_html('<a class="b-link" href="{}">Send again</a>', page_url(delivery, "resend"))

    def resend_page(self, request: HttpRequest, delivery: Delivery) -> HttpResponse:
        explanation = "It keeps its id, so a receiver that has it already can tell."
        return self.step(
            request, delivery, "Send it again", Role.MANAGER, lambda _: send_again(delivery), explanation=explanation
        )
