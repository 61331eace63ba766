"""What the routes that take files share."""

from typing import IO, Any

from rest_framework.parsers import MultiPartParser

from accounts.errors import invalid
from acquisition.waveforms.source import MOST_BYTES

BINARY = {"type": "string", "format": "binary"}


class FileParser(MultiPartParser):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        if int(parser_context["request"].META.get("CONTENT_LENGTH") or 0) > MOST_BYTES + 1024**2:
            raise invalid("file", f"One upload takes at most {MOST_BYTES // 1024**2} MB.", "too_large")
        return super().parse(stream, media_type, parser_context)


def form_of(required: list[str], **properties: Any) -> dict[str, Any]:
    """Describe a multipart body for the OpenAPI document."""
    return {"multipart/form-data": {"type": "object", "properties": properties, "required": required}}
