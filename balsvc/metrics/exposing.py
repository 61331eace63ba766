"""The token's own organization's figures, as Prometheus text."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, get_args

from django.db.models import Count, Min
from django.http import HttpResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from rest_framework.request import Request

from accounts.api.base import RoleView
from accounts.models import AuditEvent
from accounts.scoping import current_actor
from acquisition.models import Monitor
from acquisition.monitors.silence import Condition, condition_of
from balsvc.metrics.counting import requests_of
from jobs.background.backlog import kinds_of_work


def _requests() -> Iterator[Metric]:
    counts = CounterMetricFamily("balsvc_requests", "Requests that were answered.", labels=["to", "status"])
    seconds = CounterMetricFamily("balsvc_request_seconds", "The time that they took.", labels=["to", "status"])
    for (api, status), (count, total) in sorted(requests_of(current_actor().organization_id).items()):
        counts.add_metric(labels := ["api" if api else "pages", str(status)], count)
        seconds.add_metric(labels, total)
    yield from (counts, seconds)


def _work() -> Iterator[Metric]:
    pending = GaugeMetricFamily("balsvc_pending_work", "Work that is owed.", labels=["kind"])
    oldest = GaugeMetricFamily("balsvc_pending_work_age_seconds", "How long the oldest has waited.", labels=["kind"])
    failed = GaugeMetricFamily("balsvc_failed_work", "Work that was given up.", labels=["kind"])
    now = timezone.now()
    for kind in kinds_of_work():
        found = kind.objects.filter(kind.pending).aggregate(count=Count("*"), since=Min(kind.waits_since))
        pending.add_metric([kind.work_name], found["count"])
        oldest.add_metric([kind.work_name], max((now - (found["since"] or now)).total_seconds(), 0))
        if hasattr(kind, "status"):
            failed.add_metric([kind.work_name], kind.objects.filter(status="failed").count())
    yield from (pending, oldest, failed)


def _monitors() -> Iterator[Metric]:
    monitors = GaugeMetricFamily("balsvc_monitors", "Monitors, by their state.", labels=["state"])
    counts = Counter(map(condition_of, Monitor.objects.select_related("state")))
    for state in get_args(Condition):
        monitors.add_metric([state], counts[state])
    yield monitors


class _Figures(Collector):
    def collect(self) -> Iterator[Metric]:
        yield from (*_requests(), *_work(), *_monitors())
        failures = AuditEvent.objects.filter(action="sign_in_failed").count()
        yield CounterMetricFamily("balsvc_failed_sign_ins", "Sign-ins that failed.", failures)


class MetricsView(RoleView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # a scraper may accept text alone

    @extend_schema(responses={(200, "text/plain"): OpenApiTypes.STR})
    def get(self, request: Request) -> HttpResponse:
        """Requests, pending and failed work, monitors and failed sign-ins, for Prometheus."""
        return HttpResponse(generate_latest(_Figures()), "text/plain; version=0.0.4; charset=utf-8")
