"""Lets a few readings stand for a dense history, so that its length costs next to nothing.

They are real readings, since an average over several speeds would be none: for each setup, the lowest, the middle and
the highest of a day, and of each hour in the last week.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

from django.db.models import F, QuerySet

from accounts.batches import in_batches
from accounts.scoping import current_actor
from assets.models import Machine
from fleet.levels import Levels
from fleet.models import DaySummary, RoutineReading

MOST_READINGS = 2000  # beyond it, summaries stand for them

_LATEST = 60  # that always stand for themselves
_BY_THE_HOUR = timedelta(days=7)


class Stored(NamedTuple):
    measured_at: datetime
    rpm: float | None
    setup_digest: str
    levels: Levels
    readings: list[dict[str, Any]]


@dataclass(frozen=True)
class History:
    readings: list[Stored]  # oldest first
    left_out: dict[str, int]  # for each setup's digest


def day_of(reading: RoutineReading) -> date:
    return reading.measured_at.astimezone(UTC).date()


def note_changes(readings: Iterable[RoutineReading]) -> None:
    """Mark the days of readings that were stored or voided."""
    days, organization = defaultdict(set), current_actor().organization_id
    for each in readings:
        days[each.machine_id].add(day_of(each))
    new = (DaySummary(organization_id=organization, machine_id=pk, day=day) for pk in days for day in days[pk])
    DaySummary.objects.bulk_create(new, batch_size=1000, ignore_conflicts=True)
    # Marking a day too many costs only a recount, and this takes few queries however the readings are spread.
    spans = defaultdict(list)
    for machine in sorted(days):
        spans[min(days[machine]), max(days[machine])].append(machine)
    for span, machines in spans.items():
        for batch in in_batches(machines):
            touched = DaySummary.objects.filter(machine__in=batch, day__range=span)
            touched.update(changes=F("changes") + 1)


def history_of(machine: Machine, since: datetime | None, *, extremes: bool) -> History:
    """Return the readings from a time on; if they are many, the middle ones, or else the `extremes`."""
    rows = machine.routine_readings.filter(void="", **({"measured_at__gte": since} if since else {}))
    latest = list(rows.order_by("-measured_at").values_list("pk", "measured_at")[: MOST_READINGS + 1])
    if len(latest) <= MOST_READINGS:
        return History([Stored(*each) for each in rows.order_by("measured_at", "pk").values_list(*Stored._fields)], {})
    chosen, left_out = {pk for pk, _ in latest[:_LATEST]}, defaultdict[str, int](int)
    for day, content in _summaries(machine, since):
        for digest, summary in content.items():
            left_out[digest] += summary["count"]
            for lowest, middle, highest in summary["hours" if day > latest[0][1].date() - _BY_THE_HOUR else "day"]:
                chosen |= {lowest, highest} if extremes else {middle}
    found = []
    for ids in in_batches(sorted(chosen)):
        batch = RoutineReading.objects.filter(pk__in=ids, void="")
        found += [Stored(*each) for each in batch.values_list(*Stored._fields)]
    for each in found:
        left_out[each.setup_digest] -= 1
    return History(sorted(found, key=lambda each: each.measured_at), left_out)


def store_summaries(machine: Machine) -> None:
    """Work out the days that have changed. A machine with few readings needs none."""
    if machine.routine_readings.order_by("measured_at").values("pk")[MOST_READINGS : MOST_READINGS + 1].exists():
        for pk, day, changes in machine.day_summaries.exclude(summarized=F("changes")).values_list(
            "pk", "day", "changes"
        ):
            content = _summary(_readings_on(machine, day))
            DaySummary.objects.filter(pk=pk, summarized__lt=changes).update(content=content, summarized=changes)


def _summaries(machine: Machine, since: datetime | None) -> Iterator[tuple[date, dict[str, Any]]]:
    first = since.astimezone(UTC).date() if since else date.min
    stored = machine.day_summaries.filter(day__gte=first).values_list("day", "changes", "summarized", "content")
    for day, changes, summarized, content in stored:
        if day == first:
            yield day, _summary(_readings_on(machine, day).filter(measured_at__gte=since))
        else:
            yield day, content if summarized == changes else _summary(_readings_on(machine, day))


def _readings_on(machine: Machine, day: date) -> QuerySet[RoutineReading]:
    start = datetime.combine(day, time.min, UTC)
    return machine.routine_readings.filter(void="", measured_at__gte=start, measured_at__lt=start + timedelta(days=1))


def _summary(rows: QuerySet[RoutineReading]) -> dict[str, Any]:
    found = list(rows.values_list("pk", "measured_at", "setup_digest", "velocity_mm_s"))
    amplitudes: dict[int, float] = {}  # a displacement gives no velocity
    if any(velocity is None for *_, velocity in found):
        for pk, readings in rows.filter(velocity_mm_s=None).values_list("pk", "readings"):
            amplitudes[pk] = max(each.get("amplitude") or 0 for each in readings)
    hours: dict[str, dict[int, list[tuple[float, int]]]] = defaultdict(lambda: defaultdict(list))
    for pk, at, digest, velocity in found:
        hours[digest][at.hour].append((velocity or amplitudes.get(pk, 0), pk))
    return {
        digest: {
            "count": sum(map(len, levels.values())),
            "day": [_three([each for hour in levels.values() for each in hour])],
            "hours": [_three(each) for each in levels.values()],
        }
        for digest, levels in hours.items()
    }


def _three(levels: list[tuple[float, int]]) -> list[int]:
    ordered = sorted(levels)
    return [ordered[place][1] for place in (0, len(ordered) // 2, -1)]
