"""Picks the readings that can be compared with a machine's latest, and forecasts from them."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from assets.models import Machine
from balancing.forecast import LEAST_READINGS, Forecast, forecast
from balancing.job.analysis import SPEED_SPOILS
from balancing.vectors import vector
from fleet.comparing_speeds import SpeedComparison
from fleet.levels import Levels, level_of

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Sample:
    at: datetime
    rpm: float | None
    digest: str
    levels: Levels
    phases: dict[str, float | None]


def forecast_at_any_speed(machine: Machine, samples: list[Sample], limit: float) -> Forecast:
    """Where too few readings are at the latest one's speed, carry the others' 1X vectors to it."""
    found, latest = _forecast(samples, limit), samples[-1]
    comparison = SpeedComparison(machine, latest.digest, latest.rpm)
    if found.pattern != "too_thin" or all(comparison.is_near(each.rpm) for each in samples):
        return found
    usable = [(each, carried) for each in samples if (carried := _carried(each, comparison))]
    if not usable or usable[-1][0] is not latest:
        return found
    across = _forecast([carried for _, carried in usable], limit)
    # A step that comes with a change of speed may be only the error of carrying.
    for (before, _), (after, _) in pairwise(usable):
        if (after.at - latest.at) / DAY == across.step_day and _speeds_differ(before, after):
            return found
    return across


def _carried(sample: Sample, comparison: SpeedComparison) -> Sample | None:
    """The broadband level is left out, since it follows no one law."""
    levels, phases = Levels(), dict[str, float | None]()
    for name, (_, velocity) in sample.levels.items() if sample.digest == comparison.digest else ():
        if velocity is not None and (phase := sample.phases.get(name)) is not None:
            if (moved := comparison.carried(velocity, phase, sample.rpm, "mm/s")) is None:
                return None
            levels[name], phases[name] = [None, moved[0]], moved[1]
    return Sample(sample.at, comparison.rpm, sample.digest, levels, phases) if levels else None


def _speeds_differ(one: Sample, other: Sample) -> bool:
    return bool(one.rpm and other.rpm and abs(one.rpm / other.rpm - 1) > SPEED_SPOILS)


def _forecast(samples: list[Sample], limit: float) -> Forecast:
    """Use the readings that are like the latest: with its points, and at its speed. Day 0 is the latest."""
    latest = samples[-1]
    points = list(latest.levels)
    alike = [each for each in samples if each.levels.keys() >= set(points) and not _speeds_differ(each, latest)]
    phased = [
        each
        for each in alike
        if each.digest == latest.digest
        and all(None not in (each.levels[name][1], each.phases.get(name)) for name in points)
    ]
    broadband = [each for each in alike if all(each.levels[name][0] is not None for name in points)]
    for chosen, vectors, overall in (
        ([each for each in phased if all(each.levels[name][0] is not None for name in points)], True, True),
        (phased, True, False),
        (broadband, False, True),
        (alike, False, True),
    ):
        if len(chosen) >= LEAST_READINGS and chosen[-1] is latest:
            return forecast(
                np.array([(each.at - latest.at) / DAY for each in chosen]),
                np.array(
                    [[vector(each.levels[name][1] or 0, each.phases[name] or 0) for name in points] for each in chosen]
                )
                if vectors
                else None,
                np.array([[level_of(each.levels[name]) for name in points] for each in chosen], float)
                if overall
                else None,
                limit,
            )
    return Forecast("too_thin")
