"""Takes one machine's stored sets together.

Each is split into a shape, which is what its coefficients are to one another, and a level: the complex factor that they
share. Speed, a foundation and a tach move the level. What a later set contradicts gives way only to good evidence.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from balancing.learning.belief import Belief, blur, diagonal, outer, scatter
from balancing.learning.speeds import SAME_SPEED, Curves, Level, wrapped
from balancing.learning.spreads import Spreads
from balancing.vectors import Complexes

CHANGED_SPREAD = 0.6  # of coefficients after something was altered
SPEED_SENSITIVITY = 3  # coefficients change by about this many per cent for each per cent of speed
SHAPE_BY_SPEED = 0.5  # the same for their shape, away from resonances

_RARE = np.log(0.01)  # the odds that a set follows a moved tach mark, or an altered machine
_ANY_LEVEL = -np.log(2 * np.pi)  # the log density of a level that may be anything
_OLD_SHAPE = 0.3  # the chance that a history still holds after one job has contradicted it

# Whether a set's phases count from the same place as today's.
Tach = Literal["same", "unknown", "other"]


@dataclass(frozen=True)
class Lesson:
    """What one job's runs showed, at the default noise; or what someone entered."""

    belief: Belief
    log_speed: float = 0  # of its speed, over the one that is wanted
    speed_gap: float = 0  # where no one curve can serve, as with several conditions
    measured: bool = True
    proven: bool = True  # weights that followed from it did balance the machine
    tach: Tach = "same"


@dataclass(frozen=True)
class Comparison:
    """A lesson, set beside the shape that was expected."""

    shape: Belief  # the lesson less its level, as it tells of the machine on other days
    level: Level
    other_shape: bool

    def held_to(self, expected: Level, spreads: Spreads) -> "Comparison":
        """Share the miss of an expected level out between level and shape, as each is uncertain.

        A job with one set of weights cannot tell the two apart by itself.
        """
        by_shape = max(self.level.variance - spreads.visit_common**2, 0)
        miss = complex(wrapped(np.array(self.level.log_factor - expected.log_factor)))
        shift = miss * by_shape / (self.level.variance + expected.variance)
        level = self.level._replace(log_factor=self.level.log_factor - shift)
        return replace(self, shape=self.shape.scaled(cmath.exp(shift)), level=level)


def compare(lesson: Lesson, expected: Belief, spreads: Spreads) -> Comparison | None:
    """Return None where the two have too little in common to tell a level."""
    seen, mean = lesson.belief.trusted(1 / spreads.noise_scale if lesson.measured else 1), expected.mean
    ours, theirs = seen.overlap(seen.mean, seen.mean).real, seen.overlap(mean, mean).real
    if min(ours, theirs) <= 1:
        return None
    rough = cmath.rect((ours / theirs) ** 0.5, cmath.phase(seen.overlap(mean, seen.mean)))
    spread = spreads.visit**2 + (SHAPE_BY_SPEED * lesson.log_speed) ** 2 + (SPEED_SENSITIVITY * lesson.speed_gap) ** 2
    seen = seen.scaled(1 / rough).widened(spread * blur(mean))

    def best_factor(covariance: Complexes) -> tuple[complex, float, float]:
        """Return it, its precision, and the misfit that it leaves."""
        gap = seen.widened(covariance)
        precision = max(gap.overlap(mean, mean).real, 1e-9)
        factor = gap.overlap(mean, seen.mean) / precision
        return factor, precision, gap.overlap(seen.mean - factor * mean, seen.mean - factor * mean).real

    covariance = expected.inverse.covariance
    factor, precision, misfit = best_factor(covariance)
    other_shape = False
    if misfit > -_RARE:
        wide = covariance + diagonal(CHANGED_SPREAD**2 * scatter(mean))
        _, wide_precision, wide_misfit = best_factor(wide)
        volumes = seen.dilution(wide) - seen.dilution(covariance) + np.log(wide_precision / precision)
        other_shape = bool(misfit > wide_misfit + volumes - _RARE)
    factor = 1 if other_shape or abs(factor) < 0.3 else factor
    level = Level(lesson.log_speed, cmath.log(rough * factor), 1 / precision + spreads.visit_common**2)
    return Comparison(seen.scaled(1 / factor), level, other_shape)


@dataclass
class History:
    """What a machine's lessons have shown so far. Levels are relative to the reference."""

    reference: Belief  # roughly, the shape to expect
    spreads: Spreads
    curves: Curves
    shape: Belief | None = None  # from its own lessons alone
    levels: list[Level] = field(default_factory=list)
    former_levels: list[list[Level]] = field(default_factory=list)  # before each change; they still show the curve
    breaks: list[float] = field(default_factory=list)  # log speeds at which it is another machine than at these
    proven: bool = False
    contradicted: bool = False  # by the latest lesson, which was set aside

    @classmethod
    def of(
        cls, lessons: Sequence[Lesson], reference: Belief, spreads: Spreads, curves: Curves, usual: Level | None = None
    ) -> "History":
        """Lessons come oldest first. `usual` is the level that the machine's sisters have."""
        history = cls(reference, spreads, curves)
        for lesson in lessons:
            if seen := compare(lesson, history.expected, spreads):
                like_them = usual and history.shape is None and _agree(seen.level, usual)
                history._take(lesson, seen.held_to(usual, spreads) if usual and like_them else seen)
        return history

    @property
    def expected(self) -> Belief:
        if self.shape is None:
            return self.reference
        return self.shape if self.shape.firm else self.reference.combined(self.shape)

    @property
    def nearest(self) -> float:
        """The log speed of the level that is nearest to the wanted speed."""
        return min((each.log_speed for each in self.levels), key=abs)

    def seen_from(self, log_speed: float) -> "History":
        """Return it with its speeds counted from another."""

        def shifted(levels: list[Level]) -> list[Level]:
            return [each._replace(log_speed=each.log_speed - log_speed) for each in levels]

        former, breaks = list(map(shifted, self.former_levels)), [each - log_speed for each in self.breaks]
        return replace(self, levels=shifted(self.levels), former_levels=former, breaks=breaks)

    def informing(self, curves: Curves, weight: float = 1) -> Curves:
        for levels in (*self.former_levels, self.levels):
            curves = curves.given(levels, weight)
        return curves

    def _take(self, lesson: Lesson, seen: Comparison) -> None:
        if self.shape is None:
            self._restart(lesson, seen, seen.shape)
        elif not (seen.other_shape or self._other_level(seen.level)):
            if earlier := self._level_near(lesson.log_speed):
                seen = seen.held_to(earlier, self.spreads)
            self.shape, self.contradicted = self.shape.combined(seen.shape), False
            self.levels.append(seen.level)
            self.proven |= lesson.proven
        elif min(abs(each.log_speed - lesson.log_speed) for each in self.levels) > SAME_SPEED:
            self._take_the_nearer(lesson, seen)
        elif not self._is_outvoted_by(lesson):
            self.contradicted = True
        elif not seen.other_shape:
            self._restart(lesson, seen, self.shape.combined(seen.shape))
        elif lesson.belief.firm:
            # The machine has changed, or that one job was measured otherwise. The next run will tell.
            before = self.expected.mean * cmath.exp(self.levels[-1].log_factor - seen.level.log_factor)
            doubt = _OLD_SHAPE * outer(before - seen.shape.mean) * (len(self.levels) > 1)
            self.reference = seen.shape.widened(doubt + self.spreads.sister**2 * blur(seen.shape.mean))
            self._restart(lesson, seen, seen.shape.widened(doubt))

    def _level_near(self, log_speed: float) -> Level | None:
        """Return the mean of the levels at about this speed. The shape's own error is the same in all of them."""
        near = [each for each in self.levels if abs(each.log_speed - log_speed) <= SAME_SPEED]
        if not near:
            return None
        logs, gap = np.array([each.log_factor for each in near]), np.mean([each.log_speed - log_speed for each in near])
        variance = self.spreads.visit_common**2 / len(near) + (SPEED_SENSITIVITY * float(gap)) ** 2
        return Level(log_speed, complex(logs[0] + wrapped(logs - logs[0]).mean()), variance)

    def _other_level(self, level: Level) -> bool:
        if any(abs(each.log_factor - level.log_factor) ** 2 < 2 * level.variance for each in self.levels[-1:]):
            return False
        density = self.curves.log_density([*self.levels, level]) - self.curves.log_density(self.levels)
        return bool(density < _RARE + _ANY_LEVEL)

    def _is_outvoted_by(self, lesson: Lesson) -> bool:
        return lesson.proven or self.contradicted or (lesson.belief.firm and not self.proven)

    def _take_the_nearer(self, lesson: Lesson, seen: Comparison) -> None:
        """Sets from two speeds that no one curve joins may both be right, with a resonance between them."""
        if abs(lesson.log_speed) < abs(self.nearest) and (lesson.proven or lesson.belief.firm):
            self.breaks.append(self.nearest)
            self.levels = []
            self._restart(lesson, seen, seen.shape)
        else:
            self.breaks.append(lesson.log_speed)

    def _restart(self, lesson: Lesson, seen: Comparison, shape: Belief) -> None:
        level = seen.level
        if shape.firm:
            # Levels now count from this shape, so the reference's roughness is no longer in them.
            own = 1 / shape.overlap(shape.mean, shape.mean).real + self.spreads.visit_common**2
            level = level._replace(variance=min(level.variance, own))
        self.former_levels.append(self.levels)
        self.shape, self.levels = shape, [level]
        self.proven, self.contradicted = lesson.proven, False


def _agree(level: Level, other: Level) -> bool:
    miss = abs(complex(wrapped(np.array(level.log_factor - other.log_factor))))
    near = abs(level.log_speed - other.log_speed) <= SAME_SPEED
    return bool(near and miss**2 < -_RARE * (level.variance + other.variance))


def in_rows(lessons: Sequence[Lesson], rows: Sequence[int]) -> list[Lesson]:
    return [replace(lesson, belief=lesson.belief.take(rows)) for lesson in lessons]
