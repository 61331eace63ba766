"""Routes for monitors."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RecordViewSet, document_field
from acquisition.models import Monitor
from acquisition.monitors.mapping import MonitorMapping
from acquisition.monitors.saving import check_monitor, save_monitor
from acquisition.monitors.silence import Condition, condition_of, trouble_of
from acquisition.monitors.trying import LiveValues, try_monitor


class MonitorSerializer(RecordSerializer):
    mapping = document_field(MonitorMapping, allow_null=True, required=False)
    state = serializers.SerializerMethodField()
    trouble = serializers.SerializerMethodField(help_text="Why it gives no readings just now, if that is known.")
    heard_at = serializers.DateTimeField(source="state.heard_at", read_only=True, allow_null=True)
    last_reading_at = serializers.DateTimeField(source="state.stored_at", read_only=True, allow_null=True)
    last_fault = serializers.CharField(source="state.last_fault", read_only=True)
    counts = serializers.DictField(
        source="state.counts",
        child=serializers.IntegerField(),
        read_only=True,
        help_text="`stored`, and what was left out: `stopped`, `unsteady`, `stale`, `repeat`, `bad_quality`, `bad`.",
    )

    class Meta:
        model = Monitor
        fields = [
            *("id", "name", "url", "enabled", "mapping", "setup", "interval_seconds", "silent_minutes"),
            *("username", "password", "certificate", "client_certificate", "client_key"),
            *("state", "trouble", "heard_at", "last_reading_at", "last_fault", "counts"),
        ]
        extra_kwargs = {"password": {"write_only": True, "trim_whitespace": False}, "client_key": {"write_only": True}}

    def get_state(self, monitor: Monitor) -> Condition:
        return condition_of(monitor)

    def get_trouble(self, monitor: Monitor) -> str:
        return trouble_of(monitor)

    def store(self, instance: Any) -> None:
        instance.password_given = "password" in self.validated_data
        check_monitor(instance)
        instance.clean_fields(exclude=["setup"])
        save_monitor(instance)
        instance.refresh_from_db()


class MonitorViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, RecordViewSet):
    """A plant's own monitors, which are read by MQTT, Modbus TCP or OPC UA."""

    queryset = Monitor.objects.select_related("state", "setup")
    serializer_class = MonitorSerializer
    search_fields = ["name"]

    @extend_schema(request=None, responses=LiveValues)
    @action(detail=True, methods=["post"])
    def test(self, request: Request, id: str) -> Response:
        """Read it once, and give the values as they would be stored."""
        return Response(try_monitor(self.get_object()).model_dump(mode="json"))
