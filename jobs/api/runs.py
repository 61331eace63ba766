from typing import Any

from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RecordViewSet, WithReason, document_field, part_list, read_body
from balancing.result import Result
from balancing.sheet import parts
from jobs.models import CoefficientSet, Correction, Run
from jobs.runs import confirm_run, void_run

IDS = {"type": "array", "items": {"type": "string", "format": "uuid"}}


class RunSerializer(RecordSerializer):
    weights = part_list(parts.Weight, source="as_part.weights")
    readings = part_list(parts.Reading, source="as_part.readings")
    instrument = document_field(parts.Instrument, source="instrument_then", allow_null=True)
    findings = part_list(parts.Remark)
    confirmed = serializers.BooleanField(source="as_part.confirmed", read_only=True)
    void = serializers.CharField(source="as_part.void", allow_null=True, read_only=True)

    class Meta:
        model = Run
        fields = [
            "id",
            "job",
            "follows",
            "replaces",
            "measured_at",
            "rpm",
            "index_deg",
            "weights",
            "readings",
            "instrument",
            "findings",
            "late",
            "note",
            "recorded_at",
            "recorded_by",
            "confirmed",
            "confirmed_at",
            "confirmed_by",
            "void",
            "voided_at",
            "voided_by",
        ]


class VoidableViewSet(RecordViewSet):
    @extend_schema(request=WithReason)
    @action(detail=True, methods=["post"])
    def void(self, request: Request, id: str) -> Response:
        """Keep it, but take it out of every result and of all that was learned from it.

        For engineers. A technician may void their own run in an open job.
        """
        record = self.get_object()
        self.make_void(record, read_body(request, WithReason).reason)
        return self.respond(record)

    def make_void(self, record: Any, reason: str) -> None:
        record.mark_void(reason)


class RunViewSet(VoidableViewSet):
    """Runs are added under their job, and never changed."""

    queryset = Run.objects.select_related("job").prefetch_related("weights", "readings")
    serializer_class = RunSerializer
    filterset_fields = {"job": ["exact"], "recorded_at": ["gte", "lt"], "voided_at": ["isnull"]}
    field_actions = ("confirm", "void")

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, id: str) -> Response:
        """Say that what a finding questioned about this run was checked, and is right. The job then goes on."""
        run = self.get_object()
        confirm_run(run)
        return self.respond(run)

    def make_void(self, record: Any, reason: str) -> None:
        void_run(record, reason)


class CorrectionSerializer(RecordSerializer):
    runs = document_field(IDS, source="run_ids")
    result = document_field(Result, allow_null=True)

    class Meta:
        model = Correction
        fields = [
            "id",
            "job",
            "revision",
            "status",
            "requested_at",
            "computed_at",
            "runs",
            "coefficient_sets",
            "options",
            "version",
            "error",
            "result",
        ]


class CorrectionViewSet(RecordViewSet):
    """Every correction that was computed, with what it came from."""

    queryset = Correction.objects.select_related("job").prefetch_related(
        Prefetch("coefficient_sets", CoefficientSet.unscoped.only("uuid").order_by("pk"))
    )
    serializer_class = CorrectionSerializer
    filterset_fields = ["job", "status"]
