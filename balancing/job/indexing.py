"""Tells the tooling's error from the rotor's unbalance. A reading is T + R·e^(iθ), with the rotor turned by θ."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from balancing.vectors import Complexes, Floats

LEAST_TURN_DEG = 30  # between two runs; with less, the tooling's part would be mostly noise
REMOUNTING = 0.1  # the share of a stored error by which the next rotor's is taken to differ
SAME_SPEED = 0.05  # up to which a stored error holds

_LEAST_SPREAD = 0.999 * (1 - np.cos(np.radians(LEAST_TURN_DEG)))


@dataclass(frozen=True)
class ToolingError:
    """Each row's T."""

    vectors: Complexes
    variance: Floats
    source: Literal["runs", "stored"] = "runs"
    misfit: float = 0  # χ² for each spare reading, where there were more indexes than it takes


def tooling_error(readings: Complexes, variance: Floats, states: list[int], turns: Complexes) -> ToolingError | None:
    """Return T by least squares, or None if the runs do not tell it.

    Runs with the same number in `states` differ only by the turn. An infinite variance marks a row not read.

    >>> readings = np.array([[5 + 1j], [-1 - 1j]])
    >>> tooling_error(readings, np.ones((2, 1)), [0, 0], np.array([1, -1 + 0j])).vectors.real
    array([2.])
    """
    measured, back = np.isfinite(variance), turns.conj()[:, None]
    read, trust = measured.any(axis=0), 1 / variance

    def centred(values: Complexes, weights: Floats) -> Complexes:
        """Return each run's value less the mean of its state's."""
        alike = np.equal.outer(states, states)
        return np.asarray(values - alike @ (weights * values) / np.maximum(alike @ weights, 1e-300), complex)

    if ((measured * np.abs(centred(back, measured * 1.0)) ** 2).sum(axis=0)[read] < _LEAST_SPREAD).any():
        return None
    apart, moved = centred(back, trust), centred(back * readings, trust)
    told = np.where(read, (trust * np.abs(apart) ** 2).sum(axis=0), np.inf)
    vectors = (trust * apart.conj() * moved).sum(axis=0) / told
    spare = measured.sum() - read.sum() * (len(set(states)) + 1)
    misfit = (trust * np.abs(moved - apart * vectors) ** 2).sum() / spare if spare > 0 else 0
    return ToolingError(np.asarray(vectors, complex), 1 / told, misfit=float(misfit))


def same_mass(mass: float, other: float) -> bool:
    """Whether a stored error holds. What comes of an eccentric seat grows with the rotor, and the rest does not."""
    return abs(mass / other - 1) <= 0.1 + 1e-9


def rotor_states(weights: Complexes, turns: Complexes, *, all_listed: bool) -> list[int]:
    """Number the states that the rotor was in.

    Where corrections are not `all_listed`, it counts as changed whenever it comes back to an index.

    >>> rotor_states(np.zeros((4, 1), complex), np.array([1, -1, -1, 1], complex), all_listed=False)
    [0, 0, 2, 2]
    """
    states: list[int] = []
    for run, on in enumerate(weights):
        same = [other for other in range(run) if np.array_equal(weights[other], on)]
        if not all_listed:
            same = [other for other in same if states[other] == states[-1]]
            same = [] if np.isclose(turns[same], turns[run]).any() else same
        states.append(states[same[0]] if same else run)
    return states
