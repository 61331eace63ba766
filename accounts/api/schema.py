"""Teaches the OpenAPI generator about tokens, errors and pydantic documents."""

from typing import Any, Literal

from drf_spectacular import openapi
from drf_spectacular.extensions import OpenApiAuthenticationExtension, OpenApiSerializerExtension
from drf_spectacular.plumbing import ResolvedComponent
from pydantic import Field
from pydantic.json_schema import model_json_schema
from rest_framework import serializers

from balancing.result import Output

_ERRORS = {
    "400": "Bad input. Each error names its field.",
    "401": "No valid token.",
    "403": "The token's role may not do this.",
    "404": "No such record in this organization.",
    "409": "It clashes with what is stored.",
    "413": "The request is too large.",
    "415": "The body is not in a format that the route takes.",
    "429": "Too many requests. Wait for Retry-After seconds.",
    "503": "The database or the data folder cannot be used. Send it again after Retry-After seconds.",
}


class ErrorEntry(Output):
    code: str
    detail: str
    attr: str | None = Field(description="The field's dotted path, such as runs.0.rpm.")


class Error(Output):
    type: Literal["validation_error", "client_error", "server_error"]
    errors: list[ErrorEntry]


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "accounts.api.protocol.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Documents(OpenApiSerializerExtension):
    """Describes a pydantic model under its own name, the same way for requests and replies."""

    target_class = "pydantic.BaseModel"
    match_subclasses = True
    priority = 1

    def get_name(self, auto_schema: Any, direction: str) -> str:
        return str(self.target.__name__)

    def get_identity(self, auto_schema: Any, direction: str) -> Any:
        return self.target.__name__

    def map_serializer(self, auto_schema: Any, direction: str) -> dict[str, Any]:
        mode: Any = "serialization" if issubclass(self.target, Output) else "validation"
        schema = model_json_schema(self.target, ref_template="#/components/schemas/{model}", mode=mode)
        for name, part in schema.pop("$defs", {}).items():
            auto_schema.registry.register_on_missing(ResolvedComponent(name, ResolvedComponent.SCHEMA, part, name))
        return schema


class AutoSchema(openapi.AutoSchema):
    def get_serializer_name(self, serializer: serializers.Serializer, direction: Any) -> str:
        """A stored record is told from the sheet's part of the same name."""
        name = super().get_serializer_name(serializer, direction).removesuffix("Serializer")
        return f"{name}Record" if isinstance(serializer, serializers.ModelSerializer) else name

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        """A choice that is only read may be blank too, which the framework leaves unsaid."""
        schema = super()._map_serializer_field(field, direction, bypass_extensions)
        model = getattr(getattr(getattr(field, "parent", None), "Meta", None), "model", None)
        if (
            model
            and "enum" in schema
            and "" not in schema["enum"]
            and field.source in {each.name for each in model._meta.fields if each.blank}
        ):
            schema["enum"].append("")
        return schema

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            content = {"application/json": {"schema": self.resolve_serializer(Error, "response").ref}}  # type: ignore[arg-type]
            is_download = "application/json" not in operation["responses"].get("200", {}).get("content", {})
            never_on_reading = ("413", "415") if is_download else ("409", "413", "415")
            for status, description in _ERRORS.items():
                if self.method != "GET" or status not in never_on_reading:
                    operation["responses"].setdefault(status, {"description": description, "content": content})
        return operation
