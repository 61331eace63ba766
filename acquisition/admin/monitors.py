"""Pages for monitors."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import RecordAdmin, badge, link, page_url
from accounts.roles import Role
from accounts.scoping import current_actor
from acquisition.admin.monitor_forms import MonitorForm
from acquisition.models import Monitor
from acquisition.monitors.saving import check_monitor, save_monitor
from acquisition.monitors.silence import NO_COLLECTOR, condition_of, is_collected, trouble_of
from acquisition.monitors.trying import LiveValues, try_monitor

_TONES = {"connected": "active", "connecting": "pending", "disconnected": "failed", "silent": "failed"}
_COUNTED = {
    "stored": "Readings stored",
    "stopped": "Samples while it was stopped",
    "unsteady": "Intervals in which the speed changed",
    "repeat": "Repeated or retained messages",
    "stale": "Stale values",
    "bad_quality": "Values of bad quality",
    "bad": "Bad messages",
}


@admin.register(Monitor)
class MonitorAdmin(RecordAdmin):
    list_display = ["name", "machine", "condition", "last_reading", "trouble"]
    search_fields = ["name", "setup__machine__tag"]
    record_pages = ("edit", "test")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return Monitor.objects.select_related("state", "setup__machine").order_by("name")

    def machine(self, monitor: Monitor) -> str:
        return link(monitor.setup and monitor.setup.machine)

    @admin.display(description="state")
    def condition(self, monitor: Monitor) -> str:
        return badge(_TONES.get(condition := condition_of(monitor), "watch"), condition)

    @admin.display(ordering="state__stored_at")
    def last_reading(self, monitor: Monitor) -> Any:
        return monitor.state.stored_at

    def trouble(self, monitor: Monitor) -> str:
        return trouble_of(monitor)

    def record_page(self, request: HttpRequest, monitor: Monitor, live: LiveValues | None = None) -> HttpResponse:
        state, uncollected = monitor.state, monitor.enabled and not is_collected()
        return self.page(
            request,
            "acquisition/monitor.html",
            monitor.name,
            monitor,
            monitor=monitor,
            condition=self.condition(monitor),
            trouble=NO_COLLECTOR if uncollected and condition_of(monitor) != "connecting" else trouble_of(monitor),
            counts=[(words, state.counts[kind]) for kind, words in _COUNTED.items() if kind in state.counts],
            live=live,
        )

    def test_page(self, request: HttpRequest, monitor: Monitor) -> HttpResponse:
        current_actor().require(Role.MANAGER, "test a monitor")
        return self.record_page(request, monitor, try_monitor(monitor) if request.method == "POST" else None)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return self.edit_page(request, Monitor())

    def edit_page(self, request: HttpRequest, monitor: Monitor) -> HttpResponse:
        def act(form: MonitorForm) -> HttpResponse:
            check_monitor(form.filled())
            monitor.clean_fields(exclude=["setup"])
            save_monitor(monitor)
            return redirect(page_url(monitor))

        explanation = "balsvc only reads a monitor. Once it is saved, Test shows its values as they would be stored."
        if monitor.setup:
            explanation = "Other points, units or conventions give it a new setup, whose coefficients are learned anew."
        return self.step(
            request,
            monitor if monitor.pk else None,
            "Save the monitor",
            Role.MANAGER,
            act,
            MonitorForm,
            template="acquisition/monitor_form.html",
            explanation=explanation,
            monitor=monitor,
        )

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Its readings stay, and its state is nothing to ask about."""
        return [str(each) for each in objs], {}, set(), []
