"""How sure an answer is. Vector errors are circular Gaussian, so amplitudes follow Rice's distribution."""

import math

import numpy as np
import scipy

from balancing.result import Range
from balancing.vectors import Complexes, Floats, polar, wrap

_FAR = 1e4  # from this ratio of squared size to variance, Rice's distribution is as good as normal
_SEEMING = np.geomspace(1e-4, 1, 25)  # shares of a residual that errors may account for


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


def without_seeming_residual(
    coefficients: Complexes, vibration: Complexes, variance: Floats
) -> tuple[Complexes, Floats]:
    """Return a prediction and its variance, allowing that what no weights can cancel may be only the errors' doing.

    With more points than planes, errors alone leave such a residual, and it is not there in the next run. How much
    of it is real is weighed by its size, from even odds that none is.
    """
    spare = len(vibration) - coefficients.shape[1]
    if spare <= 0:
        return vibration, variance
    basis = np.linalg.qr(coefficients)[0]
    reach = basis @ basis.conj().T
    beyond = np.eye(len(vibration)) - reach
    residual, explained = beyond @ vibration, np.abs(beyond) ** 2 @ variance
    surprise = np.sum(np.abs(residual) ** 2) / max(explained.sum(), 1e-200)
    scores = spare * (np.log(_SEEMING) - _SEEMING * surprise) + np.log(len(_SEEMING)) * (_SEEMING == 1)
    chances = np.exp(scores - scores.max())
    seeming = chances @ _SEEMING / chances.sum()
    return vibration - seeming * residual, np.abs(reach) ** 2 @ variance + (1 - seeming) * explained


def weight_variance(
    coefficients: Complexes, importance: Floats, variance: Floats, transfer: Floats | None = None
) -> Floats:
    """Return the variance of least-squares weights, given that of the vibration they cancel.

    With `transfer`, it is that of those sums of the weights. Close planes' errors largely cancel in them.
    """
    weighted = coefficients * importance[:, None]
    sizes = np.abs(weighted).max(axis=0)
    sizes[sizes == 0] = 1
    gains = np.linalg.pinv(weighted / sizes) * importance / sizes[:, None]
    return np.abs(gains if transfer is None else transfer @ gains) ** 2 @ np.where(importance > 0, variance, 0)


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
