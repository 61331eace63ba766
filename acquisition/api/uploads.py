"""What the routes that take files share."""

from typing import Any

BINARY = {"type": "string", "format": "binary"}


def form_of(required: list[str], **properties: Any) -> dict[str, Any]:
    """Describe a multipart body for the OpenAPI document."""
    return {"multipart/form-data": {"type": "object", "properties": properties, "required": required}}
