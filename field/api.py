"""Routes by which a tablet syncs, and signs in."""

from typing import Literal

from django.urls import path
from drf_spectacular.utils import extend_schema
from pydantic import Field, SkipValidation
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RoleView, read_body
from accounts.roles import Role
from balancing.sheet.fields import Id, Part
from field.signing_in import SignInView, TicketView
from field.sync.items import Item
from field.sync.pulling import Pulled, check_cursor, pull
from field.sync.pushing import Answer, take

MOST_ITEMS = 2000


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


urlpatterns = [
    path("sign-in/", SignInView.as_view()),
    path("sign-in/ticket/", TicketView.as_view()),
    path("sync/", SyncView.as_view()),
]
