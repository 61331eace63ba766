"""Makes a weight from the masses at hand, one to a hole, over the whole ring.

The search tries one piece, then two, and so on. For each count it builds the sets hole by hole, nearest
hole first, and drops a set as soon as the holes left cannot bring it nearer than the best so far.
That is exact. Where it would hold too many sets, the nearest holes are filled first and only the
rest is searched. Work is counted, so the time is bounded and the answer never depends on the clock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from balancing.placing import Piece
from balancing.vectors import Complexes

CLOSE_ENOUGH = 0.005  # of the weight

_MOST_SETS = 400_000  # held at once
_MOST_WORK = 4_000_000  # sets looked at in all
_LEAST_WORK = 20_000  # what one pass is charged at least
_DUST = 1e-9


@dataclass(frozen=True)
class _Choice:
    miss: float
    pieces: tuple[tuple[int, int], ...]  # hole, mass


def from_stock(
    weight: complex, holes: Sequence[float], stock_g: Sequence[float], cap_g: float = math.inf
) -> list[Piece]:
    """Return the fewest pieces that come within 0.5 % of the weight, and of those the nearest.

    Failing that, return the nearest of all. Their resultant stays within the cap.

    >>> from_stock(10 + 5j, holes=[0, 90, 180, 270], stock_g=[5, 10])
    [Piece(mass_g=10.0, angle_deg=0), Piece(mass_g=5.0, angle_deg=90)]
    """
    if not weight or not holes:
        return []
    # Turned and scaled so that the weight is 1, with the holes nearest to it first.
    directions = np.exp(1j * (np.radians(holes) - np.angle(weight)))
    order = np.argsort(-directions.real.round(12), kind="stable")
    masses = np.unique(np.array(stock_g, float))
    choice = _Search(directions[order], masses / abs(weight), cap_g / abs(weight)).run()
    pieces = [Piece(float(masses[mass]), holes[order[hole]]) for hole, mass in choice.pieces]
    return sorted(pieces, key=lambda piece: piece.angle_deg)


class _Search:
    def __init__(self, directions: Complexes, masses: NDArray[np.float64], cap: float) -> None:
        from scipy.spatial import KDTree

        self.masses, self.cap = masses, cap * (1 + _DUST)
        self.options = directions[:, None] * masses  # hole × mass
        self.tree = KDTree(np.column_stack([self.options.real.ravel(), self.options.imag.ravel()]))
        # reach[h] is the furthest that one piece in each of the first h holes goes towards the weight.
        self.reach = np.concatenate([[0], np.cumsum(self.options.real.max(axis=1))])
        self.best = _Choice(1.0, ())
        self.work = 0

    def run(self) -> _Choice:
        holes = len(self.options)
        useful = int((self.options[:, 0].real > _DUST).sum())
        fewest = max(1, min(useful, int(np.searchsorted(self.reach[: useful + 1], 1 - CLOSE_ENOUGH))))
        free, spare = 12, 4  # with the work used up, a few more counts still get a small search
        # One piece too few cannot come close enough, but it may still come nearest.
        for count in [*range(fewest, holes + 1), *range(fewest - 1, 0, -1)]:
            spare -= self.work > _MOST_WORK
            if spare < 0 or self.best.miss <= CLOSE_ENOUGH:
                break
            self._complete(self._filled(count - 1), 1)
            while not self._complete(self._filled(count - min(free, count)), min(free, count)):
                free = min(free, count) - 1
        return self.best

    def _filled(self, count: int) -> tuple[tuple[int, int], ...]:
        """Fill the nearest holes, each with the mass that best closes the gap."""
        pieces, left = [], 1 + 0j
        for hole in range(count):
            mass = int(np.abs(left - self.options[hole]).argmin())
            pieces.append((hole, mass))
            left -= self.options[hole, mass]
        return tuple(pieces)

    def _complete(self, filled: tuple[tuple[int, int], ...], count: int) -> bool:
        """Search for the best `count` more pieces. Return False if that would take too many sets."""
        holes, sizes = self.options.shape
        left = np.array([1 - sum(self.options[piece] for piece in filled)], complex)
        last = np.array([len(filled) - 1])
        trail = []
        self.work += _LEAST_WORK
        for remaining in range(count - 1, 0, -1):
            # The holes that each set may take next: those after its last, from which it can still get there.
            onward = self.reach[remaining + 1 :] - self.reach[: holes - remaining]
            ends = np.searchsorted(-onward, self.best.miss - left.real + _DUST)
            widths = np.maximum(ends - last - 1, 0)
            if widths.sum() * sizes > (_MOST_SETS if self.work <= _MOST_WORK else _LEAST_WORK):
                return False
            parent = np.repeat(np.arange(len(left)), widths)
            hole = np.arange(len(parent)) - np.repeat(np.cumsum(widths) - widths - last - 1, widths)
            grown = left[parent, None] - self.options[hole]
            self.work += grown.size
            ahead = self.reach[hole + 1 + remaining] - self.reach[hole + 1]
            alive = grown.real - ahead[:, None] < self.best.miss
            alive &= np.abs(grown) - remaining * self.masses[-1] < self.best.miss
            rows, mass = np.nonzero(alive)
            left, last = grown[rows, mass], hole[rows]
            trail.append((parent[rows], last, mass))
        if found := self._last_piece(left, last):
            miss, index, piece = found
            pieces = [piece]
            for parents, chosen_holes, chosen_masses in reversed(trail):
                pieces.append((int(chosen_holes[index]), int(chosen_masses[index])))
                index = parents[index]
            self.best = _Choice(miss, (*filled, *pieces))
        return True

    def _last_piece(self, left: Complexes, last: NDArray[np.intp]) -> tuple[float, int, tuple[int, int]] | None:
        """Return the miss, set and piece that beat the best so far, if any do."""
        holes, sizes = self.options.shape
        bound, found = self.best.miss - _DUST, None
        # The nearest piece, in any hole, is a floor under each set's miss. Try the sets from the lowest floor up.
        near = np.flatnonzero((np.abs(left) > self.masses[0] - bound) & (np.abs(left) < self.masses[-1] + bound))
        places = np.column_stack([left.real[near], left.imag[near]])
        floors = np.atleast_1d(self.tree.query(places, distance_upper_bound=max(bound, 0))[0])
        self.work += 4 * len(near)
        near, floors = near[floors < bound], floors[floors < bound]
        order, batch = np.argsort(floors), max(1, _LEAST_WORK // self.options.size)
        for start in range(0, len(order), batch):
            if floors[order[start]] >= bound or (start and self.work > _MOST_WORK):
                break
            sets = near[order[start : start + batch]]
            ends = left[sets, None, None] - self.options
            allowed = (np.arange(holes) > last[sets, None])[:, :, None] & (np.abs(1 - ends) <= self.cap)
            misses = np.where(allowed, np.abs(ends), np.inf)
            self.work += misses.size
            row, hole, mass = np.unravel_index(misses.argmin(), (len(sets), holes, sizes))
            if misses[row, hole, mass] < bound:
                bound = float(misses[row, hole, mass])
                found = bound, int(sets[row]), (int(hole), int(mass))
        return found
