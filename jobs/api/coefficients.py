from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from pydantic import Field
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import (
    RecordSerializer,
    RecordViewSet,
    RoleView,
    WithReason,
    document_field,
    part_list,
    read_body,
)
from balancing.result import Output
from balancing.sheet import parts
from balancing.sheet.fields import Part
from balancing.sheet.reading import read_part
from jobs.api.runs import IDS
from jobs.learning.storing import CoefficientSheet, enter_set, export_set, record_overhaul, retire_set
from jobs.models import CoefficientSet, Overhaul, SpreadEstimate


class CoefficientSetSerializer(RecordSerializer):
    values = part_list(parts.Coefficient)
    runs = document_field(IDS, source="run_ids")
    based_on = document_field(IDS)

    class Meta:
        model = CoefficientSet
        fields = [
            "id",
            "machine",
            "rotor",
            "setup",
            "rpm",
            "job",
            "beside",
            "runs",
            "based_on",
            "complete",
            "values",
            "note",
            "effective_at",
            "created_at",
            "created_by",
            "version",
            "state",
            "withdrawn_at",
            "withdrawn_by",
            "withdrawn_because",
        ]


class CoefficientSetViewSet(RecordViewSet):
    """What each closed job showed about its rotor, and what was entered from instruments."""

    queryset = CoefficientSet.objects.select_related("machine", "rotor", "setup", "job", "beside").prefetch_related(
        "coefficients"
    )
    serializer_class = CoefficientSetSerializer
    filterset_fields = ["machine", "rotor", "job", "state"]

    @extend_schema(request=CoefficientSheet, responses={201: CoefficientSetSerializer, 200: CoefficientSetSerializer})
    def create(self, request: Request) -> Response:
        """Enter or import a set. The same set again answers 200."""
        stored, new = enter_set(read_body(request, CoefficientSheet))
        return self.respond(stored, 201 if new else 200)

    @extend_schema(responses=CoefficientSheet)
    @action(detail=True)
    def export(self, request: Request, id: str) -> Response:
        """The set as a document that enters it again, here or elsewhere."""
        return Response(export_set(self.get_object()).to_json())

    @extend_schema(request=WithReason)
    @action(detail=True, methods=["post"])
    def retire(self, request: Request, id: str) -> Response:
        """Stop using a set. Open jobs that drew on it are computed again."""
        stored = self.get_object()
        retire_set(stored, read_body(request, WithReason).reason)
        return self.respond(stored)


class Stayed(Part):
    weights_stayed: parts.Ledger | None = None


class OverhaulSerializer(RecordSerializer):
    weights_stayed = part_list(
        parts.LedgerPiece,
        read_only=False,
        write_only=True,
        required=False,
        help_text="The pieces of the rotor's ledger that are still on it. Default: only removed material.",
    )

    class Meta:
        model = Overhaul
        fields = ["id", "rotor", "note", "at", "by", "weights_stayed"]

    def create(self, validated_data: dict[str, Any]) -> Overhaul:
        stayed = read_part(Stayed, {"weights_stayed": validated_data.pop("weights_stayed", None)})
        record_overhaul(overhaul := Overhaul(**validated_data), stayed.weights_stayed)
        return overhaul


class OverhaulViewSet(mixins.CreateModelMixin, RecordViewSet):
    """An overhaul retires all that was known of a rotor's coefficients, and says which weights stayed."""

    queryset = Overhaul.objects.select_related("rotor")
    serializer_class = OverhaulSerializer
    filterset_fields = ["rotor"]


class CurrentSpreads(Output):
    """Each is the RMS size of a vector error, relative to the vector."""

    reading: float = Field(description="Of one reading, from start to start.")
    visit: float = Field(description="Of each of a machine's coefficients, from one visit to another.")
    sister: float = Field(description="Of each of a machine's coefficients about its type's.")
    jobs: int = Field(description="How many jobs they rest on; with 0 they are the defaults.")
    visit_common: float = Field(description="Of the factor that a machine's coefficients share, from visit to visit.")
    sister_common: float = Field(description="Of that factor, from sister to sister.")
    tachs_differ: float = Field(description="No error, but the share of sisters whose unrecorded tach stood elsewhere.")
    width: float = Field(description="No error, but the factor on predicted variances with which the bounds have held.")


class SpreadsView(RoleView):
    @extend_schema(responses=CurrentSpreads)
    def get(self, request: Request) -> Response:
        """How far this organization's machines stray from the linear model, as its own jobs show."""
        return Response(asdict(SpreadEstimate.current()))
