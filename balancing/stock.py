"""Makes a weight from the masses at hand, one to a hole.

The search tries one piece, then two, and so on. For each count it builds the sets hole by hole, nearest
hole first, and drops a set as soon as the holes left cannot bring it near enough. That is exact. Where it
would hold too many sets, the nearest holes are filled first and only the rest is searched. Work is counted,
so the time is bounded and the answer never depends on the clock.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from balancing.placing import Piece
from balancing.vectors import Complexes, Floats

_OPPOSING = 1.5  # pieces that weigh more than this times their weight pull too much against each other
_MISS_WEIGHS = 2  # among sets that come close enough, a gram of miss counts as much as two grams of mass

_MOST_SETS = 100_000  # held at once
_MOST_WORK = 400_000  # sets looked at in all
_LEAST_WORK = 20_000  # what one pass is charged at least
_DUST = 1e-9


@dataclass(frozen=True)
class _Choice:
    miss: float
    pieces: tuple[tuple[int, int], ...]  # hole, mass
    burden: float = math.inf  # of one that comes close enough: its mass and its miss


def from_stock(
    weight: complex, holes: Sequence[float], stock_g: Sequence[float], slack_g: float, cap_g: float = math.inf
) -> list[Piece]:
    """Return the fewest pieces that come within `slack_g` of the weight, and of those the lightest.

    Failing that, return the fewest that come about as near as any. Pieces oppose one another only where
    the others miss by far. Their resultant stays within the cap.

    >>> from_stock(10 + 5j, holes=[0, 90, 180, 270], stock_g=[5, 10], slack_g=0.4)
    [Piece(mass_g=10.0, angle_deg=0), Piece(mass_g=5.0, angle_deg=90)]
    """
    if not weight or not holes:
        return []
    # Turned and scaled so that the weight is 1, with the holes nearest to it first.
    size, masses = abs(weight), np.unique(np.array(stock_g, float))
    directions = np.exp(1j * (np.radians(holes) - np.angle(weight)))
    order = np.argsort(-directions.real.round(12), kind="stable")
    along, slack = int((directions.real > _DUST).sum()), slack_g / size

    def search(holes: int, pieces: int, heaviest: float) -> _Choice:
        return _Search(directions[order[:holes]], masses / size, cap_g / size, slack, heaviest).run(pieces)

    choice = search(along, along, _OPPOSING) if along else _Choice(1.0, ())
    if choice.miss > 2 * slack:
        opposed = search(len(holes), max(len(choice.pieces), math.ceil(2 * size / masses[-1])) + 1, math.inf)
        choice = opposed if opposed.miss <= choice.miss / 2 else choice
    pieces = [Piece(float(masses[mass]), holes[order[hole]]) for hole, mass in choice.pieces]
    return sorted(pieces, key=lambda piece: piece.angle_deg)


class _Search:
    def __init__(self, directions: Complexes, masses: Floats, cap: float, slack: float, heaviest: float) -> None:
        self.masses, self.cap, self.slack, self.heaviest = masses, cap * (1 + _DUST), slack, heaviest
        self.options = directions[:, None] * masses  # hole × mass
        # reach[h] is the furthest that one piece in each of the first h holes goes towards the weight.
        self.reach = np.concatenate([[0], np.cumsum(self.options.real.max(axis=1))])
        self.best = _Choice(1.0, ())
        self.work = 0

    @property
    def bound(self) -> float:
        """The miss within which a set is still of interest."""
        return max(self.best.miss, self.slack)

    def run(self, most: int) -> _Choice:
        holes = len(self.options)
        useful = int((self.options[:, 0].real > _DUST).sum())
        fewest = max(1, min(useful, most, int(np.searchsorted(self.reach[: useful + 1], 1 - self.slack))))
        free, spare = 12, 4  # with the work used up, a few more counts still get a small search
        nearest = [self.best]
        # Too few pieces cannot come close enough, but they may still come about as near as more.
        for count in [*range(max(1, fewest - 1), min(holes, most) + 1), *range(fewest - 2, 0, -1)]:
            spare -= self.work > _MOST_WORK
            if spare < 0 or self.best.miss <= self.slack:
                break
            self._complete(self._filled(count - 1), 1)
            while not self._complete(self._filled(count - min(free, count)), min(free, count)):
                free = min(free, count) - 1
            nearest.append(self.best)
        if self.best.miss <= self.slack:
            return self.best
        near = [each for each in nearest if each.miss <= self.best.miss + self.slack / 2]
        return min(near, key=lambda each: len(each.pieces))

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
        gross = np.array([sum(self.masses[mass] for _, mass in filled)], float)
        trail = []
        self.work += _LEAST_WORK
        for remaining in range(count - 1, 0, -1):
            # The holes that each set may take next: those after its last, from which it can still get there.
            onward = self.reach[remaining + 1 :] - self.reach[: holes - remaining]
            ends = np.searchsorted(-onward, self.bound - left.real + _DUST)
            widths = np.maximum(ends - last - 1, 0)
            if widths.sum() * sizes > (_MOST_SETS if self.work <= _MOST_WORK else _LEAST_WORK):
                return False
            parent = np.repeat(np.arange(len(left)), widths)
            hole = np.arange(len(parent)) - np.repeat(np.cumsum(widths) - widths - last - 1, widths)
            grown = left[parent, None] - self.options[hole]
            self.work += grown.size
            ahead = self.reach[hole + 1 + remaining] - self.reach[hole + 1]
            alive = grown.real - ahead[:, None] < self.bound
            alive &= np.abs(grown) - remaining * self.masses[-1] < self.bound
            alive &= gross[parent, None] + self.masses < self.heaviest
            rows, mass = np.nonzero(alive)
            left, last, gross = grown[rows, mass], hole[rows], gross[parent[rows]] + self.masses[mass]
            trail.append((parent[rows], last, mass))
        if found := self._last_piece(left, last, gross):
            index, choice = found
            pieces = list(choice.pieces)
            for parents, chosen_holes, chosen_masses in reversed(trail):
                pieces.append((int(chosen_holes[index]), int(chosen_masses[index])))
                index = parents[index]
            self.best = replace(choice, pieces=(*filled, *pieces))
        return True

    def _last_piece(self, left: Complexes, last: NDArray[np.intp], gross: Floats) -> tuple[int, _Choice] | None:
        """Return the set, and the one piece more for it, that beat the best so far, if any do."""
        holes, sizes = self.options.shape
        best, found = self.best, None
        # No piece brings a set nearer than the mass that is nearest to what it lacks. Try the likeliest sets first.
        floors = np.abs(np.abs(left)[:, None] - self.masses).min(axis=1)
        near = np.flatnonzero(floors < self.bound)
        near = near[np.argsort(gross[near] + np.abs(left[near]), kind="stable")]
        batch = max(1, _LEAST_WORK // self.options.size)
        for start in range(0, len(near), batch):
            sets = near[start : start + batch]
            if gross[sets[0]] + abs(left[sets[0]]) >= best.burden or (start and self.work > _MOST_WORK):
                break
            ends = left[sets, None, None] - self.options
            allowed = (np.arange(holes) > last[sets, None])[:, :, None] & (np.abs(1 - ends) <= self.cap)
            totals = gross[sets, None, None] + self.masses
            misses = np.where(allowed & (totals <= self.heaviest), np.abs(ends), np.inf)
            burdens = np.where(misses <= self.slack, totals + _MISS_WEIGHS * misses, np.inf)
            self.work += misses.size
            pick = burdens.argmin() if np.isfinite(burdens).any() else misses.argmin()
            row, hole, mass = place = np.unravel_index(pick, (len(sets), holes, sizes))
            if (burdens[place], misses[place] + _DUST) < (best.burden, best.miss):
                best = _Choice(float(misses[place]), ((int(hole), int(mass)),), float(burdens[place]))
                found = int(sets[row]), best
        return found
