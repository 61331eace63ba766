"""Says which of a stream of readings are worth assessing their machine for at once."""

from collections.abc import Sequence
from datetime import timedelta

from assets.models import Machine
from fleet.levels import limits_of
from fleet.models import DaySummary, PlannedJob, RoutineReading
from fleet.summaries import day_of

AT_LEAST_EVERY = timedelta(hours=1)
CHANGE = 0.15  # of the worst velocity


def machines_to_assess(readings: Sequence[RoutineReading]) -> set[int]:
    """The readings are stored, and their days noted. A machine that awaits its restart is assessed for each."""
    ids = {each.machine_id for each in readings}
    machines = Machine.objects.select_related("limit_set").in_bulk(ids)
    days = DaySummary.objects.filter(machine__in=ids, day__in={day_of(each) for each in readings}).defer("content")
    summaries, changed = {(each.machine_id, each.day): each for each in days}, set()
    for reading in sorted(readings, key=lambda each: each.measured_at):
        summary = summaries[reading.machine_id, day_of(reading)]
        if _is_news(machines[reading.machine_id], summary, reading):
            summary.assessed_at, summary.assessed_mm_s = reading.measured_at, reading.velocity_mm_s
            changed.add(summary)
    DaySummary.objects.bulk_update(changed, ["assessed_at", "assessed_mm_s"], batch_size=200)
    awaited = PlannedJob.objects.filter(job__status="open", job__machine__in=ids, fitted_at__isnull=False)
    return {each.machine_id for each in changed} | set(awaited.values_list("job__machine", flat=True))


def _is_news(machine: Machine, summary: DaySummary, reading: RoutineReading) -> bool:
    if summary.assessed_at is None or abs(reading.measured_at - summary.assessed_at) >= AT_LEAST_EVERY:
        return True
    then, now, limits = summary.assessed_mm_s or 0, reading.velocity_mm_s or 0, limits_of(machine)
    return limits.zone(then) != limits.zone(now) or abs(now - then) > CHANGE * max(then, limits.boundaries_mm_s[0])
