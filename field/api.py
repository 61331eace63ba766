"""Routes by which a tablet signs in, and syncs."""

from typing import Any, Literal

from django.contrib.auth import authenticate
from django.db import transaction
from django.urls import path
from drf_spectacular.utils import extend_schema
from pydantic import Field, SkipValidation
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.access import store_token
from accounts.api.base import RoleView, read_body
from accounts.errors import invalid
from accounts.models import Token, User
from accounts.roles import Role
from accounts.scoping import act_for_rest_of_request
from accounts.throttling import WINDOW_SECONDS
from acquisition.api.instruments import Holder, OpenView, holder
from balancing.sheet.fields import Id, Name, Note, Part
from field.sync.items import Item
from field.sync.pulling import Pulled, check_cursor, pull
from field.sync.pushing import Answer, take

MOST_ITEMS = 2000

_WRONG = "The username or the password is wrong."


class SyncRequest(Part):
    items: list[SkipValidation[Item]] = Field(
        [], max_length=MOST_ITEMS, description="In the order in which they were made."
    )
    cursor: str | None = Field(None, description="From the last reply. Without one, everything is pulled.")
    sites: list[Id] | None = Field(None, max_length=500, description="Default: all.")
    limit: int = Field(50, ge=0, le=200, description="Of changes in the reply. 0 only pushes.")
    version: Literal[1, 2] = Field(1, description="With 2, rounds are pulled too, and machines in full.")


class SyncReply(Pulled):
    results: list[Answer] = Field(description="One for each item, in the same order.")


class SyncView(RoleView):
    role, field_actions = Role.TECHNICIAN, ("post",)

    @extend_schema(request=SyncRequest, responses=SyncReply)
    def post(self, request: Request) -> Response:
        """Push what was done offline, and pull a page of what changed."""
        sent = read_body(request, SyncRequest)
        check_cursor(sent.cursor)
        results = [take(item) for item in sent.items]
        pulled = pull(sent.cursor, sent.sites, sent.limit, sent.version) if sent.limit else Pulled(cursor=sent.cursor)
        return Response(SyncReply(results=results, **dict(pulled)).model_dump(mode="json"))


class SignIn(Part):
    username: Note = Field(min_length=1, max_length=150)
    password: Note = Field(min_length=1, max_length=200)
    device: Name = "Field app"


class SignInView(OpenView):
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
        user.actor.require(Role.TECHNICIAN, "do field work")
        token = Token(name=sent.device, role=user.role, user=user, field_only=True)
        with transaction.atomic():
            # Checking a password takes a while, in which it may have been changed.
            if not User.objects.select_for_update(no_key=True).filter(pk=user.pk, password=user.password).first():
                raise invalid("password", _WRONG)
            return holder(token, store_token(token))


urlpatterns = [path("sign-in/", SignInView.as_view()), path("sync/", SyncView.as_view())]
