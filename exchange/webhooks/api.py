"""Routes for webhooks and their deliveries."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RecordViewSet
from exchange.models import Delivery, Webhook
from exchange.models.webhooks import EVENTS
from exchange.webhooks.outbox import send_again


class WebhookSerializer(RecordSerializer):
    events = serializers.ListField(child=serializers.ChoiceField(EVENTS), min_length=1, max_length=50)
    secret = serializers.CharField(
        source="new_secret", read_only=True, allow_null=True, help_text="Shown once, when it is made."
    )

    class Meta:
        model = Webhook
        fields = ["id", "name", "url", "events", "enabled", "secret"]

    def store(self, instance: Any) -> None:
        instance.new_secret = None if instance.pk else instance.secret
        super().store(instance)


class WebhookViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, RecordViewSet):
    """Addresses that are called when something happens."""

    queryset = Webhook.objects.all()
    serializer_class = WebhookSerializer

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="new-secret")
    def new_secret(self, request: Request, id: str) -> Response:
        """Sign with a new secret from now on."""
        webhook = self.get_object()
        webhook.new_secret = webhook.renew_secret()
        return Response(WebhookSerializer(webhook).data)


class DeliverySerializer(RecordSerializer):
    class Meta:
        model = Delivery
        fields = ["id", "webhook", "event", "body", "created_at", "status", "attempts", "due_at", "answer"]


class DeliveryViewSet(RecordViewSet):
    """The webhooks' calls of the last 30 days."""

    queryset = Delivery.objects.select_related("webhook")
    serializer_class = DeliverySerializer
    filterset_fields = ["webhook", "status", "event"]

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def resend(self, request: Request, id: str) -> Response:
        """Send it again, with the same id."""
        send_again(delivery := self.get_object())
        return self.respond(delivery)
