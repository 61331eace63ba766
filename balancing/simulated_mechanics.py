"""A simulated machine that obeys mechanics: two discs on a bending shaft, between two sprung pedestals.

It is for the tests and the benchmarks. It has four modes, where the model that carries coefficients has one.
"""

from dataclasses import dataclass, replace

import numpy as np

from balancing.vectors import Complexes

SERVICE_RPM, RADIUS_M, ROTOR_KG = 1480, 0.35, 95

_PEDESTAL_KG = 30


@dataclass(frozen=True)
class SprungMachine:
    """Places are shares of the bearing span. Frequencies are multiples of the service speed."""

    discs: tuple[float, float] = (0.2, 0.8)
    supports: tuple[float, float] = (2.4, 2.4)  # at which each pedestal would bounce, under half the rotor
    bending: float = 4  # at which the shaft would whirl between rigid bearings
    loss: float = 0.12  # of the supports' springs
    tach_deg: float = 0  # from the top, with rotation; the sensors stand at the top

    @classmethod
    def designed(cls, rng: np.random.Generator) -> "SprungMachine":
        """Return a new type. Three in ten stand on isolators, and so run above their resonances."""
        bounce = rng.uniform(0.18, 0.3) if rng.random() < 0.3 else rng.uniform(1.9, 3.2)
        return cls(
            discs=(rng.uniform(0.1, 0.3), rng.uniform(0.7, 0.9)),
            supports=(bounce * rng.uniform(0.88, 1), bounce * rng.uniform(1, 1.12)),
            bending=rng.uniform(3.5, 7),
            loss=rng.uniform(0.06, 0.2),
            tach_deg=rng.uniform(0, 360),
        )

    def installed(self, rng: np.random.Generator, tach_spread_deg: float) -> "SprungMachine":
        """Return one more of this type, on a foundation of its own."""
        first, second = np.array(self.supports) * rng.lognormal(0, 0.09) * rng.lognormal(0, 0.03, 2)
        return replace(self, supports=(first, second), tach_deg=rng.normal(self.tach_deg, tach_spread_deg))

    def coefficients(self, rpm: float = SERVICE_RPM) -> Complexes:
        """Return each pedestal's velocity in mm/s RMS, as a lag, for a gram on each disc.

        Far above every resonance but the shaft's, the machine whirls about its centre of mass:

        >>> free = SprungMachine(supports=(1e-3, 1e-3), bending=1e3)
        >>> micrometres = abs(free.coefficients().sum()) / 2 * 2**0.5 / (1480 * np.pi / 30) * 1000
        >>> round(float(micrometres), 2), round(2 * 350 / (95 + 2 * 30), 2)
        (4.52, 4.52)
        """
        ratio, omega = rpm / SERVICE_RPM, rpm * np.pi / 30
        masses = np.diag([ROTOR_KG / 2, ROTOR_KG / 2, _PEDESTAL_KG, _PEDESTAL_KG])
        springs = (ROTOR_KG / 2 + _PEDESTAL_KG) * np.array(self.supports) ** 2 * (1 + 1j * self.loss)
        stiffness = self._shaft() + np.diag([0, 0, *springs])
        metres = np.linalg.inv(stiffness - ratio**2 * masses)[2:, :2] * ratio**2 * RADIUS_M / 1000
        velocity = 1j * omega * metres * 1000 / np.sqrt(2)
        return np.asarray(velocity.conj() * np.exp(-1j * np.radians(self.tach_deg)), complex)

    def _shaft(self) -> Complexes:
        """Return its stiffness between the two discs and the two pedestals, from a simply supported beam's sag."""
        places = np.array(self.discs)
        near, far = np.minimum.outer(places, places), 1 - np.maximum.outer(places, places)
        sag = near * far * (1 - near**2 - far**2)
        sag /= np.linalg.eigvalsh(sag)[-1] * ROTOR_KG / 2 * self.bending**2
        bends = np.column_stack([np.eye(2), places - 1, -places])
        return np.asarray(bends.T @ np.linalg.inv(sag) @ bends, complex)
