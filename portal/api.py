"""Routes for a manager. A customer's people have none: they use their pages."""

from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from accounts.api.base import RecordSerializer, RecordViewSet, document_field, read_body
from logins.links import Invitation, invite
from portal.models import CustomerPerson
from portal.people import Inviting, add_person


class CustomerPersonSerializer(RecordSerializer):
    class Meta:
        model = CustomerPerson
        fields = ["id", "customer", "username", "name", "email", "units", "is_active"]


class InvitedPersonSerializer(CustomerPersonSerializer):
    invitation = document_field(Invitation, read_only=True)

    class Meta(CustomerPersonSerializer.Meta):
        fields = [*CustomerPersonSerializer.Meta.fields, "invitation"]


class CustomerPersonViewSet(mixins.UpdateModelMixin, RecordViewSet):
    """Customers' people. They are made inactive, never deleted."""

    queryset = CustomerPerson.objects.all()
    serializer_class = CustomerPersonSerializer
    filterset_fields = ["customer", "is_active"]
    search_fields = ["username", "name", "email"]

    @extend_schema(request=Inviting, responses={201: InvitedPersonSerializer})
    def create(self, request: Request) -> Response:
        """Invite someone, by a link with which they choose their password."""
        return _invited(add_person(read_body(request, Inviting)), request, 201)

    @extend_schema(request=None, responses=InvitedPersonSerializer)
    @action(detail=True, methods=["post"])
    def invite(self, request: Request, id: str) -> Response:
        """Make a new link. Their password and any earlier link stop working."""
        return _invited(self.get_object(), request, 200)


def _invited(person: CustomerPerson, request: Request, status: int) -> Response:
    invitation = invite(person, request._request).model_dump()
    return Response({**CustomerPersonSerializer(person).data, "invitation": invitation}, status)


router = SimpleRouter()
router.register("customer-people", CustomerPersonViewSet)
urlpatterns = router.urls
