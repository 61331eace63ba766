"""How routes that take or give files are described in the OpenAPI document."""

from typing import Any

from drf_spectacular.types import OpenApiTypes

BINARY = {"type": "string", "format": "binary"}
PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


def form_of(required: list[str], **properties: Any) -> dict[str, Any]:
    """Describe a multipart body for the OpenAPI document."""
    return {"multipart/form-data": {"type": "object", "properties": properties, "required": required}}
