"""How sure an answer is. Vector errors are circular Gaussian, so amplitudes follow Rice's distribution."""

import math

import numpy as np
import scipy

from balancing.result import Range
from balancing.vectors import Complexes, Floats, polar, wrap

_FAR = 1e4  # from this ratio of squared size to variance, Rice's distribution is as good as normal
# Equally likely values of a complex error of RMS size 1, each a golden angle on from the last.
_DRAWS = np.sqrt(-np.log((np.arange(48) + 0.5) / 48)) * np.exp(2.39996j * np.arange(48))


def amplitude_90(mean: Complexes, variance: Floats) -> Floats:
    """Return the amplitudes that nine readings in ten stay within.

    >>> amplitude_90(np.array([0j]), np.array([1.0])).round(3)
    array([1.517])
    """
    half, ratio = _rice(mean, variance)
    near = np.sqrt(scipy.special.chndtrix(0.9, 2, np.minimum(ratio, _FAR)) * half)
    return np.where(ratio < _FAR, near, np.abs(mean) + 1.2816 * np.sqrt(half))


def chance_within(mean: Complexes, variance: Floats, limit: Floats | float) -> Floats:
    """Return the chance that each amplitude is at or below the limit.

    >>> chance_within(np.array([0j]), np.array([1.0]), 1.0).round(3)
    array([0.632])
    """
    half, ratio = _rice(mean, variance)
    near = scipy.special.chndtr(np.minimum(limit**2 / half, 100 * _FAR), 2, np.minimum(ratio, _FAR))
    return np.where(ratio < _FAR, near, scipy.special.ndtr((limit - np.abs(mean)) / np.sqrt(half)))


def chance_all_within(mean: Complexes, variance: Floats, shared: Complexes, limit: Floats | float) -> float:
    """Return the chance that all amplitudes are within the limit, where they also share one error.

    >>> chance_all_within(np.zeros(3, complex), np.full(3, 1e-9), np.ones(3, complex), 1.0)
    0.625
    """
    draws = _DRAWS[:, None] if shared.any() else np.zeros((1, 1))
    return round(float(chance_within(mean + draws * shared, variance, limit).prod(axis=1).mean()), 3)


def weight_gains(coefficients: Complexes, importance: Floats) -> Complexes:
    """Return the matrix that turns a vibration into its least-squares unbalance."""
    weighted = coefficients * importance[:, None]
    sizes = np.abs(weighted).max(axis=0)
    sizes[sizes == 0] = 1
    return np.asarray(np.linalg.pinv(weighted / sizes) * importance / sizes[:, None], complex)


def weight_variance(
    coefficients: Complexes,
    importance: Floats,
    variance: Floats,
    transfer: Floats | Complexes | None = None,
    shared: Complexes | None = None,
) -> Floats:
    """Return the variance of least-squares weights, given that of the vibration they cancel.

    With `transfer`, it is that of those sums of the weights. Close planes' errors largely cancel in them.
    `shared` is a further error, which all points make together.
    """
    gains = weight_gains(coefficients, importance)
    gains = gains if transfer is None else transfer @ gains
    together = 0 if shared is None else np.abs(gains @ shared) ** 2
    return np.abs(gains) ** 2 @ np.where(importance > 0, variance, 0) + together


def range_90(grams: complex, variance: float) -> Range:
    """Return the ranges of mass and angle that each hold the ideal weight nine times in ten."""
    mass, angle = polar(grams)
    reach = 1.645 * math.sqrt(variance / 2)
    turn = math.degrees(math.asin(reach / mass)) if reach < mass else None
    angles = None if turn is None else [wrap(angle - turn), wrap(angle + turn)]
    return Range(mass_g=[max(0.0, mass - reach), mass + reach], angle_deg=angles)


def _rice(mean: Complexes, variance: Floats) -> tuple[Floats, Floats]:
    half = np.maximum(variance, 1e-200) / 2
    return half, np.abs(mean) ** 2 / half
