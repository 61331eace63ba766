"""Pools stored coefficient sets into what to expect of a machine today.

A type has mean coefficients. Each machine differs from them by the sister spread, and each visit
from its machine by the visit spread. A stored set holds only what its own job's runs showed, so no
run is ever counted twice, and a set can be withdrawn without touching the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from balancing.learning.belief import Belief, apply, invert, quadratic, scatter
from balancing.learning.spreads import Spreads, Surprise
from balancing.vectors import Complexes, Flags, Floats

CHANGED_SPREAD = 0.6  # of coefficients after something was altered
SPEED_SENSITIVITY = 3  # coefficients change by about this many per cent for each per cent of speed

_RARE = np.log(0.01)  # the odds that a set follows a moved tach mark, or an altered machine
_MOST_SURPRISES = 16


@dataclass(frozen=True)
class Lesson:
    """What one job's runs showed, at the default noise; or what someone entered."""

    belief: Belief
    speed_gap: float = 0  # relative to the speed that it is wanted for
    measured: bool = True


@dataclass(frozen=True)
class Pooled:
    belief: Belief
    sister_spread: float | None  # as this type's machines show it; None where none took part


def pool(own: Sequence[Lesson], sisters: Sequence[Sequence[Lesson]], spreads: Spreads, rows: Flags) -> Pooled | None:
    """Return the belief about today's coefficients, or None if the sets do not cover every plane in these rows.

    Each machine's lessons come oldest first.
    """
    machine = _machine(_only(own, rows), [_only(lessons, rows) for lessons in sisters], spreads)
    if machine is None:
        return None
    today = machine.belief.widened(spreads.visit**2 * scatter(machine.belief.mean))
    planes = today.mean.shape[1]
    whole = Belief(np.zeros((len(rows), planes), complex), np.zeros((len(rows), planes, planes), complex))
    whole.mean[rows], whole.precision[rows] = today.mean, today.precision
    return Pooled(whole, machine.sister_spread)


def surprises(
    lesson: Belief, own: Sequence[Lesson], sisters: Sequence[Sequence[Lesson]], spreads: Spreads, rows: Flags
) -> list[Surprise]:
    """Measure a new lesson against the machine's earlier ones or, for its first, against one sister's."""
    lesson = lesson.take(np.flatnonzero(rows).tolist())
    own, sisters = _only(own, rows), [_only(lessons, rows) for lessons in sisters]
    earlier = _machine(own, sisters, spreads) if own else None
    for sister in [] if own else sisters:
        earlier = earlier or _machine(sister, [], spreads)
    if earlier is None:
        return []
    expected = earlier.belief
    # Turn each row into independent directions in which the lesson's own noise is 1.
    sizes = np.sqrt(scatter(expected.mean))
    values, directions = np.linalg.eigh(lesson.precision * sizes[:, :, None] * sizes[:, None, :])
    values = np.maximum(values, 0)
    probes = np.sqrt(values)[:, :, None] * directions.conj().transpose(0, 2, 1) / sizes[:, None, :]
    squares = np.abs(apply(probes, lesson.mean - expected.mean)) ** 2
    rest = np.einsum("rij,rjk,rik->ri", probes, expected.inverse.covariance, probes.conj()).real
    found = [
        Surprise(float(square), 1, float(value), 0.0 if own else 2 * float(value), float(other))
        for square, value, other in zip(squares.ravel(), values.ravel(), rest.ravel(), strict=True)
        if value > 1
    ]
    return found[:: 1 + (len(found) - 1) // _MOST_SURPRISES] if found else []


def _only(lessons: Sequence[Lesson], rows: Flags) -> list[Lesson]:
    if rows.all():
        return list(lessons)
    return [replace(lesson, belief=lesson.belief.take(np.flatnonzero(rows).tolist())) for lesson in lessons]


def _machine(own: Sequence[Lesson], sisters: Sequence[Sequence[Lesson]], spreads: Spreads) -> Pooled | None:
    """Return the belief about the machine's mean coefficients."""
    # A machine's own firm set outweighs its sisters, who may be mounted otherwise.
    family = None if any(lesson.belief.firm for lesson in own) else _family(sisters, spreads)
    if family is None:
        alone = _follow(None, own, spreads)
        return Pooled(alone, None) if alone is not None and alone.known.all() else None
    belief = _follow(family.belief, own, spreads)
    return None if belief is None else Pooled(belief, family.sister_spread)


def _follow(belief: Belief | None, lessons: Sequence[Lesson], spreads: Spreads) -> Belief | None:
    """Take in one machine's lessons in order. What a later lesson contradicts is turned to fit, or dropped."""
    if not lessons:
        return belief
    full = [lesson.belief for lesson in lessons if lesson.belief.firm]
    sizes = scatter((full[-1] if full else belief or reduce(Belief.combined, (each.belief for each in lessons))).mean)
    for lesson in lessons:
        spread = spreads.visit**2 + (SPEED_SENSITIVITY * lesson.speed_gap) ** 2
        seen = lesson.belief.trusted(1 / spreads.noise_scale if lesson.measured else 1).widened(spread * sizes)
        if belief is None:
            belief = seen
        elif not belief.known.all():
            belief = belief.combined(seen)
        else:
            belief = _reconcile(belief, seen, sizes)
    return belief


def _reconcile(belief: Belief, seen: Belief, sizes: Floats) -> Belief:
    covariance = belief.inverse.covariance
    weight, volume = _comparison(seen, covariance)
    overlap = np.sum(belief.mean.conj() * apply(weight, seen.mean))
    turned = belief.turned(float(np.angle(overlap)))
    wide_weight, wide_volume = _comparison(seen, covariance + _diagonal(CHANGED_SPREAD**2 * sizes))
    same = -quadratic(weight, seen.mean - belief.mean).sum() - volume
    moved = -quadratic(weight, seen.mean - turned.mean).sum() - volume - np.log1p(4 * np.pi * abs(overlap)) / 2 + _RARE
    changed = -quadratic(wide_weight, seen.mean - belief.mean).sum() - wide_volume + _RARE
    if same >= max(moved, changed):
        return belief.combined(seen)
    if moved >= changed:
        return turned.combined(seen)
    # One odd check run is no reason to forget a machine; a full set of runs is.
    return seen if seen.known.all() else belief


def _family(sisters: Sequence[Sequence[Lesson]], spreads: Spreads) -> Pooled | None:
    """Return the belief about one more machine of the type, from how far its sisters agree."""
    machines = [belief for lessons in sisters if (belief := _follow(None, lessons, spreads)) is not None]
    if not machines:
        return None
    rough = reduce(Belief.combined, machines)
    if not rough.known.all():
        return None
    full = [np.sqrt(scatter(machine.mean)) for machine in machines if machine.firm]
    sizes = np.mean(full, axis=0) ** 2 if full else scatter(rough.mean)

    means, precisions = np.array([each.mean for each in machines]), np.array([each.precision for each in machines])

    def mean_of_type(spread: float) -> tuple[Belief, float]:
        """Return it, and the log of how likely the machines are with this spread. All are taken at once."""
        blur = np.eye(sizes.shape[1]) + precisions * (spread**2 * sizes)[:, None, :]
        widened = np.linalg.solve(blur, precisions)
        inverse = invert(precision := widened.sum(axis=0))
        mean = apply(inverse.covariance, np.einsum("mrij,mrj->ri", widened, means))
        misfit = np.einsum("mri,mrij,mrj->", (means - mean).conj(), widened, means - mean).real
        dilution = np.linalg.slogdet(blur)[1].sum()
        return Belief(mean, precision), float(-misfit - dilution - inverse.log_determinant.sum())

    spread = spreads.sister
    if len(machines) > 1:
        # Near the organization's own figure is likeliest, but a type whose machines disagree can overrule it.
        factors = np.array([0.5, 0.7, 1, 1.4, 2, 3, 5, 8, 13])
        scores = np.array([mean_of_type(spread * factor)[1] for factor in factors])
        scores -= 3 * np.log1p((np.log(factors) / 0.6) ** 2)
        chances = np.exp(scores - scores.max())
        spread *= float(np.sqrt(chances @ factors**2 / chances.sum()))
    return Pooled(mean_of_type(spread)[0].widened(spread**2 * sizes), spread)


def _comparison(seen: Belief, covariance: Complexes) -> tuple[Complexes, float]:
    """Return the precision of the gap between a lesson and an estimate, and the log of its volume."""
    blur = np.eye(covariance.shape[-1]) + seen.precision @ covariance
    return np.asarray(np.linalg.solve(blur, seen.precision), complex), float(np.linalg.slogdet(blur)[1].sum())


def _diagonal(variance: Floats) -> Complexes:
    return (variance[:, :, None] * np.eye(variance.shape[1])).astype(complex)
