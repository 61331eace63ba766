"""Orders blades round a disc, so that their moments and the disc's own unbalance cancel.

An order lists, for each evenly spaced slot from 0°, the index of the blade in it.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations

import numpy as np
import scipy
from numpy.typing import NDArray

from balancing.vectors import Complexes

MOST_EXACT = 10  # blades that may move

Indexes = NDArray[np.intp]
Swap = tuple[int, int]  # of slots

_REGROUPINGS = 12  # of ten blades at a time, once swaps gain nothing more
_FEW_BLADES = 30  # up to so many, swaps alone offer too few choices
_NEIGHBOURS = 6
_DUST = 1e-12  # of a blade


class Wheel:
    """Blades with their moments, in their present order. Those that are `fixed` keep their slots."""

    def __init__(self, moments: Sequence[float], disc: complex = 0, fixed: Collection[int] = ()) -> None:
        count = len(moments)
        self.moments, self.disc = np.array(moments, float), disc
        self.slots: Complexes = np.exp(2j * np.pi * np.arange(count) / count)
        self.free: Indexes = np.array([slot for slot in range(count) if slot not in fixed], np.intp)
        self.present: Indexes = np.arange(count)
        self._dust = _DUST * self.moments.max()

    @property
    def is_small(self) -> bool:
        return len(self.free) <= MOST_EXACT

    def unbalance(self, order: Indexes) -> complex:
        """Return what an order leaves.

        >>> wheel = Wheel([1000, 1012, 995, 1007, 989, 1003, 1018, 992])
        >>> round(abs(wheel.unbalance(wheel.present)), 3), round(abs(wheel.unbalance(wheel.best_order())), 4)
        (9.056, 1.0805)
        """
        left = complex(self.moments[order] @ self.slots + self.disc)
        return left if abs(left) > self._dust else 0j

    def best_order(self) -> Indexes:
        """Return the best order of a small set. Of a large one, return one that no swap or two can better."""
        if self.is_small:
            return self._regrouped(self.present, self.free)
        order = self._swapped_to_rest(self.present)
        chance = np.random.default_rng(0)
        for _ in range(_REGROUPINGS * (len(self.free) <= _FEW_BLADES)):
            order = self._regrouped(order, chance.choice(self.free, MOST_EXACT, replace=False))
        return self._swapped_to_rest(order)

    def few_swaps(self, most: int) -> Iterator[list[Swap]]:
        """Yield the best swap, then the best found with two, and so on, as long as each leaves less."""
        plans: list[list[Swap]] = [[]]
        for count in range(1, most + 1):
            options = [plans[-1] + self._best_swaps(self.after(plans[-1]), 1)]
            if count > 1:
                options.append(plans[-2] + self._best_swaps(self.after(plans[-2]), 2))
            plan = min(options, key=lambda each: self._left(self.after(each)))
            if not self.is_better(self.after(plan), self.after(plans[-1])):
                return
            plans.append(plan)
            yield plan

    def after(self, swaps: Sequence[Swap], start: Indexes | None = None) -> Indexes:
        order = (self.present if start is None else start).copy()
        for first, second in swaps:
            order[[first, second]] = order[[second, first]]
        return order

    def _left(self, order: Indexes) -> float:
        return abs(self.unbalance(order))

    def is_better(self, order: Indexes, other: Indexes) -> bool:
        return self._left(order) < self._left(other) - self._dust

    def _swapped_to_rest(self, order: Indexes) -> Indexes:
        for _ in range(10 * len(order)):
            trials = (self.after(self._best_swaps(order, count), order) for count in (1, 2))
            if (better := next((each for each in trials if self.is_better(each, order)), None)) is None:
                break
            order = better
        return order

    def _best_swaps(self, order: Indexes, count: int) -> list[Swap]:
        """Return the best swap, or the best two that share no slot."""
        first, second = (self.free[each] for each in np.triu_indices(len(self.free), 1))
        moments, left = self.moments[order], self.unbalance(order)
        effects = (moments[second] - moments[first]) * (self.slots[first] - self.slots[second])
        useful = np.flatnonzero(effects)
        if len(useful) < count:
            return []
        first, second, effects = first[useful], second[useful], effects[useful]
        chosen = [int(np.abs(left + effects).argmin())]
        if count == 2:
            gaps, partners = _nearest(effects, -left - effects, min(_NEIGHBOURS, len(effects)))
            for own in (first, second):
                gaps[(own[:, None] == first[partners]) | (own[:, None] == second[partners])] = np.inf
            row, column = np.unravel_index(gaps.argmin(), gaps.shape)
            chosen = [int(row), int(partners[row, column])] if np.isfinite(gaps.min()) else []
        return [(int(first[each]), int(second[each])) for each in chosen]

    def _regrouped(self, order: Indexes, slots: Indexes) -> Indexes:
        """Return the order with the blades of these slots in their very best places. Half is matched against half."""
        if len(slots) < 2:
            return order
        blades, half = order[slots], len(slots) // 2
        rest = self.unbalance(order) - self.moments[blades] @ self.slots[slots]
        best = order
        for chosen in combinations(range(len(slots)), half):
            near = blades[list(chosen)][_orders(half)]
            far = np.delete(blades, chosen)[_orders(len(slots) - half)]
            sums = (rest + self.moments[near] @ self.slots[slots[:half]])[:, None]
            sizes = np.abs(sums + self.moments[far] @ self.slots[slots[half:]])
            row, column = np.unravel_index(sizes.argmin(), sizes.shape)
            trial = order.copy()
            trial[slots] = [*near[row], *far[column]]
            tied = not self.is_better(best, trial) and (trial == order).sum() > (best == order).sum()
            best = trial if tied or self.is_better(trial, best) else best
        return best


@cache
def _orders(count: int) -> Indexes:
    return np.array(list(permutations(range(count))), np.intp)


def _nearest(points: Complexes, wanted: Complexes, count: int) -> tuple[NDArray[np.float64], Indexes]:
    """Return the distances from each wanted point to its nearest ones, and which those are."""
    tree = scipy.spatial.KDTree(np.column_stack([points.real, points.imag]))
    gaps, found = tree.query(np.column_stack([wanted.real, wanted.imag]), list(range(1, count + 1)))
    return np.asarray(gaps), np.asarray(found)
