"""A channel's averaged spectrum, and the broadband velocity in it."""

from dataclasses import dataclass

import numpy as np

from balancing.signals.signal import Signal
from balancing.units import Unit, amplitude_factor, integrations
from balancing.vectors import Floats

_HANN_WIDTH = 1.5  # lines that a tone's power spreads over


@dataclass(frozen=True)
class Spectrum:
    hz: Floats
    squares: Floats  # each line's share of the mean square

    @classmethod
    def of(cls, signal: Signal) -> "Spectrum":
        """Average overlapping stretches of about two seconds, under a Hann window."""
        values = signal.even_values()
        length = min(len(values), 2 ** int(np.clip(np.ceil(np.log2(2 * signal.rate_hz)), 8, 19)))
        window = np.hanning(length + 2)[1:-1]
        starts = np.linspace(0, len(values) - length, -(-2 * (len(values) - length) // length) + 1).astype(int)
        power = np.zeros(length // 2 + 1)
        for start in starts:
            stretch = values[start : start + length]
            power += np.abs(np.fft.rfft((stretch - stretch.mean()) * window)) ** 2
        return cls(
            np.linspace(0, length // 2 * signal.rate_hz / length, len(power)),
            2 * power / (len(starts) * length * (window**2).sum()),
        )

    def velocity_mm_s(self, unit: Unit, rpm: float) -> float | None:
        """Return the RMS velocity from 10 to 1000 Hz; from 2 Hz at 600 rpm and below. None for displacement."""
        at_1_hz = amplitude_factor((unit, "rms"), ("mm/s", "rms"), rpm=60)
        if at_1_hz is None or (steps := integrations(unit, "mm/s")) < 0:
            return None
        band = (self.hz >= max(self.hz[1], min(2 if rpm <= 600 else 10, rpm / 60 - 2 * self.hz[1]))) & (self.hz <= 1000)
        return at_1_hz * float(np.sqrt(np.sum(self.squares[band] / self.hz[band] ** (2 * steps))))

    def peaks(self, top_hz: float, count: int = 500) -> list[tuple[float, float]]:
        """Return amplitudes, zero to peak, thinned without losing a peak."""
        lines = np.array_split(np.flatnonzero(self.hz <= top_hz), count)
        highest = [group[self.squares[group].argmax()] for group in lines if len(group)]
        return [(float(self.hz[line]), float(np.sqrt(2 * _HANN_WIDTH * self.squares[line]))) for line in highest]
