"""Tells the tooling's error from the rotor's unbalance. A reading is T + R·e^(iθ), with the rotor turned by θ."""

import numpy as np

from balancing.vectors import Complexes, Flags

LEAST_TURN_DEG = 30  # between two runs; with less, the tooling's part would be mostly noise

_LEAST_SPREAD = 0.999 * (1 - np.cos(np.radians(LEAST_TURN_DEG)))


def tooling_error(readings: Complexes, measured: Flags, weights: Complexes, turns: Complexes) -> Complexes | None:
    """Return each row's T by least squares, from runs with the same weights; or None if they do not tell it.

    >>> readings, weights = np.array([[5 + 1j], [-1 - 1j]]), np.zeros((2, 1), complex)
    >>> tooling_error(readings, np.ones((2, 1), bool), weights, np.array([1, -1 + 0j])).real
    array([2.])
    """
    back = turns.conj()[:, None] * measured
    evidence, spread = np.zeros(readings.shape[1], complex), np.zeros(readings.shape[1])
    for each in np.unique(weights, axis=0):
        alike = (weights == each).all(axis=1)
        count = np.maximum(measured[alike].sum(axis=0), 1)
        apart = (back[alike] - back[alike].sum(axis=0) / count) * measured[alike]
        evidence += (apart.conj() * back[alike] * readings[alike]).sum(axis=0)
        spread += (np.abs(apart) ** 2).sum(axis=0)
    read = measured.any(axis=0)
    if (spread[read] < _LEAST_SPREAD).any():
        return None
    return np.asarray(evidence / np.where(read, spread, 1), complex)
