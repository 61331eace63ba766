"""Pages of what changed. A first pull walks the machines and the open jobs, and then joins the feed where it began."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from accounts.errors import invalid
from assets.models import Machine
from balancing.result import Output
from field.models import Change
from field.sync.bundles import JobBundle, MachineBundle, job_bundles, machine_bundles
from field.sync.feed import number_changes
from jobs.models import Job


class Changed(Output):
    kind: Literal["machine", "job"]
    id: UUID
    removed: bool = Field(description="It was deleted, closed, taken out of service, or is not at the chosen sites.")
    data: MachineBundle | JobBundle | None = Field(description="A closed job still carries its last state.")


class Pulled(Output):
    changes: list[Changed] = []
    cursor: str | None = Field(None, description="Store it together with the changes.")
    more: bool = Field(False, description="Pull again at once.")
    reset: bool = Field(False, description="This is the first page of everything: forget what earlier pulls gave.")


@dataclass(frozen=True)
class _Cursor:
    scope: str  # of the feed's epoch and the sites
    number: int
    stage: str = "machine"  # then job, then feed
    after: int = 0

    def __str__(self) -> str:
        return ".".join(map(str, astuple(self)))

    @classmethod
    def read(cls, text: str) -> "_Cursor":
        if match := re.fullmatch(r"([0-9a-f]{16})\.([0-9]{1,15})\.(machine|job|feed)\.([0-9]{1,15})", text):
            return cls(match[1], int(match[2]), match[3], int(match[4]))
        raise invalid("cursor", "This is not a cursor that the server gave out.")


def check_cursor(text: str | None) -> None:
    if text:
        _Cursor.read(text)


def pull(text: str | None, sites: Sequence[UUID] | None, limit: int) -> Pulled:
    feed, waiting = number_changes()
    scope = hashlib.sha256(
        repr([str(feed.epoch), None if sites is None else sorted(map(str, sites))]).encode()
    ).hexdigest()[:16]
    cursor = _Cursor.read(text) if text else None
    reset = cursor is None or cursor.scope != scope or cursor.number > feed.last_number
    if cursor is None or reset:
        cursor = _Cursor(scope, feed.last_number)
    machines, jobs = Machine.objects.filter(in_service=True), Job.objects.all()
    if sites is not None:
        machines, jobs = machines.filter(site__uuid__in=sites), jobs.filter(machine__site__uuid__in=sites)

    things: list[tuple[Any, UUID]] = []
    for stage, rows, following in (("machine", machines, "job"), ("job", jobs.filter(status=Job.Status.OPEN), "feed")):
        if cursor.stage == stage:
            page = list(
                rows.filter(pk__gt=cursor.after).order_by("pk").values_list("pk", "uuid")[: limit - len(things)]
            )
            things += [(stage, key) for _, key in page]
            cursor = (
                replace(cursor, after=page[-1][0])
                if len(things) == limit
                else replace(cursor, stage=following, after=0)
            )
    if cursor.stage == "feed":
        changes = list(Change.objects.filter(number__gt=cursor.number).order_by("number")[: limit - len(things)])
        things += [(change.kind, change.key) for change in changes]
        cursor = replace(cursor, number=changes[-1].number or 0) if changes else cursor

    bundles: dict[str, Any] = {
        "machine": machine_bundles(machines.filter(uuid__in=[key for kind, key in things if kind == "machine"])),
        "job": job_bundles(jobs.filter(uuid__in=[key for kind, key in things if kind == "job"])),
    }
    changed = [
        Changed(
            kind=kind,
            id=key,
            data=(data := bundles[kind].get(key)),
            removed=data is None or (kind == "job" and data.status != Job.Status.OPEN),
        )
        for kind, key in things
    ]
    return Pulled(changes=changed, cursor=str(cursor), more=waiting or len(things) == limit, reset=reset)
