"""Routes for imports and exports."""

from typing import Any, Literal

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.settings import api_settings

from accounts.api.base import RecordSerializer, RecordViewSet, RoleView, document_field
from accounts.api.files import BINARY, form_of
from accounts.errors import faults_under, invalid
from balancing.sheet.reading import decode_json, part_properties, read_part
from exchange.exporting import export_download
from exchange.importing import confirm_import, preview_again, start_import
from exchange.kinds import KINDS
from exchange.models import Import
from exchange.options import FileOptions, ReadingOptions
from exchange.reports import Report
from exchange.webhooks.api import DeliveryViewSet, WebhookViewSet


class ImportOptions(ReadingOptions):
    kind: Literal[tuple(KINDS)]  # type: ignore[valid-type]

    @property
    def options(self) -> ReadingOptions:
        return ReadingOptions(**{name: value for name, value in self if name != "kind"})


class ImportSerializer(RecordSerializer):
    report = document_field(Report, allow_null=True)
    progress = serializers.FloatField(help_text="From 0 to 1.")

    class Meta:
        model = Import
        fields = [
            "id",
            "kind",
            "name",
            "status",
            "progress",
            "confirmed",
            "report",
            "error",
            "uploaded_at",
            "uploaded_by",
        ]


class ImportViewSet(RecordViewSet):
    """Upload a file, wait until it is `previewed`, read its report, and then store it."""

    queryset = Import.objects.all()
    serializer_class = ImportSerializer
    filterset_fields = ["kind", "status"]
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=form_of(
            ["kind", "file"],
            file=BINARY,
            kind={"type": "string", "enum": list(KINDS)},
            mapping={"type": "string", "description": "As JSON: the `mapping` that `preview/` takes."},
            **part_properties(FileOptions),
        ),
        responses={201: ImportSerializer},
    )
    def create(self, request: Any) -> Response:
        given = {name: value for name, value in request.data.items() if name != "file"}
        if isinstance(given.get("mapping"), str):
            with faults_under("mapping"):
                given["mapping"] = decode_json(given["mapping"].encode())
        chosen = read_part(ImportOptions, given)
        if "file" not in request.FILES:
            raise invalid("file", "This field is required.", "required")
        return self.respond(start_import(chosen.kind, request.FILES["file"], chosen.options), 201)

    @extend_schema(request=ReadingOptions)
    @action(detail=True, methods=["post"], parser_classes=api_settings.DEFAULT_PARSER_CLASSES)
    def preview(self, request: Request, id: str) -> Response:
        """Read the file again, with these options and this mapping in place of the earlier ones."""
        row = self.get_object()
        preview_again(row, read_part(ReadingOptions, request.data))
        return self.respond(row)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def store(self, request: Request, id: str) -> Response:
        """Store what the preview showed: all of it, or nothing."""
        row = self.get_object()
        confirm_import(row)
        return self.respond(row)


class ExportView(RoleView):
    @extend_schema(
        parameters=[
            OpenApiParameter("kind", str, "path", enum=list(KINDS)),
            OpenApiParameter("as", str, enum=["csv", "xlsx", "json"], description="Default: csv; json for sheets."),
            OpenApiParameter("template", bool, description="An example to fill in, instead of what is stored."),
        ],
        responses={(200, "*/*"): OpenApiTypes.ANY},
    )
    def get(self, request: Request, kind: str) -> HttpResponse:
        """All that is stored of a kind, in a file that imports again."""
        return export_download(kind, request.query_params)


router = SimpleRouter()
router.register("imports", ImportViewSet)
router.register("webhooks", WebhookViewSet)
router.register("webhook-deliveries", DeliveryViewSet)

urlpatterns = [path("exports/<str:kind>/", ExportView.as_view()), *router.urls]
