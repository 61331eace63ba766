from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RoleView
from balsvc import urls
from field.models import ClosingReceipt


class Floor(RoleView):
    """The least that any upload could cost: a token, and one small row."""

    def post(self, request: Request) -> Response:
        return Response({"id": ClosingReceipt.objects.create(fingerprint="floor").pk}, 201)


urlpatterns = [path("floor/", Floor.as_view()), *urls.urlpatterns]
