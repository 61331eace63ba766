"""A job's machine as it was found and as it was left, where the runs show the two alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile

from balancing.job.analysis import SPEED_SPOILS
from balancing.sheet import parts
from balancing.wording import listed
from jobs.models import Job

UNCHECKED = "no run was made with the weights that stay on"

Row = tuple[str, str | None]  # a point, and a condition


@dataclass(frozen=True)
class Ends:
    """Conditions may be run one after another, so runs in a row with the same weights count as one."""

    found: parts.Run | None = None
    left: parts.Run | None = None  # of a closed job
    why_not: str = UNCHECKED


def _read(runs: Iterable[parts.Run]) -> dict[Row, parts.Reading]:
    """Of several readings of a row, the last counts. Each gets its own speed."""
    return {
        (each.point, each.condition): each.model_copy(update={"rpm": each.rpm or run.rpm})
        for run in runs
        for each in run.readings
    }


def _alike(runs: list[parts.Run]) -> list[parts.Run]:
    return list(takewhile(lambda run: run.weights == runs[0].weights, runs))


def ends_of(job: Job, sheet: parts.Sheet) -> Ends:
    runs = [run for run in sheet.runs if not run.void]
    if not runs:
        return Ends()
    before, after = _read(_alike(runs)[::-1]), _read(_alike(runs[::-1])[::-1])
    found = runs[0].model_copy(update={"readings": list(before.values())})
    if job.is_open or runs[-1].weights != job.left_on():
        return Ends(found)
    counting = {point.name for point in sheet.setup.points if point.importance}
    rows = [row for row in before if row[0] in counting]
    if unread := dict.fromkeys(row[1] or row[0] for row in rows if row not in after):
        return Ends(found, why_not=f"with the weights that stay on, {listed(unread)} was not measured again")
    for row in [] if sheet.readout else rows:
        then, now = before[row].rpm, after[row].rpm
        if then and now and abs(now / then - 1) > SPEED_SPOILS:
            return Ends(found, why_not=f"the last run was at {now:.0f} rpm, and it was found at {then:.0f} rpm")
    return Ends(found, runs[-1].model_copy(update={"readings": list(after.values())}), "")
