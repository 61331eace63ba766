"""Routes for planned stops."""

from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from pydantic import Field
from rest_framework import generics
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import EditableViewSet, RecordSerializer, RoleView, read_body
from accounts.errors import invalid
from accounts.models import User
from accounts.roles import Role
from balancing.sheet.fields import Id, Part
from fleet.kit_lists import kit_list
from fleet.models import PlannedStop
from fleet.stop_jobs import Fitted, OpenedJobs, open_jobs, record_fitted
from fleet.stop_plans import StopPlan, plan_of
from jobs.api.jobs import JobSerializer
from jobs.models import Job


class StopOpening(Part):
    assignee: Id | None = None
    machines: list[Id] | None = Field(None, max_length=10_000, description="Default: all of the plan that have no job.")


class PlannedStopSerializer(RecordSerializer):
    class Meta:
        model = PlannedStop
        fields = ["id", "site", "name", "starts_at", "warm_minutes"]


class PlannedStopViewSet(EditableViewSet):
    """Times at which a site's machines stand still anyway."""

    queryset = PlannedStop.objects.select_related("site")
    serializer_class = PlannedStopSerializer
    filterset_fields = {"site": ["exact"], "starts_at": ["gte", "lt"]}

    @extend_schema(responses=StopPlan)
    @action(detail=True)
    def plan(self, request: Request, id: str) -> Response:
        """The machines that will cross their limit before the stop after this one, with their weights."""
        return Response(plan_of(self.get_object()).model_dump(mode="json"))

    @extend_schema(request=StopOpening, responses=OpenedJobs)
    @action(detail=True, methods=["post"], url_path="open-jobs")
    def open_jobs(self, request: Request, id: str) -> Response:
        """Open and assign the plan's jobs. A repeat opens none twice."""
        stop, asked = self.get_object(), read_body(request, StopOpening)
        assignee = User.objects.filter(uuid=asked.assignee, is_active=True).first() if asked.assignee else None
        if asked.assignee and not assignee:
            raise invalid("assignee", "There is no such person.", "does_not_exist")
        return Response(open_jobs(stop, assignee, asked.machines).model_dump(mode="json"))

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True, url_path="kit-list")
    def kit_list(self, request: Request, id: str) -> HttpResponse:
        """Which weights to prepare, and which old ones come off."""
        return kit_list(self.get_object())


class FittedView(RoleView):
    role, field_actions = Role.TECHNICIAN, ("post",)

    @extend_schema(request=Fitted, responses=JobSerializer)
    def post(self, request: Request, id: UUID) -> Response:
        """Record a planned job's weights as fitted. The restart then becomes its check run."""
        job = generics.get_object_or_404(Job.objects.all(), uuid=id)
        record_fitted(job, read_body(request, Fitted))
        job.refresh_from_db()
        return Response(JobSerializer(job).data)
