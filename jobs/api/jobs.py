import re
import time
from typing import Any, Literal, get_args
from uuid import UUID

from django.db import transaction
from django.db.models import F, QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_view
from pydantic import Field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import (
    HistoryMixin,
    RecordSerializer,
    RoleView,
    WithReason,
    document_field,
    part_list,
    query_parameters,
    read_body,
)
from accounts.api.files import PDF
from accounts.errors import conflict
from balancing import read_sheet, solve
from balancing.faults import InputError
from balancing.result import Finding, Output, Result
from balancing.sheet import parts, procedures
from balancing.sheet.fields import Id, Note, Part
from balancing.sheet.reading import read_part
from balancing.sheet.shorthand import has_shorthand, written_out
from jobs.api.runs import RunSerializer
from jobs.certificates import CERTIFICATES
from jobs.closing import Closure, close_job, reopen_job
from jobs.completing import take_from_register
from jobs.corrections import ADJUSTABLE, compute, portable_sheet
from jobs.models import Correction, Job
from jobs.opening import PROCEDURES, edit_job, open_job, opening_in_full, with_rotor_mass
from jobs.reports import REPORTS
from jobs.residual_tests import record_test, void_test
from jobs.runs import locked_jobs_named, record_run_under_lock

MOST_WAIT_SECONDS = 10

_RUN_WRITER = RunSerializer()  # building its fields takes a tenth of an upload's time


class Pending(Output):
    status: Literal["pending"] = "pending"


class Reopening(Part):
    reason: Note = ""


class Voiding(WithReason):
    test: Id


class Revision(Part):
    revision: int | None = Field(None, ge=1, le=10**6)


class Listing(Part):
    shop: Literal["include", "only"] | None = Field(
        None, description="Shop jobs, whose `machine` and `setup` are null, are listed only if this asks for them."
    )


def with_shop_jobs_as_asked(jobs: QuerySet[Job], request: Request) -> QuerySet[Job]:
    """A program that knows only jobs on machines never meets another in a list."""
    asked = read_part(Listing, {"shop": request.query_params.get("shop") or None}).shop
    return {None: jobs.exclude(machine=None), "only": jobs.filter(machine=None), "include": jobs}[asked]


class SolveView(RoleView):
    field_actions = ("post",)

    @extend_schema(request=parts.Sheet, responses=Result)
    def post(self, request: Request) -> Response:
        """Solve a sheet by itself. Nothing is stored, and no stored coefficients are used."""
        return Response(solve(read_sheet(request.data)).model_dump(mode="json"))


class JobSerializer(RecordSerializer):
    tag = serializers.CharField(source="tag_now", read_only=True, help_text="A loose rotor's is its serial number.")
    target_amplitude = serializers.FloatField(source="header.target_amplitude", required=False, allow_null=True)
    method = serializers.ChoiceField(get_args(parts.Method), source="header.method", default="least_squares")
    runout = part_list(parts.Reading, source="header.runout", read_only=False, default=list)
    rotor_mass_kg = serializers.FloatField(
        source="header.rotor.mass_kg",
        required=False,
        allow_null=True,
        help_text="It can be given to an open job that lacks it.",
    )
    reading = serializers.UUIDField(
        source="from_reading", read_only=True, allow_null=True, help_text="Its as-found run, which took no start."
    )
    tooling = document_field(procedures.Tooling, source="header.tooling", required=False, allow_null=True)
    weight_sets = part_list(procedures.WeightSet, source="header.weight_sets", read_only=False, default=list)
    conditions = serializers.ListField(child=serializers.CharField(), source="header.conditions", default=list)
    point_pairs = serializers.ListField(
        child=serializers.ListField(child=serializers.CharField()), source="header.point_pairs", default=list
    )
    angles_as = serializers.ChoiceField(
        get_args(procedures.AnglesAs), source="header.angles_as", required=False, allow_null=True
    )
    weights_left_on = part_list(parts.Weight, allow_null=True)

    class Meta:
        model = Job
        fields = [
            "id",
            "machine",
            "tag",
            "rotor",
            "setup",
            "status",
            "outcome",
            "work_order",
            "assignee",
            "due_date",
            "note",
            "customer_note",
            "not_billable",
            *ADJUSTABLE,
            *PROCEDURES,
            "rotor_mass_kg",
            "starts",
            "next_action",
            "verdict",
            "one_shot",
            "first_time_right",
            "reading",
            "weights_left_on",
            "opened_at",
            "opened_by",
            "closed_at",
            "closed_by",
        ]

    def update(self, instance: Job, validated_data: dict[str, Any]) -> Job:
        settings = validated_data.pop("header", {})
        mass = with_rotor_mass(instance, settings.pop("rotor", {}).get("mass_kg"))
        edit_job(instance, settings | mass, **validated_data)
        return instance


class ClosedJobSerializer(JobSerializer):
    findings = part_list(Finding, source="result.findings", help_text="Such as that no run bears the outcome out.")

    class Meta(JobSerializer.Meta):
        fields = [*JobSerializer.Meta.fields, "findings"]


@extend_schema_view(list=extend_schema(parameters=query_parameters(Listing)))
class JobViewSet(mixins.UpdateModelMixin, HistoryMixin):
    """A job is one visit to one rotor."""

    queryset = Job.objects.select_related("machine", "rotor", "setup", "assignee")
    serializer_class = JobSerializer
    field_actions = ("list", "retrieve", "create", "runs", "add_run", "correction", "sheet", "close", "add_test")
    filterset_fields = {
        **{name: ["exact"] for name in ("machine", "rotor", "status", "outcome", "assignee", "work_order", "verdict")},
        **{name: ["gte", "lt"] for name in ("due_date", "opened_at", "closed_at")},
        "machine__site": ["exact"],
        "tooling": ["exact"],
    }
    search_fields = ["machine__tag", "rotor__serial_number", "work_order", "note"]

    def filter_queryset(self, queryset: Any) -> Any:
        found = super().filter_queryset(queryset)
        return with_shop_jobs_as_asked(found, self.request) if self.action == "list" else found

    def _in_full(self, data: Any) -> Any:
        return written_out(data, self.get_bare_object().sheet()) if has_shorthand(data) else data

    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        """Change who does it and when, or the settings of an open job."""
        job = self.get_object()
        serializer = self.get_serializer(job, request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        serializer.save()
        return self.respond(job)

    @extend_schema(request=parts.OpeningSheet, responses={201: JobSerializer, 200: JobSerializer})
    def create(self, request: Request) -> Response:
        """Open a job from a sheet, with or without runs. The same sheet again, with its id, answers 200."""
        job, new = open_job(read_body(request, parts.OpeningSheet, opening_in_full))
        return self.respond(job, 201 if new else 200)

    @extend_schema(responses=RunSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def runs(self, request: Request, id: str) -> Response:
        """The job's runs, in their true order."""
        return Response(RunSerializer(self.get_bare_object().ordered_runs(), many=True).data)

    @extend_schema(request=parts.Run, responses={201: RunSerializer, 200: RunSerializer})
    @runs.mapping.post
    def add_run(self, request: Request, id: str) -> Response:
        """Add a run. The same id again answers 200 with the same content, and 409 with other content."""
        try:
            sent = read_body(request, parts.Run, self._in_full)  # before the lock, since a client may be slow
        except InputError:
            self.get_bare_object()  # a 404 comes first
            raise
        with transaction.atomic():
            (job,) = locked_jobs_named(UUID(id)) or [self.get_bare_object()]  # which answers 404
            run, new = record_run_under_lock(job, sent)
        return Response(_RUN_WRITER.to_representation(run), 201 if new else 200)

    @extend_schema(responses={200: Result, 202: OpenApiResponse(Pending, "Ask again after Retry-After seconds.")})
    @action(detail=True)
    def correction(self, request: Request, id: str) -> Response:
        """The result for all runs so far. With the header `Prefer: wait=10`, it waits up to 10 s for it."""
        asked = re.search(r"\bwait=(\d{1,9})", request.headers.get("Prefer", ""))
        start, patience = time.monotonic(), min(int(asked[1]) if asked else 0, MOST_WAIT_SECONDS)
        latest = Correction.objects.filter(job__uuid=id, revision=F("job__revision"))
        rows: QuerySet[Any, Any] = latest.values_list("status", "job__awaited", "result", "error")
        while True:
            status, awaited, result, error = get_object_or_404(rows)
            waited = time.monotonic() - start
            if not (status in ("pending", "skipped") or awaited) or waited >= patience:
                break
            time.sleep(0.008 + waited / 20)
        if status == Correction.Status.FAILED:
            message = f"The correction could not be computed, but the runs are safe. {error}"
            raise conflict("", message, "correction_failed")
        if status != Correction.Status.READY or awaited:
            return Response(Pending().model_dump(), 202, headers={"Retry-After": "1"})
        return Response(result)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="take-from-register")
    def take_from_register(self, request: Request, id: str) -> Response:
        """Take the rotor's mass, speed and grade as they are registered now, and radii that the job lacks."""
        take_from_register(job := self.get_bare_object())
        return self.respond(job)

    @extend_schema(responses=parts.Sheet)
    @action(detail=True)
    def sheet(self, request: Request, id: str) -> Response:
        """The job as a sheet that solves by itself, run ids included."""
        return Response(portable_sheet(self.get_bare_object()).to_document())

    @extend_schema(
        parameters=[OpenApiParameter("revision", int, description="Default: the job as it stands.")], responses=PDF
    )
    @action(detail=True)
    def report(self, request: Request, id: str) -> HttpResponse:
        """An open job's report is a draft. A closed job's is kept as issued; a later change makes a new revision."""
        job = self.get_bare_object()
        asked = read_part(Revision, request.query_params.dict(), from_text=True).revision
        return REPORTS.download(job, None if asked is None else get_object_or_404(job.reports.all(), revision=asked))

    @extend_schema(
        parameters=[OpenApiParameter("revision", int, description="Default: the job as it stands.")], responses=PDF
    )
    @action(detail=True)
    def certificate(self, request: Request, id: str) -> HttpResponse:
        """One page that says what was measured against the tolerance. It is kept as the report is."""
        job = self.get_bare_object()
        asked = read_part(Revision, request.query_params.dict(), from_text=True).revision
        return CERTIFICATES.download(job, get_object_or_404(job.certificates.all(), revision=asked) if asked else None)

    @extend_schema(request=procedures.ResidualTest, responses=dict.fromkeys([201, 200], procedures.ResidualTest))
    @action(detail=True, methods=["post"], url_path="residual-tests")
    def add_test(self, request: Request, id: str) -> Response:
        """Add a residual test to the job's sheet. What it shows is in the job's result."""
        test, new = record_test(self.get_bare_object(), read_body(request, procedures.ResidualTest))
        return Response(test.to_json(), 201 if new else 200)

    @extend_schema(request=Voiding, responses=procedures.ResidualTest)
    @action(detail=True, methods=["post"], url_path="void-residual-test")
    def void_test(self, request: Request, id: str) -> Response:
        """Keep a test of an open job, but take it out of the result. A technician may void their own."""
        job, asked = self.get_bare_object(), read_body(request, Voiding)
        return Response(void_test(job, asked.test, asked.reason).to_json())

    @extend_schema(request=Closure, responses=ClosedJobSerializer)
    @action(detail=True, methods=["post"])
    def close(self, request: Request, id: str) -> Response:
        """Close the job, at any stage. What its runs taught serves every job opened afterwards."""
        job = self.get_bare_object()
        close_job(job, read_body(request, Closure, self._in_full))
        closed = self.get_queryset().get(pk=job.pk)
        closed.result = job.corrections.latest("revision").result or compute(job).result.model_dump(mode="json")
        return Response(ClosedJobSerializer(closed).data)

    @extend_schema(request=Reopening)
    @action(detail=True, methods=["post"])
    def reopen(self, request: Request, id: str) -> Response:
        """Reopen a closed job. For engineers."""
        job = self.get_bare_object()
        reopen_job(job, read_body(request, Reopening).reason)
        return self.respond(job)
