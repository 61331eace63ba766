"""What other systems may want to hear of. An event is announced inside the transaction that causes it."""

from collections.abc import Callable
from typing import Any, Literal

from django.urls import reverse

from accounts.links import public_address
from assets.models import Machine
from jobs.models import Job
from jobs.signals import happened

Event = Literal[
    "zone.entered",
    "balancing.due",
    "job.opened",
    "correction.ready",
    "job.closed",
    "quote.accepted",
    "invoice.issued",
    "machine.worse",
    "monitor.silent",
]


def announce(event: Event, describe: Callable[[], dict[str, Any]]) -> None:
    """`describe` is called only if somebody listens."""
    happened.send(None, event=event, describe=describe)


def about_machine(machine: Machine) -> dict[str, Any]:
    return {"id": machine.uuid, "tag": machine.tag, "site": machine.site.name}


def announce_machine(event: Event, machine: Machine, **more: Any) -> None:
    announce(event, lambda: {"machine": about_machine(machine), **more})


def announce_job(event: Event, job: Job, **more: Any) -> None:
    def describe() -> dict[str, Any]:
        now = Job.objects.select_related("machine__site", "rotor", "assignee").get(pk=job.pk)
        return {
            "id": now.uuid,
            "url": public_address(reverse("admin:jobs_job_change", args=[now.pk])) or None,
            "machine": now.machine and about_machine(now.machine),
            "rotor": now.rotor.uuid,
            "assignee": now.assignee and now.assignee.username,
            **{name: getattr(now, name) for name in ("work_order", "due_date", "status", "starts", "weights_left_on")},
            **{name: getattr(now, name) or None for name in ("outcome", "verdict")},
            **more,
        }

    announce(event, describe)
