from uuid import UUID

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RoleView
from accounts.models import User
from accounts.roles import Role
from logins.links import Invitation, invite


class InviteView(RoleView):
    role = Role.MANAGER

    @extend_schema(request=None, responses=Invitation)
    def post(self, request: Request, id: UUID) -> Response:
        """Mail a link with which they choose a password. Their password and any earlier link stop working."""
        return Response(invite(get_object_or_404(User.objects.all(), uuid=id), request._request).model_dump())


urlpatterns = [path("people/<uuid:id>/invite/", InviteView.as_view())]
