"""What a new job on a machine would start from, prepared so that a tablet can do without the server."""

from dataclasses import dataclass
from functools import cached_property
from math import exp
from uuid import UUID

import numpy as np
from pydantic import Field

from balancing.job.prior import Prior
from balancing.job.problem import Problem
from balancing.learning.history import SHAPE_BY_SPEED
from balancing.learning.pooling import Pooled, ResonanceSuspectedError, at_another_speed, pool
from balancing.learning.speeds import FURTHEST, SAME_SPEED
from balancing.result import Finding, Output, Source
from balancing.sheet import parts
from balancing.units import integrations
from balancing.vectors import Complexes
from jobs.learning.memory import Subject, remember
from jobs.learning.recall import recall, with_stray

ROUGHEST = 0.5  # the relative uncertainty up to which plain coefficients are given

# As logarithms. What is carried jumps where a speed stops counting as the same, so that has a step on either side.
_STEPS = (0.025, 0.999 * SAME_SPEED, 1.001 * SAME_SPEED, 0.11, 0.18, 0.26, 0.35, 0.45, 0.56, 0.999 * FURTHEST)
_LOG_SPEEDS = sorted([0.0, *_STEPS, *(-each for each in _STEPS)])

Pair = tuple[float, float]  # a complex number


class StoredCoefficients(Output):
    """They hold within 5 % of `rpm`."""

    rotor: UUID
    setup: UUID
    rpm: float | None
    source: Source
    origin: str
    values: list[parts.Coefficient]


class Condition(Output):
    name: str | None
    rpm: float | None


class AtSpeed(Output):
    """What becomes of a prior at another speed. Between two steps, its logarithm runs straight."""

    rpm: float
    factor: Pair | None = Field(None, description="On every coefficient. Null: they are not carried this far.")
    common_spread: float = 0
    shape_spread: float = Field(0, description="The relative error that each coefficient gains.")
    from_rpm: float = Field(0, description="The nearest speed at which they were measured.")


class PriorBundle(Output):
    """Phase is a lag and angles run against rotation. Weights are in g·mm, or in g where a plane has no radius."""

    rotor: UUID
    setup: UUID
    source: Source
    origin: str
    conditions: list[Condition]
    mean: list[list[Pair]] = Field(description="Rows by planes. For each condition, each point that counts is a row.")
    covariance: list[list[list[Pair]]]
    floors: list[float]
    common_spread: float
    stray: float
    borrowed: bool
    unturned: str
    other_quantity: bool
    findings: list[Finding]
    by_speed: list[AtSpeed] = Field(description="Empty where there are several conditions.")


@dataclass(frozen=True)
class NewJob:
    """A job that has only its as-found run, in these conditions."""

    subject: Subject
    sheet: parts.Sheet
    conditions: list[Condition]

    @cached_property
    def problem(self) -> Problem:
        readings = [
            parts.Reading(point=point.name, condition=each.name, rpm=each.rpm, amplitude=1, phase_deg=0)
            for each in self.conditions
            for point in self.sheet.setup.points
        ]
        return Problem(self.sheet.model_copy(update={"runs": [parts.Run(weights=[], readings=readings)]}))

    @cached_property
    def prior(self) -> Prior:
        return recall(self.subject, self.problem)[0]

    def coefficients(self) -> StoredCoefficients | None:
        prior, rows = self.prior, self.problem.active
        if (belief := prior.belief) is None:
            return None
        room = ROUGHEST**2 - prior.common_spread**2
        if (belief.variance[rows].sum(axis=0) > room * (np.abs(belief.mean[rows]) ** 2).sum(axis=0)).any():
            return None
        return StoredCoefficients(
            rotor=self.subject.rotor.uuid,
            setup=self.subject.setup.uuid,
            rpm=self.problem.row_rpm[0],
            source=prior.source,
            origin=prior.origin,
            values=prior.as_coefficients(self.problem, with_common=True),
        )

    def bundle(self) -> PriorBundle | None:
        prior, rows = self.prior, self.problem.active
        if prior.belief is None or prior.floors is None or not all(self.problem.row_rpm):
            return None
        speeds = dict(zip((row.condition for row in self.problem.rows), self.problem.row_rpm, strict=True))
        return PriorBundle(
            rotor=self.subject.rotor.uuid,
            setup=self.subject.setup.uuid,
            source=prior.source,
            origin=prior.origin.partition(" They were measured at")[0],
            conditions=[Condition(name=name, rpm=rpm) for name, rpm in speeds.items()],
            mean=_pairs(prior.belief.mean[rows]),
            covariance=_pairs(prior.belief.inverse.covariance[rows]),
            floors=prior.floors[rows].tolist(),
            common_spread=prior.common,
            stray=prior.stray,
            borrowed=prior.borrowed,
            unturned=prior.unturned,
            other_quantity=prior.other_quantity,
            findings=[each for each in prior.findings if each.code != "coefficients_speed_differs"],
            by_speed=self._by_speed() if len(speeds) == 1 else [],
        )

    def _by_speed(self) -> list[AtSpeed]:
        lessons = remember(self.subject, self.problem, other_speeds=True).lessons
        try:
            here = pool(lessons)
        except ResonanceSuspectedError:
            return []
        return [self._step(here, at_another_speed(here, lessons, each), each) for each in _LOG_SPEEDS] if here else []

    def _step(self, here: Pooled, there: Pooled | None, log_speed: float) -> AtSpeed:
        rpm, unit = (self.problem.row_rpm[0] or 0) * exp(log_speed), self.sheet.setup.unit
        if there is None:
            return AtSpeed(rpm=rpm)
        order = 1 if unit == "other" else integrations(unit, "um")
        ours, theirs = (each.shape.mean * each.level.factor for each in (here, there))
        factor = complex(np.vdot(ours, theirs) / np.vdot(ours, ours)) * exp(order * log_speed)
        return AtSpeed(
            rpm=rpm,
            factor=(factor.real, factor.imag),
            common_spread=with_stray(there.common_spread(self.prior.spreads), there.level.stray),
            shape_spread=SHAPE_BY_SPEED * max(there.nearest**2 - here.nearest**2, 0) ** 0.5,
            from_rpm=rpm * exp(there.nearest),
        )


def _pairs(values: Complexes) -> list:
    return list(np.stack([values.real, values.imag], axis=-1).tolist())
