"""Finds the edges in a tach channel, whatever shape its pulses have been given on the way."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from balancing.signals.signal import Signal
from balancing.vectors import Floats

Edge = Literal["rising", "falling"]
Shape = Literal["plain", "drooping", "pickup"]

_MARGIN = 0.15  # of the swing: the hysteresis
_DWELLS = 0.4  # the share of samples near the middle from which a channel rests there; a sine has 0.19
_STEEPER = 1.35  # a pickup's swing through zero, against its lobes' outer sides
_SLACK = 0.25  # of a turn's steepest rise; an edge on a gentler slope is in doubt
_CHECKED_TURNS = 40


@dataclass(frozen=True)
class Edges:
    times_s: Floats
    shape: Shape = "plain"
    doubtful: bool = False


def find_edges(tach: Signal, edge: Edge) -> Edges:
    """A pulse is timed at the middle of its swing. Where the channel rests near that middle, at its steepest."""
    values = tach.values if edge == "rising" else -tach.values
    low, high = _swing(values)
    middle, margin = (low + high) / 2, _MARGIN * (high - low)
    places = _crossings(values, middle, margin)
    sample = values[:: len(values) // 50_000 + 1]
    resting = sample[np.abs(sample - middle) < margin]
    dwells = len(resting) > _DWELLS * len(sample)
    if not dwells and not _is_slack(values, places):
        return Edges(tach.time_at(places))
    rest = float(np.median(resting)) if dwells else middle
    if dwells and (swings := _pickup_swings(values - rest, high - rest, rest - low)) is not None:
        return Edges(tach.time_at(swings), "pickup")
    places = _steps(values, high - rest)
    return Edges(tach.time_at(places), "drooping", _is_slack(values, places))


def _swing(values: Floats) -> tuple[float, float]:
    """Return the swing that most stretches reach, so that one spike does not set it. With few pulses, the whole."""
    stretches = np.unique(np.linspace(0, len(values), 7, endpoint=False).astype(int))
    tops, bottoms = np.maximum.reduceat(values, stretches), np.minimum.reduceat(values, stretches)
    low, high = float(np.median(bottoms)), float(np.median(tops))
    if high - low < 0.15 * (tops.max() - bottoms.min()):
        return float(bottoms.min()), float(tops.max())
    return low, high


def _crossings(values: Floats, level: float, margin: float) -> Floats:
    """Return the places between samples at which the values rise through a level, with hysteresis against noise."""
    above = values > level
    starts = np.concatenate([[0], np.flatnonzero(above[1:] != above[:-1]) + 1])
    reached = np.where(
        above[starts],
        np.maximum.reduceat(values, starts) > level + margin,
        np.minimum.reduceat(values, starts) < level - margin,
    )
    firm = np.flatnonzero(reached)
    rises = np.flatnonzero(~above[starts[firm[:-1]]] & above[starts[firm[1:]]])
    # A noisy edge crosses several times: take the middle of its first and last crossing.
    first, last = starts[firm[rises] + 1], starts[firm[rises + 1]]
    return (_between(values, first, level) + _between(values, last, level)) / 2


def _between(values: Floats, after: np.ndarray, level: float) -> Floats:
    return np.asarray(after - (values[after] - level) / (values[after] - values[after - 1]), float)


def _rises(values: Floats, size: float) -> tuple[int, Floats]:
    """Return the fewest samples, in powers of two, over which the values rise by half of a size; and those rises."""
    span = 1
    while _swing(rises := values[span:] - values[:-span])[1] < size / 2 and 8 * span < len(values):
        span *= 2
    return span, rises


def _steps(values: Floats, height: float) -> Floats:
    """A coupling capacitor lets each level sag, but passes each step: the edges are half way up the steps."""
    rises = _rises(values, height)[1]
    step = _swing(rises)[1]
    steepest = np.flatnonzero(rises >= 0.7 * step)
    if not len(steepest):
        return np.zeros(0)
    return _crossings(values, float(np.median(values[steepest] + rises[steepest] / 2)), 0.3 * step)


def _pickup_swings(values: Floats, height: float, depth: float) -> Floats | None:
    """A magnetic pickup gives two lobes, and swings through zero between them as the mark's middle passes."""
    if min(height, depth) < 0.4 * max(height, depth):
        return None
    span = min(_rises(each, height)[0] for each in (values, -values))
    fall, rise = np.abs(_swing(values[span:] - values[:-span]))
    if max(fall, rise) < _STEEPER * min(fall, rise):
        return None
    values, height = (values, height) if rise > fall else (-values, depth)
    lobes, below = _crossings(values, height / 2, 0.2 * height), np.flatnonzero(values <= 0)
    before = np.searchsorted(below, lobes) - 1
    return _between(values, below[before[before >= 0]] + 1, 0)


def _is_slack(values: Floats, places: Floats) -> bool:
    """Whether edges lie where the channel hardly rises, though it rises steeply elsewhere in the turn."""
    marks = places.astype(int)
    if len(marks) < 4:
        return False
    shares = []
    for turn in np.unique(np.linspace(1, len(marks) - 2, _CHECKED_TURNS).astype(int)):
        span = max(1, (marks[turn + 1] - marks[turn]) // 100)
        first = max(marks[turn] - span, 0)
        stretch = values[first : marks[turn + 1] + 1]
        rises = stretch[2 * span :] - stretch[: -2 * span]
        if len(rises) > 2 and rises.max() > 0:
            shares.append(rises[:2].max() / rises.max())
    return bool(shares) and float(np.quantile(shares, 0.3)) < _SLACK
