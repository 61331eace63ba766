"""Gives a person a token that serves field work, and nothing else."""

from typing import Any

from django.conf import settings
from django.contrib.auth import authenticate
from django.db import transaction
from drf_spectacular.utils import extend_schema
from pydantic import Field
from rest_framework.exceptions import PermissionDenied, Throttled
from rest_framework.response import Response

from accounts.access import store_token
from accounts.api.base import read_body
from accounts.errors import invalid
from accounts.models import Token, User
from accounts.models.audit import audit
from accounts.roles import Role
from accounts.scoping import act_for_rest_of_request
from accounts.throttling import WINDOW_SECONDS
from acquisition.api.instruments import Holder, OpenView, holder
from balancing.result import Output
from balancing.sheet.fields import Label, Name, Note, Part
from logins.second_factor import check_code, has_factor, needs_factor
from logins.tablets import redeem

_WRONG = "The username or the password is wrong."


class SignIn(Part):
    username: Note = Field(min_length=1, max_length=150)
    password: Note = Field(min_length=1, max_length=200)
    code: Label = Field("", description="Of the second factor, if the person has one.")
    device: Name = "Field app"


class Ticket(Part):
    ticket: Note
    state: Label
    device: Name = "Field app"


class WaysIn(Output):
    single_sign_on: bool


class SignInView(OpenView):
    @extend_schema(responses=WaysIn, operation_id="sign_in_ways")
    def get(self, request: Any) -> Response:
        return Response(WaysIn(single_sign_on=settings.SINGLE_SIGN_ON is not None).model_dump())

    @extend_schema(request=SignIn, responses={201: Holder})
    def post(self, request: Any) -> Response:
        """Trade a person's password for a token that serves field work, and nothing else."""
        sent = read_body(request, SignIn)
        user: Any = authenticate(request._request, username=sent.username, password=sent.password)
        if user is None and getattr(request._request, "axes_locked_out", False):
            request._request.axes_locked_out = False  # so that the reply stays in the API's own format
            raise Throttled(WINDOW_SECONDS, "There were too many wrong tries.")
        if user is None:
            raise invalid("password", _WRONG)
        act_for_rest_of_request(user.actor)
        _ask_for_second_factor(user, sent.code)
        return _token_for(user, sent.device, "password and second factor" if has_factor(user) else "password")


class TicketView(OpenView):
    @extend_schema(request=Ticket, responses={201: Holder})
    def post(self, request: Any) -> Response:
        """Trade the ticket from the page /sign-in/tablet/?state=… for such a token."""
        sent = read_body(request, Ticket)
        if (user := redeem(sent.ticket, sent.state)) is None:
            raise invalid("ticket", "This sign-in has been used, or took too long. Try again.")
        act_for_rest_of_request(user.actor)
        return _token_for(user, sent.device, "the browser's sign-in")


def _ask_for_second_factor(user: User, code: str) -> None:
    if not needs_factor(user):
        return
    if not has_factor(user):
        raise PermissionDenied(f"{user.organization} requires a second factor. Sign in at /admin/ to set yours up.")
    if not code:
        raise invalid("code", "Enter the code from your authenticator app, or a recovery code.", "second_factor")
    check_code(user, code)


@transaction.atomic
def _token_for(user: User, device: str, way: str) -> Response:
    user.actor.require(Role.TECHNICIAN, "do field work")
    # Checking a password takes a while, in which it may have been changed.
    if not User.objects.select_for_update(no_key=True).filter(pk=user.pk, password=user.password).first():
        raise invalid("password", _WRONG)
    audit("signed_in", user, f"{way}, on {device}")
    token = Token(name=device, role=user.role, user=user, field_only=True)
    return holder(token, store_token(token))
