"""What all routes share: tokens, roles, strict JSON, filters and cursor pages."""

from typing import IO, Any

from django.db import models
from django_filters import rest_framework as filters
from rest_framework import exceptions, pagination, parsers, permissions
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from accounts.access import find_token
from accounts.links import public_link
from accounts.models import Token
from accounts.scoping import act_for_rest_of_request, current_actor
from balancing.sheet.reading import MOST_BYTES, decode_json


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Token, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = find_token(secret.strip())
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown, expired or revoked.")
        act_for_rest_of_request(token.actor)
        return token, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class RolePermission(permissions.BasePermission):
    """Asks the view which role a request needs. A view that cannot say lets nobody in."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.auth, Token):
            return False
        doing = getattr(view, "action", None) or str(request.method).lower()
        if request.auth.field_only and doing not in view.field_actions:
            raise exceptions.PermissionDenied("This token serves field work, and nothing else.")
        current_actor().require(view.needed_role(request), "do this")
        return True


class StrictJSONParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        return decode_json(stream.read(MOST_BYTES + 1))


class CursorPages(pagination.CursorPagination):
    """Newest first."""

    ordering = "-pk"
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500

    request: Request

    def encode_cursor(self, cursor: pagination.Cursor) -> str:
        self.base_url = public_link(self.request, self.request.get_full_path())
        return super().encode_cursor(cursor)

    def decode_cursor(self, request: Request) -> pagination.Cursor | None:
        try:
            cursor = super().decode_cursor(request)
            if cursor and cursor.position is not None:
                int(cursor.position)
        except (exceptions.NotFound, ValueError):
            raise exceptions.ValidationError({"cursor": "This is not a cursor that the server gave out."}) from None
        return cursor


class RecordFilters(filters.FilterSet):
    """Filters on a relation take the other record's UUID."""

    @classmethod
    def filter_for_field(cls, field: Any, field_name: str, lookup_expr: str | None = None) -> Any:
        if isinstance(field, models.ForeignKey):
            return filters.UUIDFilter(field_name=f"{field_name}__uuid")
        return super().filter_for_field(field, field_name, lookup_expr)


class FilterBackend(filters.DjangoFilterBackend):
    filterset_base = RecordFilters
