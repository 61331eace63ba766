from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RecordViewSet, read_body
from accounts.errors import invalid
from accounts.files import stored_download
from balancing.sheet.fields import Id
from jobs.api.runs import VoidableViewSet
from jobs.models import Job, Note, Photo, WorkEntry
from jobs.work_log import Work, log_work


class NoteSerializer(RecordSerializer):
    class Meta:
        model = Note
        fields = ["id", "job", "text", "for_customer", "recorded_at", "recorded_by"]


class NoteViewSet(RecordViewSet):
    """Notes from the field. They come by sync."""

    queryset = Note.objects.select_related("job")
    serializer_class = NoteSerializer
    filterset_fields = ["job"]


class PhotoSerializer(RecordSerializer):
    class Meta:
        model = Photo
        fields = ["id", "job", "subject", "caption", "recorded_at", "recorded_by"]


class PhotoViewSet(RecordViewSet):
    """Photos of jobs. They come by sync, or are added in the admin."""

    queryset = Photo.objects.filter(deleted_at=None).select_related("job")
    serializer_class = PhotoSerializer
    filterset_fields = ["job", "subject"]
    field_actions = ("image",)

    @extend_schema(responses={(200, "image/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def image(self, request: Request, id: str) -> HttpResponseBase:
        photo = self.get_object()
        return stored_download(photo.stored, photo.subject, photo.content_type, attach=False)


class WorkEntrySerializer(RecordSerializer):
    what = serializers.CharField(source="kind")

    class Meta:
        model = WorkEntry
        fields = [
            "id",
            "job",
            "what",
            "quantity",
            "description",
            "day",
            "recorded_at",
            "recorded_by",
            "void",
            "voided_at",
            "voided_by",
        ]


class JobWork(Work):
    job: Id


class WorkEntryViewSet(VoidableViewSet):
    """Time, travel and materials, as technicians log them."""

    queryset = WorkEntry.objects.select_related("job")
    serializer_class = WorkEntrySerializer
    filterset_fields = ["job"]
    field_actions = ("create",)

    @extend_schema(request=JobWork, responses={201: WorkEntrySerializer, 200: WorkEntrySerializer})
    def create(self, request: Request) -> Response:
        work = read_body(request, JobWork)
        if (job := Job.objects.filter(uuid=work.job).first()) is None:
            raise invalid("job", "There is no such record.", "does_not_exist")
        entry, new = log_work(job, work)
        return self.respond(entry, 201 if new else 200)
