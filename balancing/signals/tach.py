"""Finds the turns in a tach channel, despite missing and stray pulses."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from balancing.signals.signal import Signal
from balancing.vectors import Floats

Edge = Literal["rising", "falling"]

LEAST_SAMPLES_PER_TURN = 7  # so that 3X is still below half the sample rate

_NEAR = 0.12  # of a turn: how far from its expected time a pulse may come
_MOST_MISSING = 8  # pulses in a row


@dataclass(frozen=True)
class Turns:
    starts_s: Floats  # of each turn, and then the end of the last
    missing: int = 0
    stray: int = 0

    def __len__(self) -> int:
        return len(self.starts_s) - 1

    @property
    def rpm(self) -> float:
        return float(60 * len(self) / (self.starts_s[-1] - self.starts_s[0]))

    def groups(self, count: int) -> list[tuple[slice, float]]:
        """Return about so many runs of turns, each with its speed."""
        ends = np.linspace(0, len(self), max(1, min(count, len(self))) + 1).round().astype(int)
        speeds = 60 * np.diff(ends) / np.diff(self.starts_s[ends])
        return [(slice(first, last), float(rpm)) for first, last, rpm in zip(ends, ends[1:], speeds, strict=False)]


def find_edges(tach: Signal, edge: Edge) -> Floats:
    """Return the times at which the channel crosses the middle of its swing, with hysteresis against noise."""
    values = tach.values if edge == "rising" else -tach.values
    # The swing that most stretches reach, so that one spike does not set it. With few pulses, the whole swing.
    stretches = np.unique(np.linspace(0, len(values), 7, endpoint=False).astype(int))
    tops, bottoms = np.maximum.reduceat(values, stretches), np.minimum.reduceat(values, stretches)
    low, high = np.median(bottoms), np.median(tops)
    if high - low < 0.15 * (tops.max() - bottoms.min()):
        low, high = bottoms.min(), tops.max()
    middle, margin = (low + high) / 2, 0.15 * (high - low)
    above = values > middle
    starts = np.concatenate([[0], np.flatnonzero(above[1:] != above[:-1]) + 1])
    reached = np.where(
        above[starts],
        np.maximum.reduceat(values, starts) > middle + margin,
        np.minimum.reduceat(values, starts) < middle - margin,
    )
    firm = np.flatnonzero(reached)
    rises = np.flatnonzero(~above[starts[firm[:-1]]] & above[starts[firm[1:]]])

    def crossing(after: np.ndarray) -> Floats:
        return after - (values[after] - middle) / (values[after] - values[after - 1])

    # A noisy edge crosses several times: take the middle of its first and last crossing.
    return tach.time_at((crossing(starts[firm[rises] + 1]) + crossing(starts[firm[rises + 1]])) / 2)


def find_turns(edges: Floats, rate_hz: float) -> Turns | None:
    """Return the turns, or None if the edges show no one pulse to a turn."""
    gaps = np.diff(edges)
    if len(gaps) < 2 or np.median(gaps) * rate_hz < LEAST_SAMPLES_PER_TURN:
        return None
    jitter = 1.1 / rate_hz
    if (np.abs(np.diff(gaps)) <= 0.02 * gaps[1:] + jitter).all():
        return Turns(edges)

    # Start where the most gaps in a row agree, and follow the pulses outwards from there.
    usual = np.median(sliding_window_view(np.pad(gaps, 7, mode="reflect"), 15), axis=1)
    sound = (np.abs(np.diff(gaps)) <= 0.05 * gaps[1:] + jitter) & (np.abs(gaps / usual - 1)[1:] < 0.2)
    breaks = np.flatnonzero(~np.concatenate([[False], sound, [False]]))
    longest = int(np.diff(breaks).argmax())
    if np.diff(breaks)[longest] < 2:
        return None
    seed = int(breaks[longest] + breaks[longest + 1]) // 2
    back = _follow((-edges[::-1]).tolist(), len(edges) - 1 - seed, gaps[seed], jitter)
    pulses = [(-turn, -time) for turn, time in back[:0:-1]] + _follow(edges.tolist(), seed, gaps[seed], jitter)
    numbers, times = np.array(pulses).T
    numbers, times = _without_outliers(numbers, times, jitter)
    count, within = int(numbers[-1] - numbers[0]), int(((edges >= times[0]) & (edges <= times[-1])).sum())
    if len(times) < max(3, 0.5 * len(edges), 0.6 * count):
        return None
    return Turns(
        np.interp(numbers[0] + np.arange(count + 1), numbers, times), count + 1 - len(times), within - len(times)
    )


def _follow(edges: list[float], start: int, period: float, jitter: float) -> list[tuple[int, float]]:
    pulses = [(0, edges[start])]
    while True:
        turn, time = pulses[-1]
        for ahead in range(1, _MOST_MISSING + 2):
            expected = time + ahead * period
            place = bisect_left(edges, expected)
            nearest = min(edges[max(place - 1, 0) : place + 1], key=lambda each: abs(each - expected))
            if abs(nearest - expected) <= _NEAR * period + jitter:
                pulses.append((turn + ahead, nearest))
                period += ((nearest - time) / ahead - period) / 3
                break
        else:
            return pulses


def _without_outliers(numbers: Floats, times: Floats, jitter: float) -> tuple[Floats, Floats]:
    """Drop a pulse that sits off the line between its neighbours: a stray one, close to a true one's place."""
    if len(times) < 5:
        return numbers, times
    periods = (times[2:] - times[:-2]) / (numbers[2:] - numbers[:-2])
    off = np.abs(times[1:-1] - times[:-2] - periods * (numbers[1:-1] - numbers[:-2]))
    worst = off >= np.maximum(np.append(off[1:], 0), np.append(0, off[:-1]))
    kept = np.concatenate([[True], ~(worst & (off > 0.02 * periods + jitter + 4 * np.median(off))), [True]])
    return numbers[kept], times[kept]
