"""The base classes of every app's API."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from pydantic import BaseModel
from rest_framework import exceptions, generics, mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts.roles import Role
from balancing.faults import Fault, refuse
from balancing.sheet.fields import Part, Reason
from balancing.sheet.reading import part_properties, read_part, unknown_field

Body = TypeVar("Body", bound=BaseModel)

UUID_PATTERN = "[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"


class WithReason(Part):
    reason: Reason


def read_body(request: Request, model: type[Body], prepare: Callable[[Any], Any] = lambda data: data) -> Body:
    """Return the request's checked JSON body. No body at all counts as an empty object."""
    data = request.data
    return read_part(model, {} if hasattr(data, "getlist") and not data else prepare(data))


def document_field(model: Any, **options: Any) -> serializers.Field:
    """Return a JSON field that the OpenAPI document describes by a pydantic model."""
    return extend_schema_field(model)(type("DocumentField", (serializers.JSONField,), {}))(**options)


class _PartField(serializers.JSONField):
    def to_representation(self, value: Any) -> Any:
        return value.to_json() if isinstance(value, Part) else value


def part_list(model: Any, *, read_only: bool = True, **options: Any) -> serializers.Field:
    """Return a field that lists parts of a sheet, in the sheet's own form."""
    child = extend_schema_field(model)(type("PartField", (_PartField,), {}))()
    return serializers.ListField(child=child, read_only=read_only, **options)


@extend_schema_field({"type": "string", "format": "uuid"})
class RecordField(serializers.SlugRelatedField):
    """Refers to a record by its UUID. The scoped manager keeps other organizations' records out of reach."""

    default_error_messages = {"does_not_exist": "There is no such record.", "invalid": "Must be a record's id."}

    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="uuid", **options)

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(serializers.UUIDField().run_validation(data))

    def to_representation(self, value: Any) -> str:
        return str(value.uuid)


class RecordSerializer(serializers.ModelSerializer):
    """Refuses unknown fields, and holds a record to its model's own rules."""

    serializer_related_field = RecordField

    id = serializers.UUIDField(source="uuid", read_only=True)

    def get_validators(self) -> list[Any]:
        return []  # the model's constraints are checked instead

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = list(self.fields)
            refuse(
                Fault(ascii(name)[1:-1][:100], unknown_field(name, known), "unknown_field")
                for name in data
                if name not in known
            )
        return super().to_internal_value(data)

    def create(self, validated_data: dict[str, Any]) -> Any:
        model: Any = self.Meta.model
        return self.update(model(), validated_data)

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        for name, value in validated_data.items():
            setattr(instance, name, value)
        with transaction.atomic():
            self.store(instance)
        return instance

    def store(self, instance: Any) -> None:
        instance.full_clean(exclude=[field.name for field in instance._meta.fields if not field.editable])
        instance.save()


def query_parameters(part: type[BaseModel]) -> list[OpenApiParameter]:
    """Describe a document's fields as a route's query."""
    return [
        OpenApiParameter(
            name,
            {key: value for key, value in schema.items() if value is not None},
            required=part.model_fields[name].is_required(),
            explode=False,
            style="form",
        )
        for name, schema in part_properties(part).items()
    ]


class RoleView(APIView):
    """A route that belongs to no record."""

    role: ClassVar[str] = Role.VIEWER
    field_actions: ClassVar[tuple[str, ...]] = ()  # the methods that an instrument or a tablet may use

    def needed_role(self, request: Request) -> str:
        return self.role


@extend_schema(exclude=True)
class NoSuchRoute(APIView):
    """Answers in the API's own format, and never redirects: a redirected POST would lose its body."""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        hint = "" if request.path.endswith("/") else " Every route ends in a slash."
        raise exceptions.NotFound(f"There is no such route.{hint}")


class RecordViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """Lists and shows records. Their model says who may read and who may change them."""

    lookup_field, lookup_url_kwarg, lookup_value_regex = "uuid", "id", UUID_PATTERN
    http_method_names = ["get", "post", "patch", "delete", "head"]
    field_actions: ClassVar[tuple[str, ...]] = ()  # the actions that an instrument or a tablet may use

    def needed_role(self, request: Request) -> str:
        model = self.get_queryset().model
        return str(model.view_role if request.method in SAFE_METHODS else model.change_role)

    def get_bare_object(self, *related: str) -> Any:
        """Return the record in the URL, without all that its JSON would need."""
        rows = self.get_queryset().select_related(None).prefetch_related(None)
        return generics.get_object_or_404(rows.select_related(*related) if related else rows, uuid=self.kwargs["id"])

    def respond(self, record: Any, status: int = 200) -> Response:
        """Answer with a record as it is stored now."""
        return Response(self.get_serializer(self.get_queryset().get(pk=record.pk)).data, status)


class ChangeSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    by = serializers.CharField(help_text="Who, and why if a reason was given.")
    kind = serializers.CharField(help_text="created or changed")
    changes = serializers.DictField(help_text="Each changed field's old and new value.")


class HistoryMixin(RecordViewSet):
    @extend_schema(responses=ChangeSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def history(self, request: Request, id: str) -> Response:
        """The latest 100 changes, newest first."""
        entries = list(self.get_bare_object().history.all()[:101])
        changes = []
        for entry, earlier in list(zip(entries, [*entries[1:], None], strict=False))[:100]:
            edits = entry.diff_against(earlier, foreign_keys_are_objs=True).changes if earlier else []
            changes.append(
                {
                    "at": entry.history_date,
                    "by": entry.history_change_reason,
                    "kind": "changed" if earlier else "created",
                    "changes": {edit.field: {"old": _shown(edit.old), "new": _shown(edit.new)} for edit in edits},
                }
            )
        return Response(changes)


class EditableViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, HistoryMixin):
    """Also creates, edits and deletes records, and shows their history."""


def _shown(value: Any) -> Any:
    return value if value is None or isinstance(value, bool | int | float | list | dict) else str(value)
