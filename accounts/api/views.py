"""Routes for the organization, its people and its tokens."""

from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from accounts.access import issue_token, revoke_token
from accounts.api.base import RecordSerializer, RecordViewSet
from accounts.models import AuditEvent, Organization, Token, User


class OrganizationSerializer(RecordSerializer):
    class Meta:
        model = Organization
        fields = ["id", "name", "time_zone", "address", "units", "bills", "requires_second_factor"]


class OrganizationViewSet(mixins.UpdateModelMixin, RecordViewSet):
    """The token's own organization. New ones are made on the server's command line."""

    queryset = Organization.objects.all()
    serializer_class = OrganizationSerializer


class PersonSerializer(RecordSerializer):
    password = serializers.CharField(
        write_only=True,
        required=False,
        max_length=200,
        trim_whitespace=False,
        help_text="Without one, the person can be assigned jobs but cannot sign in.",
    )

    class Meta:
        model = User
        fields = ["id", "username", "name", "email", "role", "units", "is_active", "password"]

    def update(self, instance: User, validated_data: dict[str, Any]) -> User:
        password = validated_data.pop("password", None)
        if password is not None:
            try:
                validate_password(password, instance)
            except ValidationError as error:
                raise ValidationError({"password": error.messages}) from None
        if password is not None or not instance.password:
            instance.set_password(password)
        return super().update(instance, validated_data)


class PersonViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, RecordViewSet):
    """People are made inactive, never deleted: the records name them."""

    queryset = User.objects.all()
    serializer_class = PersonSerializer
    filterset_fields = ["role", "is_active", "username"]
    search_fields = ["username", "name", "email"]


class TokenSerializer(RecordSerializer):
    secret = serializers.CharField(read_only=True, allow_null=True, help_text="Shown once, when the token is made.")

    class Meta:
        model = Token
        fields = [
            "id",
            "name",
            "role",
            "user",
            "secret",
            "prefix",
            "field_only",
            "instrument",
            "created_at",
            "created_by",
            "expires_at",
            "last_used_at",
            "revoked_at",
        ]

    def store(self, instance: Any) -> None:
        instance.secret = issue_token(instance)


class TokenViewSet(mixins.CreateModelMixin, RecordViewSet):
    """Keys to the API."""

    queryset = Token.objects.select_related("user")
    serializer_class = TokenSerializer
    filterset_fields = ["role", "user"]
    search_fields = ["name"]

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def revoke(self, request: Request, id: str) -> Response:
        """Stop a token from working, for good."""
        token = self.get_object()
        revoke_token(token)
        return self.respond(token)


class AuditEventSerializer(RecordSerializer):
    class Meta:
        model = AuditEvent
        fields = ["id", "at", "action", "actor", "subject", "detail", "address"]


class AuditEventViewSet(RecordViewSet):
    """Sign-ins, failed ones, and changes to people, tokens, monitors and webhooks. None can be changed."""

    queryset = AuditEvent.objects.all()
    serializer_class = AuditEventSerializer
    filterset_fields = {"action": ["exact"], "at": ["gte", "lt"]}
    search_fields = ["actor", "subject", "address"]


router = SimpleRouter()
router.register("audit-events", AuditEventViewSet)
router.register("organizations", OrganizationViewSet)
router.register("people", PersonViewSet)
router.register("tokens", TokenViewSet)
urlpatterns = router.urls
