from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.api.base import RecordSerializer, RecordViewSet
from accounts.files import stored_download
from jobs.models import Note, Photo


class NoteSerializer(RecordSerializer):
    class Meta:
        model = Note
        fields = ["id", "job", "text", "recorded_at", "recorded_by"]


class NoteViewSet(RecordViewSet):
    """Notes from the field. They come by sync."""

    queryset = Note.objects.select_related("job")
    serializer_class = NoteSerializer
    filterset_fields = ["job"]


class PhotoSerializer(RecordSerializer):
    class Meta:
        model = Photo
        fields = ["id", "job", "subject", "recorded_at", "recorded_by"]


class PhotoViewSet(RecordViewSet):
    """Photos from the field. They come by sync."""

    queryset = Photo.objects.select_related("job")
    serializer_class = PhotoSerializer
    filterset_fields = ["job", "subject"]
    field_actions = ("image",)

    @extend_schema(responses={(200, "image/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def image(self, request: Request, id: str) -> HttpResponseBase:
        photo = self.get_object()
        return stored_download(photo.stored, photo.subject, photo.content_type, attach=False)
