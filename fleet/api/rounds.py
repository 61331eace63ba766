"""Routes for rounds, and for what was found on them."""

from datetime import date
from typing import Any

from django.db.models import Prefetch
from django.http import Http404, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.api.base import EditableViewSet, RecordField, RecordSerializer, RecordViewSet
from accounts.files import stored_download
from assets.models import Machine
from fleet.models import Round, Stop, Visit
from fleet.rounds import MOST_STOPS, due_on, set_stops, with_progress


class _StopsField(serializers.ListField):
    def get_attribute(self, instance: Round) -> list[Machine]:
        return [stop.machine for stop in instance.stops.all()]


class RoundSerializer(RecordSerializer):
    machines = _StopsField(
        child=RecordField(queryset=Machine.objects.all()), max_length=MOST_STOPS, help_text="In walking order."
    )
    due_on = serializers.SerializerMethodField()

    class Meta:
        model = Round
        fields = ["id", "site", "name", "interval_days", "machines", "due_on"]

    def get_due_on(self, walked: Round) -> date | None:
        return due_on(walked)

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        self.order: list[Machine] | None = validated_data.pop("machines", None)
        return RoundViewSet.queryset.get(pk=super().update(instance, validated_data).pk)

    def store(self, instance: Round) -> None:
        super().store(instance)
        set_stops(instance, [stop.machine for stop in instance.stops.all()] if self.order is None else self.order)


class RoundViewSet(EditableViewSet):
    """Machines that are read one after another, at an interval."""

    queryset = with_progress(Round.objects.all()).prefetch_related(
        Prefetch("stops", Stop.objects.select_related("machine"))
    )
    serializer_class = RoundSerializer
    filterset_fields = ["site"]


class VisitSerializer(RecordSerializer):
    has_photo = serializers.BooleanField(source="stored", read_only=True)

    class Meta:
        model = Visit
        fields = ["id", "round", "machine", "visited_at", "reading", "skipped", "note", "has_photo", "recorded_by"]


class VisitViewSet(RecordViewSet):
    """What was found at the stops of rounds. Visits come by sync."""

    queryset = Visit.objects.select_related("round", "machine", "reading")
    serializer_class = VisitSerializer
    filterset_fields = {"round": ["exact"], "machine": ["exact"], "visited_at": ["gte", "lt"]}

    @extend_schema(responses={(200, "image/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def photo(self, request: Request, id: str) -> HttpResponseBase:
        visit = self.get_object()
        if not visit.stored:
            raise Http404
        return stored_download(visit.stored, "photo", visit.content_type, attach=False)
