"""Carries a machine's 1X readings to one speed, so that they can be compared."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from assets.models import Machine, Setup
from balancing.job.analysis import SPEED_WARNING
from balancing.job.problem import Problem
from balancing.learning.history import SHAPE_BY_SPEED
from balancing.learning.pooling import ResonanceSuspectedError, pool
from balancing.learning.speeds import SUSPECTED, Curves, Level, in_the_way
from balancing.sheet import parts
from balancing.units import Unit, integrations
from balancing.vectors import polar, vector
from fleet.levels import digest_of
from jobs.learning.memory import Subject, remember

ROUGHEST = 0.25  # the relative error up to which a carried reading is of use

_STEP = 0.005  # speeds this near share a factor


class SpeedComparison:
    """For readings that were taken with the setup that has this digest."""

    def __init__(self, machine: Machine, digest: str, rpm: float | None) -> None:
        self.machine, self.digest, self.rpm = machine, digest, rpm
        self._factors: dict[int, complex | None] = {}

    def is_near(self, rpm: float | None) -> bool:
        return not (rpm and self.rpm) or abs(rpm / self.rpm - 1) <= SPEED_WARNING

    def carried(self, amplitude: float, phase_deg: float, rpm: float | None, unit: Unit) -> tuple[float, float] | None:
        """Return what a reading would have been at the one speed, or None if that cannot be told."""
        if not (rpm and self.rpm) or self.is_near(rpm):
            return amplitude, phase_deg
        step = round(math.log(rpm / self.rpm) / _STEP)
        if step not in self._factors:
            self._factors[step] = self._factor(step * _STEP)
        if (factor := self._factors[step]) is None or unit == "other":
            return None
        return polar(vector(amplitude, phase_deg) * factor * (self.rpm / rpm) ** integrations(unit, "um"))

    def unit_of(self, point: str) -> Unit:
        points = self._part.points if self._part else []
        return next((self._part.measure(each)[0] for each in points if self._part and each.name == point), "other")

    def _factor(self, log_speed: float) -> complex | None:
        """Return that of displacement, in the setup's own convention."""
        if self._known is None or self._part is None:
            return None
        curves, levels, resonances = self._known
        if in_the_way(np.array(resonances), log_speed).any() or curves.chance_of_resonance(log_speed) >= SUSPECTED:
            return None
        factor, variance = curves.ratio(levels, log_speed)
        if variance + (SHAPE_BY_SPEED * log_speed) ** 2 > ROUGHEST**2:
            return None
        return factor if self._part.phase == "lag" else factor.conjugate()

    @cached_property
    def _setup(self) -> Setup | None:
        setups = (each for each in self.machine.setups.prefetch_related("points") if each.points.all())
        return next((each for each in setups if digest_of(each.as_part()) == self.digest), None)

    @cached_property
    def _part(self) -> parts.Setup | None:
        return self._setup.as_part() if self._setup else None

    @cached_property
    def _known(self) -> tuple[Curves, list[Level], list[float]] | None:
        """The machine's curves, its levels, and its known resonances. With several rotors, no one curve serves."""
        rotors = list(self.machine.rotors.select_related("grade").prefetch_related("planes"))
        if len(rotors) != 1 or not rotors[0].planes.all() or not (self._setup and self._part):
            return None
        planes = [each.as_part() for each in rotors[0].planes.all()]
        sheet = parts.Sheet.model_construct(rotor=rotors[0].as_part(), planes=planes, setup=self._part)
        subject, problem = Subject(self.machine, rotors[0], self._setup), Problem(sheet, {None: self.rpm})
        lessons = remember(subject, problem, other_speeds=True).lessons
        with suppress(ResonanceSuspectedError):
            pooled = pool(lessons)
            curves = pooled.curves if pooled else Curves.usual(resonances=lessons.resonances)
            return curves, list(pooled.levels) if pooled else [], list(lessons.resonances)
        return None
