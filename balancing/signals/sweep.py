"""A run-up or a coast-down: the 1X vector against speed, and the resonances in it."""

from dataclasses import dataclass

import numpy as np

from balancing.signals.orders import Tracked
from balancing.signals.tach import Turns
from balancing.vectors import Complexes, Floats

NEAR = 0.2  # of a resonance's speed


@dataclass(frozen=True)
class Sweep:
    rpm: Floats  # rising
    vectors: Complexes

    @classmethod
    def of(cls, tracked: Tracked, turns: Turns) -> "Sweep":
        """Average the turns in steps of speed, so that a steady stretch at either end counts once."""
        groups = [(turn, rpm) for turn, rpm in turns.groups(len(turns) // 2) if tracked.sampled[turn].all()]
        speeds = np.array([rpm for _, rpm in groups])
        vectors = np.array([tracked.by_turn[0, turn].mean() for turn, _ in groups])
        steps = np.round(np.log(speeds) / 0.015)
        return cls(*(np.array([each[steps == step].mean() for step in np.unique(steps)]) for each in (speeds, vectors)))

    def resonances(self) -> list[float]:
        """Return the speeds at which the amplitude peaks while the phase swings."""
        from scipy.signal import find_peaks

        sizes = np.abs(self.vectors)
        peaks, _ = find_peaks(sizes, height=0.15 * sizes.max(), prominence=0.25 * sizes)
        return [float(self.rpm[peak]) for peak in peaks if self.swing(self.rpm[peak], 0.15) >= 45]

    def swing(self, rpm: float, reach: float) -> float:
        """Return by how many degrees the lag grows across a speed."""
        near = self.vectors[np.abs(self.rpm / rpm - 1) <= reach]
        if len(near) < 3 or np.abs(near).min() < 0.05 * np.abs(self.vectors).max():
            return 0
        lags = np.unwrap(np.angle(near))
        return float(np.degrees(lags[-1] - lags[0]))
