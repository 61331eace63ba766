"""The OpenAPI document. It takes seconds to make and anyone may ask for it, so each process makes it once."""

from functools import cache
from typing import Any

from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.views import SpectacularAPIView


@cache
def _document() -> dict[str, Any]:
    with translation.override(None):  # whatever language its first reader asks for
        return SchemaGenerator().get_schema(public=True)


class _MadeOnce(SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        return _document()


class OpenApiView(SpectacularAPIView):
    generator_class = _MadeOnce
