"""Pairs a stored set's points and planes with a job's by what they are, and converts it to suit."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from assets.models.setups import MONITORS_TACH
from balancing.learning.belief import Belief, outer
from balancing.learning.history import Tach
from balancing.learning.speeds import FURTHEST, SAME_SPEED
from balancing.units import amplitude_factor, integrations
from balancing.vectors import Complexes, Floats, vector
from jobs.learning.layout import Layout
from jobs.learning.meanings import place, place_of_point, words

SAME_SIZE = 0.02  # masses and lengths this near are the same

_ANISOTROPY = 0.4  # by how much a bearing answers otherwise a quarter turn further round
_ONE_SPEED = 0.01

Entry = dict[str, Any]


class MismatchError(Exception):
    """Its text reads on from "They were measured"."""


@dataclass(frozen=True)
class Match:
    ours: Layout
    theirs: Layout
    rows: list[int | None]  # for each of ours, the stored one
    planes: list[int]

    @classmethod
    def of(cls, ours: Layout, theirs: Layout) -> "Match":
        planes = _paired(ours.planes, theirs.planes, _same_position, _same_plane_name)
        if None in planes or len(planes) != len(theirs.planes):
            raise MismatchError("for other planes")
        rows = _paired(ours.rows, theirs.rows, _same_point_name, _same_place)
        match = cls(ours, theirs, rows, [each for each in planes if each is not None])
        match._check()
        return match

    @cached_property
    def log_speed(self) -> float:
        """The log of their speed over ours, where each has only one."""
        return float(self._log_speeds.mean()) if self._at_one_speed else 0

    @cached_property
    def speed_gap(self) -> float:
        """The largest difference in speed, where there are several."""
        return 0 if self._at_one_speed else float(np.abs(self._log_speeds).max())

    @property
    def other_conventions(self) -> bool:
        return any(self.ours.setup[name] != self.theirs.setup[name] for name in ("phase", "weight_angles"))

    @property
    def other_units(self) -> bool:
        return any(ours["measure"] != theirs["measure"] for ours, theirs in self._pairs)

    @property
    def other_quantity(self) -> bool:
        return any(integrations(theirs["measure"][0], ours["measure"][0]) for ours, theirs in self._pairs)

    @property
    def tach_turn_deg(self) -> float | None:
        """How much further on our tach stands than theirs, if both say."""
        return _turn(self.ours.tach_angle_deg, self.theirs.tach_angle_deg)

    @property
    def only_our_tach_is_placed(self) -> bool:
        return self.ours.tach_angle_deg is not None and self.theirs.tach_angle_deg is None

    def tach(self, *, same_setup: bool) -> Tach:
        ours, theirs = (words(each.setup["tach_reference"]) for each in (self.ours, self.theirs))
        if self.tach_turn_deg is not None or (same_setup and ours == theirs):
            # Instruments differ in what they do to the phase when they integrate.
            return "unknown" if self.other_quantity else "same"
        if any(each.setup["tach_reference"].startswith(MONITORS_TACH) for each in (self.ours, self.theirs)):
            return "other"  # a monitor has a tach of its own, even where the other is not described
        return "other" if ours and theirs and ours != theirs else "unknown"

    @cached_property
    def factors(self) -> Complexes:
        """What each of our rows reads for a unit in the stored one, at the same displacement."""
        factors = np.ones(len(self.rows), complex)
        factors[self._found] = [self._factor(*pair) for pair in self._pairs]
        return factors

    def adopt(self, stored: Belief) -> Belief:
        """Return a stored belief in our order, units and mounting. It knows nothing of a row that it lacks."""
        belief = stored.take([row for row in self.rows if row is not None], self.planes)
        turns = np.radians([_turn(ours["angle_deg"], theirs.get("angle_deg")) or 0 for ours, theirs in self._pairs])
        if turns.any():
            belief = belief.widened((_ANISOTROPY * np.sin(turns))[:, None, None] ** 2 * outer(belief.mean))
        return belief.spread_over(self._found).scaled(self.factors)

    @cached_property
    def _found(self) -> np.ndarray:
        return np.array([row is not None for row in self.rows])

    @cached_property
    def _pairs(self) -> list[tuple[Entry, Entry]]:
        pairs = zip(self.ours.rows, self.rows, strict=True)
        return [(ours, self.theirs.rows[row]) for ours, row in pairs if row is not None]

    @cached_property
    def _log_speeds(self) -> Floats:
        return np.log([(theirs["rpm"] or 1) / (ours["rpm"] or 1) for ours, theirs in self._pairs])

    @cached_property
    def _at_one_speed(self) -> bool:
        speeds = [[row["rpm"] or 1 for row in rows] for rows in zip(*self._pairs, strict=True)]
        return all(max(each) <= (1 + _ONE_SPEED) * min(each) for each in speeds)

    def _factor(self, ours: Entry, theirs: Entry) -> complex:
        source, target = tuple(theirs["measure"]), tuple(ours["measure"])
        size = amplitude_factor(source, target, theirs["rpm"]) or 1
        if self._at_one_speed:
            # An unknown unit is taken as a velocity, which lies between the others.
            order = 1 if target[0] == "other" else integrations(target[0], "um")
            size *= ((ours["rpm"] or 1) / (theirs["rpm"] or 1)) ** order
        lag = 90 * integrations(source[0], target[0]) - (self.tach_turn_deg or 0)
        return vector(size, lag + (_turn(ours["angle_deg"], theirs.get("angle_deg")) or 0))

    def _check(self) -> None:
        ours, theirs = self.ours, self.theirs
        planes = [(plane, theirs.planes[other]) for plane, other in zip(ours.planes, self.planes, strict=True)]
        sizes = [(value, theirs.rotor[name]) for name, value in ours.rotor.items()]
        sizes += [(one["position_mm"], other["position_mm"]) for one, other in planes]
        if not self._pairs:
            raise MismatchError("at other points, in other conditions, or in units that cannot be converted")
        if any((one["radius_mm"] is None) != (other["radius_mm"] is None) for one, other in planes):
            raise MismatchError("with a radius known on only one of the two jobs")
        if not all(_alike(*pair) for pair in sizes if None not in pair):
            raise MismatchError("with another rotor mass or geometry")
        if any(bool(one["rpm"]) != bool(other["rpm"]) for one, other in self._pairs):
            raise MismatchError("with a speed recorded on only one of the two jobs")
        if self.speed_gap > SAME_SPEED:
            raise MismatchError("at other speeds, and with several speeds a job must keep within 5 % of each")
        if abs(self.log_speed) > FURTHEST:
            raise MismatchError(f"at {theirs.rpm:.0f} rpm, which is too far from this job's {ours.rpm:.0f} rpm")


def _paired(ours: Sequence[Entry], theirs: Sequence[Entry], *tests: Callable[[Entry, Entry], bool]) -> list[int | None]:
    """Pair what only one of each side fits, by the surest test first."""
    if [_described(each) for each in ours] == [_described(each) for each in theirs]:
        return list(range(len(ours)))
    paired: list[int | None] = [None] * len(ours)
    for test in (lambda one, other: _described(one) == _described(other), *tests):
        free = [index for index in range(len(theirs)) if index not in paired]
        fits = {
            index: [other for other in free if test(one, theirs[other])]
            for index, one in enumerate(ours)
            if paired[index] is None
        }
        wanted = [other for others in fits.values() for other in others]
        for index, others in fits.items():
            if len(others) == 1 and wanted.count(others[0]) == 1:
                paired[index] = others[0]
    return paired


def _described(entry: Entry) -> list[Any]:
    return [
        entry.get(name) for name in ("name", "position_mm", "point", "condition", "position", "direction", "measure")
    ]


def _same_position(one: Entry, other: Entry) -> bool:
    return None not in (one["position_mm"], other["position_mm"]) and _alike(one["position_mm"], other["position_mm"])


def _same_plane_name(one: Entry, other: Entry) -> bool:
    return words(one["name"]) == words(other["name"])


def _same_point_name(one: Entry, other: Entry) -> bool:
    stated = [(place(each["position"]).where, _place(each).direction) for each in (one, other)]
    agree = all(first == second or not (first and second) for first, second in zip(*stated, strict=True))
    return agree and words(one["point"]) == words(other["point"]) and _comparable(one, other)


def _same_place(one: Entry, other: Entry) -> bool:
    return _place(one) == _place(other) and _comparable(one, other)


def _place(row: Entry) -> Any:
    return place_of_point(row["point"], row["position"], row["direction"])


def _comparable(one: Entry, other: Entry) -> bool:
    factor = amplitude_factor(tuple(other["measure"]), tuple(one["measure"]), other["rpm"])
    return factor is not None and one["condition"].casefold() == other["condition"].casefold()


def _turn(ours: float | None, theirs: float | None) -> float | None:
    return None if ours is None or theirs is None else math.remainder(ours - theirs, 360)


def _alike(first: Any, second: Any) -> bool:
    if isinstance(first, str):
        return bool(first == second)
    return bool(abs(first - second) <= SAME_SIZE * max(abs(first), abs(second)))
