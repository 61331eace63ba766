"""Chooses which of a plane's pieces come off, and which go on, to change its unbalance by a given weight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from balancing.job.fitting import Mounting, Precision
from balancing.ledger import without
from balancing.placing import Piece, combine
from balancing.sheet.parts import LedgerPiece, Weight

_HANDLING = 0.2  # what it costs to take a piece off or fit one, where leaving one more on the rotor costs 1
_MOST_LOOSE = 48  # of a plane's pieces, the lightest so many may come off
_EVERY_CHOICE = 8  # up to so many loose pieces, every choice of them is weighed
_MOST_TRIED = 24
_SHRINKING = (1, 0.99, 0.97, 0.93, 0.85, 0.7, 0.5)  # of the cap, until the pieces keep within it


@dataclass(frozen=True)
class Refit:
    off: list[Weight]
    on: list[Piece]
    miss_g: float
    over_cap: bool = False


@dataclass(frozen=True)
class Order:
    """What is asked of a plane. Its cap holds the job's own correction, and the mass of each older piece that stays."""

    mounting: Mounting
    change: complex
    there: Sequence[Weight]  # older pieces are LedgerPieces
    loose: Sequence[Weight]  # those of them that may come off
    precision: Precision
    tidy: bool = True  # leave the fewest pieces on the rotor; or else handle the fewest
    most_handled_g: float = math.inf  # the root sum of squares of all that is moved, since each piece brings its error


def refit(order: Order) -> Refit:
    """Return the cheapest way that comes close enough, or else that comes about as near as any."""
    slack = order.precision.slack_g
    loose = sorted(order.loose, key=lambda each: abs(each.mass_g))[:_MOST_LOOSE]
    choices = sorted(((_least_cost(order, off), off) for off in _choices(loose)), key=lambda each: each[0])
    # Whatever else is tried, so is taking nothing off, and taking all off.
    tried: list[tuple[float, Refit]] = []
    best = math.inf
    for place, (least, off) in enumerate(choices):
        if least >= best:
            break
        if place < _MOST_TRIED or len(off) in (0, len(loose)):
            way = _after_taking_off(order, off)
            tried.append((_cost(order, off, [each.mass_g for each in way.on]), way))
            if way.miss_g <= slack and not way.over_cap:
                best = min(best, tried[-1][0])
    allowed = [each for each in tried if not each[1].over_cap] or tried
    nearest = min(way.miss_g for _, way in allowed)
    enough = slack if nearest <= slack else nearest + slack
    return min((each for each in allowed if each[1].miss_g <= enough), key=lambda each: (each[0], each[1].miss_g))[1]


def _choices(loose: list[Weight]) -> Iterator[list[Weight]]:
    count = len(loose)
    if count <= _EVERY_CHOICE:
        for size in range(count + 1):
            yield from map(list, combinations(loose, size))
        return
    yield from (loose[:size] for size in range(count + 1))
    yield from ([each] for each in loose[1:])
    yield from (loose[:index] + loose[index + 1 :] for index in range(count - 1))


def _cost(order: Order, off: Sequence[Weight], masses: Sequence[float]) -> float:
    moved = [*(abs(order.mounting.grams(each)) for each in off), *masses]
    handled, left = len(moved), len(order.there) - len(off) + len(masses)
    rough = bool(off) and math.hypot(*moved) > order.most_handled_g
    return 100 * rough + (left + _HANDLING * handled if order.tidy else handled + _HANDLING * left)


def _least_cost(order: Order, off: list[Weight]) -> float:
    """Return a floor under the cost of any way that takes these pieces off and comes close enough."""
    mounting = order.mounting
    lacking = abs(order.change + mounting.net(off)) - order.precision.slack_g
    if lacking <= 0:
        return _cost(order, off, [])
    count = min(math.ceil(lacking / max(mounting.stock_g, default=min(lacking, mounting.most_piece_g))), 360)
    return _cost(order, off, [lacking / max(count, 2)] * count)


def _after_taking_off(order: Order, off: list[Weight]) -> Refit:
    mounting, kept = order.mounting, without(order.there, off)
    wanted = order.change + mounting.net(off)
    room = max(0, mounting.cap_g - sum(mounting.load_g(each) for each in kept if isinstance(each, LedgerPiece)))
    own = mounting.net([each for each in kept if not isinstance(each, LedgerPiece)])
    whole = own + wanted
    for share in _SHRINKING if room else ():
        aim = whole * min(1, share * room / abs(whole)) - own if whole else wanted
        pieces = mounting.make(aim, kept, order.precision, math.inf if own else room)
        # A piece that comes off only to go on again has not left room under the cap.
        swaps_like_for_like = len(without(off, map(mounting.weight, pieces))) < len(off)
        if abs(own + combine(pieces)) <= room * (1 + 1e-9) and not swaps_like_for_like:
            return Refit(off, pieces, abs(combine(pieces) - wanted))
    return Refit(off, [], abs(wanted), over_cap=abs(own) > room * (1 + 1e-9))
