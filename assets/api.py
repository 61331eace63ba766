"""Routes for the register."""

from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.routers import SimpleRouter

from accounts.api.base import EditableViewSet, RecordSerializer, RoleView, document_field
from accounts.api.files import PDF
from assets.labelling import labels_pdf
from assets.models import (
    BalanceGrade,
    Customer,
    LimitSet,
    Machine,
    MachineType,
    Plane,
    Point,
    Rotor,
    Setup,
    Site,
    Tooling,
)
from assets.models.addresses import ADDRESS_FIELDS
from documents.downloads import download

_NUMBERS = {"type": "array", "items": {"type": "number"}}


class CustomerSerializer(RecordSerializer):
    class Meta:
        model = Customer
        fields = ["id", "name", "address", "email", "tax_id", "note", *ADDRESS_FIELDS, "e_invoice", "buyer_reference"]


class CustomerViewSet(EditableViewSet):
    """Whom a service company works for."""

    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_fields = search_fields = ["name"]


class SiteSerializer(RecordSerializer):
    class Meta:
        model = Site
        fields = ["id", "name", "customer", "address", "time_zone"]


class SiteViewSet(EditableViewSet):
    """Where machines stand."""

    queryset = Site.objects.select_related("customer")
    serializer_class = SiteSerializer
    field_actions = ("list", "retrieve")
    filterset_fields = ["name", "customer"]
    search_fields = ["name"]


class MachineTypeSerializer(RecordSerializer):
    class Meta:
        model = MachineType
        fields = ["id", "name", "note"]


class MachineTypeViewSet(EditableViewSet):
    """Machines of one type lend each other coefficients."""

    queryset = MachineType.objects.all()
    serializer_class = MachineTypeSerializer
    filterset_fields = search_fields = ["name"]


class LimitSetSerializer(RecordSerializer):
    class Meta:
        model = LimitSet
        fields = ["id", "name", "ab_mm_s", "bc_mm_s", "cd_mm_s"]


class LimitSetViewSet(EditableViewSet):
    """The boundaries of the vibration zones."""

    queryset = LimitSet.objects.all()
    serializer_class = LimitSetSerializer
    filterset_fields = search_fields = ["name"]


class GradeSerializer(RecordSerializer):
    class Meta:
        model = BalanceGrade
        fields = ["id", "value", "typical_use"]


class GradeViewSet(EditableViewSet):
    """Balance grades: G0.4 to G4000, and the organization's own."""

    queryset = BalanceGrade.objects.all()
    serializer_class = GradeSerializer
    filterset_fields = ["value"]


class MachineSerializer(RecordSerializer):
    class Meta:
        model = Machine
        fields = [
            "id",
            "tag",
            "site",
            "description",
            "type",
            "limit_set",
            "in_service",
            "note",
            "external_id",
            "location",
        ]


class MachineViewSet(EditableViewSet):
    """A machine is known by its site and tag."""

    queryset = Machine.objects.select_related("site", "type", "limit_set")
    serializer_class = MachineSerializer
    field_actions = ("list", "retrieve")
    filterset_fields = ["tag", "site", "type", "in_service", "external_id"]
    search_fields = ["tag", "description", "site__name", "type__name", "external_id", "location"]


class PlaneSerializer(RecordSerializer):
    holes = document_field({"oneOf": [{"type": "integer"}, _NUMBERS]}, required=False, allow_null=True)
    blocked_deg = document_field(_NUMBERS, required=False, allow_null=True)
    stock_g = document_field(_NUMBERS, required=False, allow_null=True)

    class Meta:
        model = Plane
        fields = [
            "id",
            "rotor",
            "name",
            "radius_mm",
            "position_mm",
            "viewed_from",
            "holes",
            "blocked_deg",
            "stock_g",
            "max_mass_g",
            "max_piece_g",
            "fixing",
            "drill_diameter_mm",
            "drill_max_depth_mm",
            "drill_density_g_cm3",
            "drill_point_angle_deg",
            "ring_step_g",
            "ring_most_g",
        ]


class PlaneViewSet(EditableViewSet):
    """A rotor's correction planes."""

    queryset = Plane.objects.select_related("rotor")
    serializer_class = PlaneSerializer
    field_actions = ("list", "retrieve")
    filterset_fields = ["rotor", "name"]


@extend_schema_field({"type": "number"})
class GradeField(serializers.SlugRelatedField):
    default_error_messages = {"does_not_exist": "There is no grade {value}. Add it under grades/ first."}

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.FloatField().run_validation(data))


class RotorSerializer(RecordSerializer):
    grade = GradeField(slug_field="value", queryset=BalanceGrade.objects.all(), required=False, allow_null=True)
    resonances_rpm = document_field(_NUMBERS, required=False, allow_null=True)
    planes = PlaneSerializer(many=True, read_only=True)

    class Meta:
        model = Rotor
        fields = [
            "id",
            "machine",
            "name",
            "serial_number",
            "customer",
            "key_convention",
            "mass_kg",
            "service_rpm",
            "grade",
            "tolerance_rule",
            "rotation",
            "length_mm",
            "diameter_mm",
            "bearing_span_mm",
            "cm_position_mm",
            "resonances_rpm",
            "planes",
        ]


class RotorViewSet(EditableViewSet):
    """To move a rotor, change its `machine`; null puts it in the store. Its history goes with it."""

    queryset = Rotor.objects.select_related("machine", "grade", "customer").prefetch_related("planes")
    serializer_class = RotorSerializer
    field_actions = ("list", "retrieve")
    filterset_fields = ["machine", "name", "serial_number", "customer"]
    search_fields = ["name", "serial_number", "machine__tag"]


class PointSerializer(RecordSerializer):
    class Meta:
        model = Point
        fields = [
            "id",
            "setup",
            "name",
            "position",
            "direction",
            "angle_deg",
            "unit",
            "detection",
            "importance",
            "limit",
        ]


class PointViewSet(EditableViewSet):
    """A setup's measuring points."""

    queryset = Point.objects.select_related("setup")
    serializer_class = PointSerializer
    field_actions = ("list", "retrieve")
    filterset_fields = ["setup", "name"]


class SetupSerializer(RecordSerializer):
    points = PointSerializer(many=True, read_only=True)

    class Meta:
        model = Setup
        fields = [
            "id",
            "machine",
            "name",
            "unit",
            "detection",
            "phase",
            "weight_angles",
            "tach_reference",
            "tach_angle_deg",
            "in_use",
            "points",
        ]


class SetupViewSet(EditableViewSet):
    """How a machine is measured."""

    queryset = Setup.objects.select_related("machine").prefetch_related("points")
    serializer_class = SetupSerializer
    field_actions = ("list", "retrieve")
    filterset_fields = ["machine", "name", "in_use"]


class ToolingSerializer(RecordSerializer):
    class Meta:
        model = Tooling
        fields = ["id", "name", "reworked_at", "in_service", "note"]


class ToolingViewSet(EditableViewSet):
    """Arbors and fixtures. What was measured of one is in the results of its jobs."""

    queryset = Tooling.objects.all()
    serializer_class = ToolingSerializer
    filterset_fields = search_fields = ["name"]


class LabelView(RoleView):
    @extend_schema(responses=PDF)
    def get(self, request: Request, id: UUID) -> HttpResponse:
        """The machine's QR label."""
        machine = get_object_or_404(Machine.objects.select_related("site"), uuid=id)
        return download(labels_pdf([machine]), "label.pdf", "application/pdf")


router = SimpleRouter()
router.register("customers", CustomerViewSet)
router.register("sites", SiteViewSet)
router.register("machine-types", MachineTypeViewSet)
router.register("limit-sets", LimitSetViewSet)
router.register("grades", GradeViewSet)
router.register("machines", MachineViewSet)
router.register("rotors", RotorViewSet)
router.register("planes", PlaneViewSet)
router.register("setups", SetupViewSet)
router.register("points", PointViewSet)
router.register("tooling", ToolingViewSet)
urlpatterns = [path("machines/<uuid:id>/label/", LabelView.as_view()), *router.urls]
