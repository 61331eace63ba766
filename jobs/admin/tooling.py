"""Pages for arbors and fixtures, with what indexing showed of each."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from accounts.admin.base import TrackedAdmin
from assets.models import Tooling
from jobs.tooling_errors import measurements

_SHOWN = 12


@admin.register(Tooling)
class ToolingAdmin(TrackedAdmin):
    list_display = ["name", "in_service", "reworked_at"]
    search_fields = ["name"]
    change_form_outer_before_template = "jobs/tooling_errors.html"

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        context["measurements"] = measurements(context["original"])[:_SHOWN] if context["original"] else []
        return super().render_change_form(request, context, *args, **kwargs)
