from datetime import datetime
from typing import Any
from uuid import UUID

from drf_spectacular.utils import extend_schema
from pydantic import Field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.access import end_token
from accounts.api.base import EditableViewSet, RecordSerializer, RoleView, read_body
from accounts.errors import invalid
from accounts.models import Token
from accounts.throttling import check_failures, count_failure
from acquisition.enrolling import enrol, issue_code, revoke_instrument, rotate
from assets.models import Instrument
from balancing.result import Output
from balancing.sheet.fields import Name, Part


class Code(Output):
    code: str
    expires_at: datetime


class Enrolment(Part):
    code: Name


class Holder(Output):
    """Whom a token belongs to."""

    token: str | None = Field(description="Shown once, when it is made.")
    name: str
    key: str = Field(description="Equals the `recorder` of what the holder has recorded.")
    role: str
    units: str
    organization: str
    organization_id: UUID
    instrument: UUID | None
    bills: bool


def holder(token: Token, secret: str | None = None) -> Response:
    actor, organization = token.actor, token.organization
    found = Holder(
        token=secret,
        name=token.user.get_short_name() if token.user else token.name,
        key=actor.key,
        role=actor.role,
        units=token.user.units if token.user else actor.units,
        organization=organization.name,
        organization_id=organization.uuid,
        instrument=token.instrument,
        bills=organization.bills,
    )
    return Response(found.model_dump(mode="json"), 201 if secret else 200)


class InstrumentSerializer(RecordSerializer):
    last_seen_at = serializers.DateTimeField(read_only=True, allow_null=True, help_text="To within ten minutes.")
    enrolled = serializers.BooleanField(read_only=True, default=False)

    class Meta:
        model = Instrument
        fields = ["id", "model", "serial_number", "calibration_due", "in_service", "note", "last_seen_at", "enrolled"]


class InstrumentViewSet(EditableViewSet):
    """Balancers, data collectors and tablets."""

    queryset = Instrument.with_last_seen()
    serializer_class = InstrumentSerializer
    filterset_fields = {"serial_number": ["exact"], "in_service": ["exact"], "calibration_due": ["lt"]}
    search_fields = ["model", "serial_number"]

    @extend_schema(request=None, responses={201: Code})
    @action(detail=True, methods=["post"], url_path="enrolment-code")
    def enrolment_code(self, request: Request, id: str) -> Response:
        """Make a code with which the instrument fetches its token, once."""
        code, expires = issue_code(self.get_object())
        return Response(Code(code=code, expires_at=expires).model_dump(mode="json"), 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, id: str) -> Response:
        """Shut the instrument out until it is enrolled again."""
        instrument = self.get_object()
        revoke_instrument(instrument)
        return self.respond(instrument)


class OpenView(APIView):
    authentication_classes = permission_classes = ()


class EnrolView(OpenView):
    @extend_schema(request=Enrolment, responses={201: Holder})
    def post(self, request: Any) -> Response:
        """Trade an enrolment code for a token that serves field work, and nothing else."""
        check_failures(request, "enrol")
        if found := enrol(read_body(request, Enrolment).code):
            return holder(*found)
        count_failure(request, "enrol")
        raise invalid("code", "This code is unknown, used or expired. Ask an engineer for a new one.")


class OwnTokenView(RoleView):
    field_actions = ("get", "delete")

    @extend_schema(responses={204: None})
    def delete(self, request: Any) -> Response:
        """Sign out: this token stops working."""
        end_token(request.auth)
        return Response(status=204)

    @extend_schema(responses=Holder)
    def get(self, request: Any) -> Response:
        return holder(request.auth)


class RotateView(RoleView):
    field_actions = ("post",)

    @extend_schema(request=None, responses={201: Holder})
    def post(self, request: Any) -> Response:
        """Get a new token in place of this one, which works until the new one is first used."""
        return holder(*rotate(request.auth))
