"""Measures a new set against what was known before it, which is how the spreads are learned."""

import cmath
from dataclasses import replace

import numpy as np

from balancing.learning.belief import Belief, apply, blur, scatter
from balancing.learning.history import Lesson, compare
from balancing.learning.pooling import Lessons, Pooled, ResonanceSuspectedError, pool
from balancing.learning.speeds import SAME_SPEED
from balancing.learning.spreads import LevelMiss, Surprise

_MOST_SURPRISES = 16


def against_earlier(lesson: Belief, lessons: Lessons) -> tuple[list[Surprise], LevelMiss | None]:
    """Compare a lesson with its machine's earlier ones or, if it is the first, with one sister's."""
    candidates = [lessons] if lessons.own else [replace(lessons, own=each, sisters=()) for each in lessons.sisters]
    for known in candidates:
        earlier = _at_this_speed(known)
        if earlier and (seen := compare(Lesson(lesson), earlier.shape, lessons.spreads)):
            factor, tach = cmath.exp(seen.level.log_factor), known.own[0].tach
            gap = cmath.log(factor / earlier.level.factor)
            rest = seen.level.variance - lessons.spreads.visit_common**2 + earlier.level.variance
            level = LevelMiss(gap.real, gap.imag, rest, sister=not lessons.own, tach_unknown=tach == "unknown")
            found = _of_shape(lesson.scaled(1 / factor), earlier.shape, sister=not lessons.own)
            return found, None if tach == "other" else level
    return [], None


def _at_this_speed(lessons: Lessons) -> Pooled | None:
    try:
        pooled = pool(lessons)
    except ResonanceSuspectedError:
        return None
    return pooled if pooled and abs(pooled.nearest) <= SAME_SPEED else None


def _of_shape(lesson: Belief, expected: Belief, *, sister: bool) -> list[Surprise]:
    # Turn each row into independent directions in which the lesson's own noise is 1.
    sizes = np.sqrt(scatter(expected.mean))
    values, directions = np.linalg.eigh(lesson.precision * sizes[:, :, None] * sizes[:, None, :])
    probes = np.sqrt(np.maximum(values, 0))[:, :, None] * directions.conj().transpose(0, 2, 1) / sizes[:, None, :]
    by_spread, rest = (
        np.einsum("rij,rjk,rik->ri", probes, each, probes.conj()).real.ravel()
        for each in (blur(expected.mean), expected.inverse.covariance)
    )
    squares = np.abs(apply(probes, lesson.mean - expected.mean)).ravel() ** 2
    # Taking the level out has used up a share of each.
    pulls = np.abs(apply(probes, expected.mean)).ravel() ** 2 / (1 + 2 * rest)
    shares = 1 - pulls / pulls.sum()
    found = [
        Surprise(float(square / share), float(share), float(size), 2 * float(size) * sister, float(other))
        for square, share, size, other in zip(squares, shares, by_spread, rest, strict=True)
        if size > 1 and share > 0.1
    ]
    return found[:: 1 + (len(found) - 1) // _MOST_SURPRISES] if found else []
