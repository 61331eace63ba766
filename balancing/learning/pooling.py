"""Pools stored coefficient sets into what to expect of a machine today.

A stored set holds only what its own job's runs showed, so no run is ever counted twice, and a set can be withdrawn
without touching the others.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from balancing.learning.belief import Belief, blur
from balancing.learning.history import History, Lesson, Tach, in_rows
from balancing.learning.sisters import SisterLevel, level_of_another, shape_of_another
from balancing.learning.speeds import FURTHEST, SAME_SPEED, SLOPE_DOUBT, SUSPECTED, Curves, Level, in_the_way
from balancing.learning.spreads import Spreads
from balancing.vectors import Flags

_SISTERS_WEIGHT = 0.5  # of a sister's speed curve, since her resonance is not quite this machine's
_FEW_LESSONS = 4
_ALIKE = 0.5  # the chance that a tach stands elsewhere, below which sisters' levels tell of one another


class ResonanceSuspectedError(Exception):
    """The sets at other speeds show that one may lie between theirs and the wanted one."""


@dataclass(frozen=True)
class Lessons:
    """All that is recalled for one rotor. Each machine's lessons come oldest first."""

    own: Sequence[Lesson] = ()
    sisters: Sequence[Sequence[Lesson]] = ()
    spreads: Spreads = field(default_factory=Spreads)
    resonances: Sequence[float] = ()  # the known ones, as log speeds
    slope_doubt: float = SLOPE_DOUBT

    def in_rows(self, rows: Flags) -> "Lessons":
        picked = np.flatnonzero(rows).tolist()
        sisters = [in_rows(lessons, picked) for lessons in self.sisters]
        return Lessons(in_rows(self.own, picked), sisters, self.spreads, self.resonances, self.slope_doubt)

    def seen_from(self, log_speed: float) -> "Lessons":
        """Return those that can be carried to another speed, with their speeds counted from that."""
        resonances = np.array(self.resonances) - log_speed

        def carried(lessons: Sequence[Lesson]) -> list[Lesson]:
            shifted = [replace(each, log_speed=each.log_speed - log_speed) for each in lessons]
            near = [each for each in shifted if abs(each.log_speed) <= FURTHEST]
            return [each for each in near if not in_the_way(resonances, each.log_speed).any()]

        sisters = list(filter(None, map(carried, self.sisters)))
        return replace(self, own=carried(self.own), sisters=sisters, resonances=resonances.tolist())


@dataclass(frozen=True)
class Pooled:
    """The machine's usual coefficients, at the wanted speed."""

    shape: Belief
    level: SisterLevel
    curves: Curves
    nearest: float  # the log speed of the set nearest to the wanted one
    borrowed_level: bool  # from its sisters
    sister_spread: float | None  # as this type's machines show it; None where their shapes took no part
    levels: Sequence[Level] = ()  # its own
    own: History | None = None
    sisters: Sequence[tuple[History, Tach]] = ()

    def today(self, spreads: Spreads) -> tuple[Belief, float]:
        """Return the belief about today's coefficients, and the spread of the factor that they share besides."""
        widened = self.shape.widened(spreads.visit**2 * blur(self.shape.mean))
        return widened.scaled(self.level.factor), self.common_spread(spreads)

    def common_spread(self, spreads: Spreads) -> float:
        return float((spreads.visit_common**2 + _beyond(self.level, self.shape)) ** 0.5)


def _beyond(level: SisterLevel, shape: Belief) -> float:
    """Return a level's variance, less what the shape that it was measured against has of it already."""
    return max(level.variance - 1 / shape.overlap(shape.mean, shape.mean).real, 0)


def pool(lessons: Lessons) -> Pooled | None:
    """Return None if the sets do not cover every plane in every row."""
    spreads, everyone = lessons.spreads, [each for machine in (lessons.own, *lessons.sisters) for each in machine]
    if (reference := _reference(lessons, everyone)) is None:
        return None
    curves = usual = _usual_curves(lessons, 0)
    sisters = [(History.of(each, reference, spreads, usual), each[0].tach) for each in lessons.sisters]
    for history, _ in sisters:
        curves = history.informing(curves, _SISTERS_WEIGHT)

    # A machine's own firm set outweighs its sisters' shapes.
    shapes = [history.shape for history, _ in sisters if history.shape]
    borrowed, spread = None, None
    if shapes and not any(each.belief.firm for each in lessons.own):
        borrowed, spread = shape_of_another(shapes, reference.mean, spreads)
        borrowed = borrowed if borrowed.known.all() else None
    sisters = [each for each in sisters if each[0].levels]
    theirs = _usual_level(sisters, curves, borrowed) if borrowed and lessons.own else None
    own = History.of(lessons.own, borrowed or reference, spreads, curves, theirs)
    shape = own.expected if borrowed else own.shape
    if borrowed and own.shape and own.reference is borrowed:
        shape = borrowed.combined(own.shape)
    if shape is None or not shape.known.all():
        return None
    return _levelled(shape, own, sisters, own.informing(curves), spread)


def at_another_speed(pooled: Pooled, lessons: Lessons, log_speed: float) -> Pooled | None:
    """Return what `pool` would give at another speed, or None if nothing is carried. The level is of displacement.

    Many lessons are not pooled again: their shape is left as it is, which costs far less and changes little.
    """
    try:
        if sum(map(len, (lessons.own, *lessons.sisters))) <= _FEW_LESSONS:
            return pool(lessons.seen_from(log_speed))
        return _with_the_same_shape(pooled, lessons, log_speed)
    except ResonanceSuspectedError:
        return None


def _with_the_same_shape(pooled: Pooled, lessons: Lessons, log_speed: float) -> Pooled | None:
    assert pooled.own is not None
    own, curves = pooled.own.seen_from(log_speed), _usual_curves(lessons, log_speed)
    sisters = [(history.seen_from(log_speed), tach) for history, tach in pooled.sisters]
    for history, _ in sisters:
        curves = history.informing(curves, _SISTERS_WEIGHT)
    there = _levelled(pooled.shape, own, sisters, own.informing(curves), pooled.sister_spread)
    cut_off = in_the_way(np.array(lessons.resonances) - log_speed, there.nearest).any()
    return None if cut_off or abs(there.nearest) > FURTHEST else there


def _usual_curves(lessons: Lessons, wanted: float) -> Curves:
    speeds = [each.log_speed - wanted for machine in (lessons.own, *lessons.sisters) for each in machine]
    resonances = [each - wanted for each in lessons.resonances]
    return Curves.usual(float(np.mean([0, *speeds])), resonances, lessons.slope_doubt)


def _levelled(
    shape: Belief, own: History, sisters: list[tuple[History, Tach]], curves: Curves, spread: float | None
) -> Pooled:
    if own.levels:
        _refuse_unless(_can_be_carried(own, curves))
        level = SisterLevel(*curves.carry(own.levels), stray=0)
        return Pooled(shape, level, curves, own.nearest, False, spread, own.levels, own, sisters)
    lenders = [(history, tach) for history, tach in sisters if _can_be_carried(history, curves)]
    _refuse_unless(bool(lenders))
    nearest = min((history.nearest for history, _ in lenders), key=abs)
    return Pooled(shape, _level_of(lenders, curves), curves, nearest, True, spread, (), own, sisters)


def _usual_level(sisters: list[tuple[History, Tach]], curves: Curves, shape: Belief) -> Level | None:
    """Return the level to expect of a machine's first set, if its sisters are mounted alike."""
    sisters = [(history, tach) for history, tach in sisters if _can_be_carried(history, curves)]
    level = _level_of(sisters, curves) if sisters else None
    return None if level is None or level.stray >= _ALIKE else Level(0, cmath.log(level.factor), _beyond(level, shape))


def _level_of(sisters: list[tuple[History, Tach]], curves: Curves) -> SisterLevel:
    levels = [curves.carry(history.levels) for history, _ in sisters]
    level = level_of_another(levels, [tach for _, tach in sisters], sisters[0][0].spreads)
    # All of them are carried by the same curve, so its error does not average out.
    return replace(level, variance=max(level.variance, min(each.variance for each in levels)))


def _reference(lessons: Lessons, everyone: list[Lesson]) -> Belief | None:
    """Return a rough shape against which every lesson's level can be measured."""
    theirs = sorted(everyone[len(lessons.own) :], key=lambda each: round(abs(each.log_speed) / SAME_SPEED))
    rough = next((each.belief for each in (*lessons.own, *theirs) if each.belief.firm), None)
    for some in (lessons.own, everyone):
        if some and not (rough and rough.known.all()):
            rough = reduce(Belief.combined, (each.belief for each in some))
    if rough is None or not rough.known.all():
        return None
    return rough.widened(2 * lessons.spreads.sister**2 * blur(rough.mean))


def _can_be_carried(history: History, curves: Curves) -> bool:
    nearest = history.nearest
    towards_a_break = abs(nearest) > SAME_SPEED and any(each * nearest < 0 for each in history.breaks)
    return not towards_a_break and curves.chance_of_resonance(nearest) < SUSPECTED


def _refuse_unless(can_be_carried: bool) -> None:
    if not can_be_carried:
        raise ResonanceSuspectedError
