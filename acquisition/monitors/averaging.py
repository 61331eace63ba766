"""Turns a monitor's samples into one reading for each interval of steady running."""

import math
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from statistics import fmean
from typing import Any

from acquisition.monitors.mapping import Sample, UnusableError
from balancing.vectors import polar, vector
from balancing.wording import rounded

STEADY = 0.02  # of the speed, within an interval
FROZEN_AFTER = timedelta(minutes=10)

_WANDERS = 0.7  # the scatter, as a share of the amplitude, from which a phase says nothing
_DIGITS = 5


@dataclass(frozen=True)
class Averaged:
    interval: int  # its number, counted from the epoch
    fields: dict[str, Any]  # of a routine entry


@dataclass
class Averager:
    """Intervals lie on the clock, so that whoever collects them gives them the same numbers."""

    interval: timedelta
    longest_gap: timedelta  # after a longer one, the machine may have been stopped
    running_since: datetime | None = None
    sampled_at: datetime | None = None
    ready: list[Averaged] = field(default_factory=list)
    unsteady: int = 0  # intervals that were left out

    _last: Sample | None = None
    _samples: list[Sample] = field(default_factory=list)
    _before: Sample | None = None  # the last one before those
    _same_since: datetime | None = None

    def add(self, sample: Sample) -> None:
        last, gap = self._last, sample.at - (self.sampled_at or sample.at - self.interval)
        if gap <= timedelta(0):
            raise UnusableError("Its time is not later than the last one's.", "repeat")
        if last and (not sample.points or self._number(sample) != self._number(last)):
            self.close()
        if not sample.points or gap > self.longest_gap:
            self.running_since = None
        if not last or (sample.rpm, sample.points) != (last.rpm, last.points):
            self._same_since = sample.at
        self._before = self._before if self._samples else last
        self._last, self.sampled_at = sample, sample.at
        if not sample.points:
            raise UnusableError("The machine is stopped.", "stopped")
        self.running_since = self.running_since or sample.at
        if sample.at - (self._same_since or sample.at) > max(FROZEN_AFTER, 3 * self.interval):
            raise UnusableError("Its values have not changed in any digit for too long to be live.", "stale")
        self._samples.append(sample)

    def close(self) -> None:
        """End the interval that is being gathered."""
        samples, before, self._samples = self._samples, self._before, []
        if not samples:
            return
        # An interval may hold a single sample, so the one before it must agree too.
        recent = [before] if before and samples[0].at - before.at <= 2 * self.interval else []
        speeds = [each.rpm for each in (*recent, *samples)]
        if max(speeds) - min(speeds) > STEADY * max(speeds):
            self.unsteady += 1
        else:
            self.ready.append(
                Averaged(self._number(samples[0]), mean_of(samples) | {"running_since": self.running_since})
            )

    def _number(self, sample: Sample) -> int:
        return int(sample.at.timestamp() // self.interval.total_seconds())


def mean_of(samples: list[Sample]) -> dict[str, Any]:
    """Vectors whose phases go round, as with a lost tach, would average to a healthy machine. They keep no phase."""
    points = {name: [each.points[name] for each in samples] for name in samples[0].points}
    readings = [_mean(name, values, phased=True) for name, values in points.items()]
    sizes = [_mean(name, values, phased=False) for name, values in points.items()]
    largest = max(range(len(sizes)), key=lambda each: sizes[each].get("amplitude", 0))
    wanders = readings[largest].get("scatter", 0) > _WANDERS * sizes[largest].get("amplitude", 0)
    rpm = rounded(fmean(each.rpm for each in samples), _DIGITS + 1)
    return {"measured_at": samples[-1].at, "rpm": rpm, "readings": sizes if wanders else readings}


def _mean(point: str, values: list[dict[str, float]], *, phased: bool) -> dict[str, Any]:
    mean: dict[str, float] = {}
    if "overall_rms" in values[0]:
        mean["overall_rms"] = _rms([each["overall_rms"] for each in values])
    if phased and "phase_deg" in values[0]:
        vectors = [vector(each["amplitude"], each["phase_deg"]) for each in values]
        centre = sum(vectors) / len(vectors)
        mean["amplitude"], mean["phase_deg"] = polar(centre)
        mean |= {"scatter": _rms([abs(each - centre) for each in vectors])} if len(vectors) > 1 else {}
    elif "amplitude" in values[0]:
        mean["amplitude"] = fmean(each["amplitude"] for each in values)
    return {"point": point} | {name: rounded(round(value, 8), _DIGITS) for name, value in mean.items()}


def _rms(values: list[float]) -> float:
    return math.sqrt(fmean(each**2 for each in values))
