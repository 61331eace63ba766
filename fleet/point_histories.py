"""What each of a machine's points has read over time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from functools import cache, partial
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from assets.models import Machine
from balancing.forecast import thinned
from balancing.result import Output
from fleet.comparing_speeds import SpeedComparison
from fleet.levels import Levels, digest_of, level_of, levels_of
from fleet.summaries import Stored, history_of
from jobs.ends import ends_of
from jobs.models import Job
from jobs.run_times import run_times

MOST_SAMPLES, MOST_POINTS = 400, 24

Occasion = Literal["routine", "before", "after"]


class Sample(Output):
    at: datetime
    rpm: float | None
    velocity_mm_s: float | None = Field(description="Broadband RMS where it was read, and else 1X.")
    amplitude: float | None = Field(description="1X, in the point's own unit.")
    phase_deg: float | None
    compared_amplitude: float | None = Field(description="The same at the latest sample's speed, if that can be told.")
    compared_phase_deg: float | None
    source: Occasion


class PointHistory(Output):
    point: str
    count: int = Field(
        description="Of samples before thinning, which keeps the highest and the lowest of each stretch."
    )
    samples: list[Sample]


class _Measurement(NamedTuple):
    at: datetime
    rpm: float | None
    digest: str
    levels: Levels
    readings: Iterable[dict[str, Any]]
    source: Occasion


class _Reading(NamedTuple):
    at: datetime
    rpm: float | None
    digest: str
    velocity_mm_s: float | None
    amplitude: float | None
    phase_deg: float | None
    source: Occasion


def point_histories(machine: Machine, jobs: list[Job], since: datetime) -> list[PointHistory]:
    points: dict[str, list[_Reading]] = defaultdict(list)
    routine = history_of(machine, since, extremes=True)
    for at, rpm, digest, levels, readings, source in _measurements(routine.readings, jobs):
        for each in readings:
            if not each.get("condition") or each["point"] in levels:
                values = level_of(levels.get(each["point"], ())), each.get("amplitude"), each.get("phase_deg")
                points[each["point"]].append(_Reading(at, each.get("rpm") or rpm, digest, *values, source))
    comparisons = cache(partial(SpeedComparison, machine))
    return [
        _history(point, readings, comparisons, routine.left_out)
        for point, readings in list(points.items())[:MOST_POINTS]
    ]


def _measurements(routine: list[Stored], jobs: list[Job]) -> Iterator[_Measurement]:
    for row in routine:
        yield _Measurement(*row, "routine")
    for job in jobs:
        runs = [run for run in job.in_true_order(job.runs.all()) if not run.void]
        sheet, times = job.sheet(runs), run_times(job, runs)
        ends = ends_of(job, sheet)
        for index, run in ((0, ends.found), (-1, ends.left if len(runs) > 1 else None)):
            if run is None:
                continue
            rpm = run.rpm or (sheet.rotor.service_rpm if sheet.rotor else None)
            levels = levels_of(run.readings, sheet.setup, rpm)
            readings = {each.point: dict(each) for each in run.readings}.values()
            source: Occasion = "after" if index else "before"
            yield _Measurement(times[index], rpm, digest_of(sheet.setup), levels, readings, source)


def _history(
    point: str, readings: list[_Reading], comparisons: Callable[..., SpeedComparison], left_out: dict[str, int]
) -> PointHistory:
    readings.sort(key=lambda each: (each.at, each.source == "after"))
    places = np.array([each.at.timestamp() for each in readings])
    values = np.array([each.velocity_mm_s or each.amplitude or 0 for each in readings], float)
    kept = {index for index, each in enumerate(readings) if each.source != "routine"}
    kept |= set(thinned(places, values, MOST_SAMPLES).tolist())
    comparison = comparisons(readings[-1].digest, readings[-1].rpm)
    samples = [_sample(point, readings[index], comparison) for index in sorted(kept)]
    count = len(readings) + sum(left_out.get(digest, 0) for digest in {each.digest for each in readings})
    return PointHistory(point=point, count=count, samples=samples)


def _sample(point: str, reading: _Reading, comparison: SpeedComparison) -> Sample:
    """Vectors are given only where they were measured as the latest were, so that they can be compared."""
    same = reading.digest == comparison.digest
    amplitude, phase = (reading.amplitude, reading.phase_deg) if same else (None, None)
    compared: tuple[float | None, float | None] = (None, None)
    if comparison.is_near(reading.rpm):
        compared = amplitude, phase
    elif amplitude is not None and phase is not None:
        compared = comparison.carried(amplitude, phase, reading.rpm, comparison.unit_of(point)) or compared
    return Sample(
        at=reading.at,
        rpm=reading.rpm,
        velocity_mm_s=reading.velocity_mm_s,
        amplitude=amplitude,
        phase_deg=phase,
        compared_amplitude=compared[0],
        compared_phase_deg=compared[1],
        source=reading.source,
    )
