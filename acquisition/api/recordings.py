from typing import Any
from uuid import UUID

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RecordViewSet, RoleView, document_field
from accounts.api.files import BINARY, form_of
from accounts.errors import invalid
from accounts.files import stored_download
from accounts.roles import Role
from acquisition.models import Recording, RecordingFile
from acquisition.uploading import RecordedRun, upload_recording
from balancing.sheet.reading import MOST_BYTES, decode_json, read_part
from balancing.signals.extraction import Extraction
from jobs.models import Job


class RecordingFileSerializer(serializers.ModelSerializer):
    extraction = document_field(Extraction, allow_null=True)

    class Meta:
        model = RecordingFile
        fields = ["name", "size", "condition", "extraction"]


class RecordingSerializer(RecordSerializer):
    sent = document_field(RecordedRun)
    files = RecordingFileSerializer(many=True)

    class Meta:
        model = Recording
        fields = ["id", "job", "status", "error", "run", "sent", "files", "uploaded_at", "uploaded_by"]


class RecordingViewSet(RecordViewSet):
    """Raw recordings, and what was found in them."""

    queryset = Recording.objects.select_related("job", "run").prefetch_related("files")
    serializer_class = RecordingSerializer
    filterset_fields = ["job", "status"]
    field_actions = ("list", "retrieve")

    @extend_schema(
        parameters=[OpenApiParameter("number", int, "path")],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(detail=True, url_path="files/(?P<number>[1-9][0-9]?)")
    def original(self, request: Request, id: str, number: str) -> HttpResponseBase:
        """A file as it was uploaded, by its number from 1."""
        for file in self.get_object().files.all()[int(number) - 1 :][:1]:
            return stored_download(file.stored, file.name)
        raise NotFound


class UploadView(RoleView):
    role, field_actions, parser_classes = Role.TECHNICIAN, ("post",), [MultiPartParser]

    @extend_schema(
        request=form_of(
            ["run", "file"],
            run={"type": "string", "description": "A RecordedRun, as JSON."},
            file={"type": "array", "items": BINARY},
        ),
        responses={201: RecordingSerializer, 200: RecordingSerializer},
    )
    def post(self, request: Any, id: UUID) -> Response:
        """Add a run as raw vibration with a tach channel. Its readings and the correction follow."""
        job = generics.get_object_or_404(Job.objects.all(), uuid=id)
        if (text := request.data.get("run")) is None:
            raise invalid("run", 'Describe the run as JSON, at least {"weights": []}.', "required")
        sent = read_part(
            RecordedRun, decode_json(text.encode() if isinstance(text, str) else text.read(MOST_BYTES + 1))
        )
        recording, new = upload_recording(job, sent, request.FILES.getlist("file"))
        return Response(RecordingSerializer(RecordingViewSet.queryset.get(pk=recording.pk)).data, 201 if new else 200)
