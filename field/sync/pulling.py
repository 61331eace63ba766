"""Pages of what changed. A first pull walks machines, open jobs and rounds, and joins the feed where it began."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any, Literal
from uuid import UUID

from django.db.models import QuerySet
from pydantic import Field

from accounts.errors import invalid
from assets.models import Machine
from balancing.result import Output
from field.models import Change
from field.sync.bundles.jobs import JobBundle, job_bundles
from field.sync.bundles.machines import MachineBundle, machine_bundles
from field.sync.bundles.rounds import RoundBundle, round_bundles
from field.sync.feed import number_changes
from fleet.models import Round
from jobs.models import Job


class Changed(Output):
    kind: Literal["machine", "job"]
    id: UUID
    removed: bool = Field(description="It was deleted, closed, taken out of service, or is not at the chosen sites.")
    data: MachineBundle | JobBundle | None = Field(description="A closed job still carries its last state.")


class ChangedRound(Output):
    id: UUID
    data: RoundBundle | None = Field(description="Null: it was deleted, or is not at the chosen sites.")


class Pulled(Output):
    changes: list[Changed] = []
    rounds: list[ChangedRound] = Field([], description="From version 2.")
    cursor: str | None = Field(None, description="Store it together with the changes.")
    more: bool = Field(False, description="Pull again at once.")
    reset: bool = Field(False, description="This is the first page of everything: forget what earlier pulls gave.")


@dataclass(frozen=True)
class _Cursor:
    scope: str  # of the feed's epoch, the sites and the version
    number: int
    stage: str = "machine"  # then job, round and feed
    after: int = 0

    def __str__(self) -> str:
        return ".".join(map(str, astuple(self)))

    @classmethod
    def read(cls, text: str) -> "_Cursor":
        if match := re.fullmatch(r"([0-9a-f]{16})\.([0-9]{1,15})\.(machine|job|round|feed)\.([0-9]{1,15})", text):
            return cls(match[1], int(match[2]), match[3], int(match[4]))
        raise invalid("cursor", "This is not a cursor that the server gave out.")


def check_cursor(text: str | None) -> None:
    if text:
        _Cursor.read(text)


def pull(text: str | None, sites: Sequence[UUID] | None, limit: int, version: int = 1) -> Pulled:
    feed, waiting = number_changes()
    asked = [str(feed.epoch), None if sites is None else sorted(map(str, sites)), *[version] * (version > 1)]
    scope = hashlib.sha256(repr(asked).encode()).hexdigest()[:16]
    cursor = _Cursor.read(text) if text else None
    reset = cursor is None or cursor.scope != scope or cursor.number > feed.last_number
    if cursor is None or reset:
        cursor = _Cursor(scope, feed.last_number)
    machines, jobs = Machine.objects.filter(in_service=True), Job.objects.exclude(machine=None)
    rounds = Round.objects.all() if version > 1 else Round.objects.none()
    if sites is not None:
        machines, jobs = machines.filter(site__uuid__in=sites), jobs.filter(machine__site__uuid__in=sites)
        rounds = rounds.filter(site__uuid__in=sites)

    things: list[tuple[Any, UUID]] = []
    stages: list[tuple[str, QuerySet[Any], str]] = [
        ("machine", machines, "job"),
        ("job", jobs.filter(status=Job.Status.OPEN), "round"),
        ("round", rounds, "feed"),
    ]
    for stage, rows, following in stages:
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

    def among(rows: QuerySet[Any], wanted: str) -> QuerySet[Any]:
        return rows.filter(uuid__in=[key for kind, key in things if kind == wanted])

    bundles: dict[str, Any] = {
        "machine": machine_bundles(among(machines, "machine"), in_full=version > 1),
        "job": job_bundles(among(jobs, "job")),
    }
    changed = [
        Changed(
            kind=kind,
            id=key,
            data=(data := bundles[kind].get(key)),
            removed=data is None or (kind == "job" and data.status != Job.Status.OPEN),
        )
        for kind, key in things
        if kind != "round"
    ]
    walked = round_bundles(among(rounds, "round"))
    return Pulled(
        changes=changed,
        rounds=[ChangedRound(id=key, data=walked.get(key)) for kind, key in things if kind == "round" and version > 1],
        cursor=str(cursor),
        more=waiting or len(things) == limit,
        reset=reset,
    )
