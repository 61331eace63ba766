from dataclasses import dataclass

import numpy as np

from balancing.units import Unit
from balancing.vectors import Floats


@dataclass(frozen=True)
class Signal:
    """One channel. `rate_hz` is the mean rate; `times` are given only where the samples are unevenly spaced."""

    name: str
    values: Floats
    rate_hz: float
    start_s: float = 0
    times: Floats | None = None
    unit: Unit | None = None

    def time_at(self, positions: Floats) -> Floats:
        """Return the times of positions between samples."""
        if self.times is None:
            return self.start_s + positions / self.rate_hz
        return np.interp(positions, np.arange(len(self.times)), self.times)

    def even_values(self) -> Floats:
        if self.times is None:
            return self.values
        return np.interp(self.start_s + np.arange(len(self.values)) / self.rate_hz, self.times, self.values)
