"""Each turn's Fourier coefficients against shaft angle. A vector's size is zero to peak, and its angle a lag."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from balancing.signals.signal import Signal
from balancing.signals.tach import Turns
from balancing.vectors import Complexes, Flags

_BATCH = 65_536  # samples at a time, so that time and memory stay in proportion to the length
_LONGEST_GAP = 1 / 6  # of a turn


@dataclass(frozen=True)
class Tracked:
    by_turn: Complexes  # orders × turns
    sampled: Flags  # the turns that the channel covers without a gap

    def mean(self, order: int = 1) -> complex:
        """Return the vector. An eighth at each end is tapered, so that other tones leak in less."""
        values = self.by_turn[order - 1, self.sampled]
        places = (np.arange(len(values)) + 0.5) / len(values)
        return complex(np.average(values, weights=np.minimum(1, 8 * np.minimum(places, 1 - places))))

    def scatter(self) -> tuple[float, float]:
        """Return the RMS error of the 1X vector, and how far it wanders beyond what noise explains."""
        values = self.by_turn[0, self.sampled]
        blocks = np.array([block.mean() for block in np.array_split(values, min(8, len(values)))])
        spread = float(np.var(blocks, ddof=1))
        noise = float(np.mean(np.abs(np.diff(values)) ** 2)) / 2 * len(blocks) / len(values)
        return (1.1 * spread / len(blocks)) ** 0.5, max(0.0, spread - 4 * noise) ** 0.5


def track(signals: Sequence[Signal], turns: Turns, orders: int = 3) -> list[Tracked]:
    """Track several channels. Those that were sampled together share the work."""
    together: dict[tuple[float, float, int], list[int]] = {}
    for index, signal in enumerate(signals):
        together.setdefault((signal.start_s, signal.rate_hz, len(signal.values)), []).append(index)
    found: dict[int, Tracked] = {}
    for members in together.values():
        found |= zip(members, _track_together([signals[index] for index in members], turns, orders), strict=True)
    return [found[index] for index in range(len(signals))]


def _track_together(signals: list[Signal], turns: Turns, orders: int) -> Iterator[Tracked]:
    places = (turns.starts_s - signals[0].start_s) * signals[0].rate_hz
    firsts, lengths = np.ceil(places).astype(int), np.diff(places)
    inside = (firsts[:-1] >= 0) & (firsts[1:] <= len(signals[0].values)) & (lengths > 2 * orders)
    channels = [signal.even_values() for signal in signals]
    sums = np.zeros((len(channels), 1 + 2 * orders, len(turns)))
    for batch in _batches(firsts, inside):
        counts, span = np.diff(firsts[batch.start : batch.stop + 1]), slice(firsts[batch.start], firsts[batch.stop])
        offsets = firsts[batch] - span.start
        within = np.arange(span.start, span.stop) - np.repeat(places[batch], counts)
        angles = (within * np.repeat(2 * np.pi / lengths[batch], counts)).astype(np.float32)
        waves = [wave(order * angles) for order in range(1, orders + 1) for wave in (np.cos, np.sin)]
        for values, total in zip(channels, sums, strict=True):
            level = values[span].mean()
            centred = (values[span] - level).astype(np.float32)
            total[0, batch] = np.add.reduceat(centred, offsets) / counts + level
            total[1:, batch] = [np.add.reduceat(centred * wave, offsets) for wave in waves]
    for signal, total in zip(signals, sums, strict=True):
        by_turn = np.asarray((total[1::2] + 1j * total[2::2]) * (2 / lengths), complex)
        if inside.sum() > 2:
            # A drifting offset is a ramp in each turn, which would pass for every order.
            by_turn[:, inside] += 1j * np.gradient(total[0, inside]) / (np.pi * np.arange(1, orders + 1)[:, None])
        yield Tracked(by_turn, inside & ~_gapped(signal, turns))


def _batches(firsts: np.ndarray, inside: Flags) -> Iterator[slice]:
    turns = np.flatnonzero(inside)
    for group in np.split(turns, np.flatnonzero((np.diff(turns) > 1) | (np.diff(firsts[turns] // _BATCH) > 0)) + 1):
        if len(group):
            yield slice(group[0], group[-1] + 1)


def _gapped(signal: Signal, turns: Turns) -> Flags:
    if signal.times is None:
        return np.zeros(len(turns), bool)
    gaps = np.flatnonzero(
        np.diff(signal.times) > _LONGEST_GAP * np.interp(signal.times[1:], turns.starts_s[1:], np.diff(turns.starts_s))
    )
    begun, ended = (
        np.searchsorted(signal.times[gaps], turns.starts_s[1:]),
        np.searchsorted(signal.times[gaps + 1], turns.starts_s[:-1]),
    )
    return begun > ended
