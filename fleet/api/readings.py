"""Routes for routine readings, trends and the score."""

from typing import Any
from uuid import UUID

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import Field
from rest_framework import generics
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RoleView, part_list, query_parameters, read_body
from accounts.errors import faults_under, invalid
from assets.models import Machine
from balancing.sheet.fields import Id, Part, Time
from balancing.sheet.reading import read_part
from fleet.models import RoutineReading
from fleet.routine_readings import MOST_AT_ONCE, Collected, PointReading, RoutineEntry, collect, void_reading
from fleet.scoreboard import Scoreboard, ScoreQuery, scoreboard
from fleet.trend import Trend, trend_of
from fleet.weights_before_stop import open_from_reading
from jobs.api.jobs import JobSerializer
from jobs.api.runs import VoidableViewSet


class RoutineBatch(Part):
    entries: list[RoutineEntry] = Field(min_length=1, max_length=MOST_AT_ONCE)


class RotorChoice(Part):
    rotor: Id | None = Field(None, description="Needed only where the machine has several.")


class Period(Part):
    since: Time | None = None


class RoutineReadingSerializer(RecordSerializer):
    readings = part_list(PointReading)

    class Meta:
        model = RoutineReading
        fields = [
            "id",
            "machine",
            "setup",
            "measured_at",
            "rpm",
            "running_since",
            "readings",
            "velocity_mm_s",
            "recorded_by",
            "void",
            "voided_at",
            "voided_by",
        ]


class RoutineReadingViewSet(VoidableViewSet):
    """Vibration between jobs."""

    queryset = RoutineReading.objects.select_related("machine", "setup")
    serializer_class = RoutineReadingSerializer
    filterset_fields = {"machine": ["exact"], "measured_at": ["gte", "lt"]}
    field_actions = ("create",)

    @extend_schema(request=RoutineBatch, responses={201: Collected, 200: Collected})
    def create(self, request: Request) -> Response:
        """Store many readings: all, or none. Those that are there already are counted as repeats."""
        batch = read_body(request, RoutineBatch)
        with faults_under("entries"):
            collected = collect(batch.entries)
        return Response(collected.model_dump(), 201 if collected.stored else 200)

    @extend_schema(request=RotorChoice, responses={201: JobSerializer, 200: JobSerializer})
    @action(detail=True, methods=["post"], url_path="open-job")
    def open_job(self, request: Request, id: str) -> Response:
        """Open a job with this reading as its as-found run."""
        reading, chosen = self.get_object(), read_body(request, RotorChoice).rotor
        rotors = list(reading.machine.rotors.filter(**({"uuid": chosen} if chosen else {})))
        if len(rotors) != 1:
            raise invalid("rotor", "Name one of the machine's rotors.")
        job, new = open_from_reading(reading, rotors[0])
        job.refresh_from_db()
        return Response(JobSerializer(job).data, 201 if new else 200)

    def make_void(self, record: Any, reason: str) -> None:
        void_reading(record, reason)


class TrendView(RoleView):
    @extend_schema(parameters=[OpenApiParameter("since", OpenApiTypes.DATETIME)], responses=Trend)
    def get(self, request: Request, id: UUID) -> Response:
        """The machine's history, its forecast, and the weights that its latest reading calls for."""
        machines = Machine.objects.select_related("site__organization", "limit_set")
        machine = generics.get_object_or_404(machines, uuid=id)
        since = read_part(Period, request.query_params.dict()).since
        return Response(trend_of(machine, since).model_dump(mode="json"))


class ScoreView(RoleView):
    @extend_schema(parameters=query_parameters(ScoreQuery), responses=Scoreboard)
    def get(self, request: Request) -> Response:
        """What the organization's jobs took, and how the predictions that were stored before their runs held."""
        query = read_part(ScoreQuery, request.query_params.dict())
        return Response(scoreboard(query).model_dump(mode="json"))
