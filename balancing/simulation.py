"""Simulated machines, for the demo, the tests and the benchmarks. Nothing that solves a job uses this."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from balancing.vectors import Complexes, polar, vector


@dataclass(frozen=True)
class World:
    """How far simulated machines stray from the linear model. Spreads are relative RMS vector errors."""

    sister: float = 0.1
    visit: float = 0.05
    reading: float = 0.025
    floor: float = 0.06  # in the readings' own unit
    fitting: float = 0.025
    stiffening: float = 0.0  # the share of the response lost at an amplitude of 10


def stray(rng: np.random.Generator, values: Complexes, spread: float) -> Complexes:
    """Return the values, each off by a random vector of this relative size."""
    return values * (1 + spread * random_vectors(rng, *values.shape))


def random_vectors(rng: np.random.Generator, *shape: int) -> Complexes:
    """Return vectors with an RMS size of 1."""
    return np.sqrt(rng.exponential(size=shape)) * np.exp(1j * rng.uniform(0, 2 * np.pi, shape))


def design(rng: np.random.Generator, points: int, planes: int, per_gram: float = 0.15) -> Complexes:
    """Return a machine type's coefficients. Each point answers most to one plane."""
    nearest = np.arange(points)[:, None] % planes == np.arange(planes)
    sizes = np.where(nearest, rng.uniform(0.8, 1.2, nearest.shape), rng.uniform(0.1, 0.5, nearest.shape))
    return per_gram * sizes * np.exp(1j * rng.uniform(0, 2 * np.pi, nearest.shape))


@dataclass
class SimulatedRotor:
    """One machine on one day. Phase is a lag, and angles run against rotation."""

    rng: np.random.Generator
    world: World
    coefficients: Complexes  # for a gram
    unbalance: Complexes  # in grams
    planes: list[str]
    points: list[str]
    rpm: float = 1480

    @classmethod
    def found_at(cls, level: float, rng: np.random.Generator, world: World, machine: Complexes) -> "SimulatedRotor":
        """Return a machine on a new visit, with an unbalance that makes its worst point read `level`."""
        coefficients, unbalance = stray(rng, machine, world.visit), random_vectors(rng, machine.shape[1])
        points, planes = (
            [f"{letter}{index + 1}" for index in range(count)]
            for letter, count in zip("SP", machine.shape, strict=True)
        )
        return cls(rng, world, coefficients, unbalance * level / np.abs(coefficients @ unbalance).max(), planes, points)

    def net(self, weights: list[dict[str, Any]]) -> Complexes:
        return np.array(
            [
                sum(vector(each["mass_g"], each["angle_deg"]) for each in weights if each["plane"] == name)
                for name in self.planes
            ],
            complex,
        )

    def weights(self, grams: Complexes) -> list[dict[str, Any]]:
        pairs = zip(self.planes, map(polar, grams), strict=True)
        return [{"plane": name, "mass_g": mass, "angle_deg": angle} for name, (mass, angle) in pairs if mass]

    def vibration(self, grams: Complexes) -> Complexes:
        """Start the machine with these weights on, and return what the instrument shows."""
        world = self.world
        true = self.coefficients @ (self.unbalance + stray(self.rng, grams, world.fitting))
        true = true / (1 + world.stiffening * np.abs(true) / 10)
        return stray(self.rng, true, world.reading) + world.floor * random_vectors(self.rng, len(true))

    def readings(self, grams: Complexes) -> list[dict[str, Any]]:
        pairs = zip(self.points, map(polar, self.vibration(grams)), strict=True)
        return [{"point": name, "amplitude": amplitude, "phase_deg": phase} for name, (amplitude, phase) in pairs]

    def run(self, weights: list[dict[str, Any]], really: Complexes | None = None) -> dict[str, Any]:
        """Return a run that records these weights. With `really`, others were on the rotor."""
        return {
            "rpm": self.rpm,
            "weights": weights,
            "readings": self.readings(self.net(weights) if really is None else really),
        }

    def sheet(self, **fields: Any) -> dict[str, Any]:
        """Return a sheet that describes the machine."""
        setup = {"unit": "mm/s", "detection": "rms", "phase": "lag", "weight_angles": "against_rotation"}
        return {
            "rotor": {"mass_kg": 95, "service_rpm": self.rpm, "grade": 6.3},
            "planes": [{"name": name, "radius_mm": 350} for name in self.planes],
            "setup": {"points": [{"name": name} for name in self.points], **setup},
            **fields,
        }
