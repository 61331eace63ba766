from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, document_field, read_body
from balancing.inspection import Inspection, InspectionResult
from jobs.api.runs import VoidableViewSet
from jobs.models import RunoutInspection
from jobs.runout_inspections import InspectionSheet, record_inspection


class InspectionSerializer(RecordSerializer):
    measured = document_field(Inspection)
    result = document_field(InspectionResult)

    class Meta:
        model = RunoutInspection
        fields = [
            "id",
            "rotor",
            "measured_at",
            "measured",
            "result",
            "note",
            "recorded_by",
            "void",
            "voided_at",
            "voided_by",
        ]


class InspectionViewSet(VoidableViewSet):
    """Runout inspections, each with its verdict and the change since the rotor's last."""

    queryset = RunoutInspection.objects.select_related("rotor")
    serializer_class = InspectionSerializer
    field_actions = ("create",)
    filterset_fields = ["rotor", "verdict"]

    @extend_schema(request=InspectionSheet, responses={201: InspectionSerializer, 200: InspectionSerializer})
    def create(self, request: Request) -> Response:
        stored, new = record_inspection(read_body(request, InspectionSheet))
        return self.respond(stored, 201 if new else 200)
