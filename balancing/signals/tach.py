"""Finds the turns in a tach channel, despite missing and stray pulses."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from balancing.vectors import Floats

LEAST_SAMPLES_PER_TURN = 7  # so that 3X is still below half the sample rate

_NEAR = 0.12  # of a turn: how far from its expected time a pulse may come
_MOST_MISSING = 8  # pulses in a row
_NEAR_REST = 1.12  # times the next turn: so long a turn is not even enough to measure by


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


def find_turns(edges: Floats, rate_hz: float) -> Turns | None:
    """Return the turns, or None if the edges show no one pulse to a turn."""
    edges = edges[_from_rest(np.diff(edges)) : len(edges) - _from_rest(np.diff(edges)[::-1])]
    gaps = np.diff(edges)
    if len(gaps) < 2 or np.median(gaps) * rate_hz < LEAST_SAMPLES_PER_TURN:
        return None
    jitter = 1.1 / rate_hz
    changes, slack = np.diff(gaps), 0.02 * gaps[1:] + jitter
    ramps = len(changes) > 2 and (np.abs(np.diff(changes)) <= slack[1:]).all()
    if (np.abs(changes) <= slack).all() or (ramps and (np.abs(changes) <= _NEAR * gaps[1:] + jitter).all()):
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


def _from_rest(gaps: Floats) -> int:
    """Return how many turns at the start are those of a rotor that has only just begun to move."""
    shorter = gaps[:-1] / np.maximum(gaps[1:], 1e-12)
    if len(shorter) < 6 or not (shorter[:3] > 1.04).all():
        return 0
    return int(np.append(shorter > _NEAR_REST, False).argmin())


def _follow(edges: list[float], start: int, period: float, jitter: float) -> list[tuple[int, float]]:
    pulses, growth = [(0, edges[start])], 0.0
    while True:
        turn, time = pulses[-1]
        for ahead in range(1, _MOST_MISSING + 2):
            length = period + growth * (ahead + 1) / 2
            expected = time + ahead * length
            place = bisect_left(edges, expected)
            nearest = min(edges[max(place - 1, 0) : place + 1], key=lambda each: abs(each - expected))
            if abs(nearest - expected) <= _NEAR * period + jitter and nearest > time:
                pulses.append((turn + ahead, nearest))
                miss = (nearest - expected) / ahead
                period, growth = period + ahead * growth + miss / 2, growth + miss / 8
                break
        else:
            return pulses


def _without_outliers(numbers: Floats, times: Floats, jitter: float) -> tuple[Floats, Floats]:
    """Drop a pulse that sits off the line between its neighbours: a stray one, close to a true one's place."""
    if len(times) < 5:
        return numbers, times
    periods = (times[2:] - times[:-2]) / (numbers[2:] - numbers[:-2])
    late = times[1:-1] - times[:-2] - periods * (numbers[1:-1] - numbers[:-2])
    off, beside = np.abs(late), np.array([np.append(late[1:], 0), np.append(0, late[:-1])])
    # A stray pulse puts its neighbours off the other way. A changing speed puts them off alike.
    worst = (off >= np.abs(beside).max(axis=0)) & (late * beside.sum(axis=0) <= 0)
    kept = np.concatenate([[True], ~(worst & (off > 0.02 * periods + jitter + 4 * np.median(off))), [True]])
    return numbers[kept], times[kept]
