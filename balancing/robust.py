"""Finds the sensors that disagree with all the others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from balancing.solvers import least_squares
from balancing.vectors import Complexes, Flags, Floats

FALSE_ALARMS = 0.02  # the share of sound jobs in which a sensor may be blamed
MOST_FAULTY = 4
_NOISE_WORTH = 2  # how many readings' worth of trust the expected noise gets


@dataclass(frozen=True)
class Screening:
    faulty: tuple[int, ...]  # sensors, worst first
    possible: bool  # whether there were enough readings to single one out


def screen_sensors(
    coefficients: Complexes, vibration: Complexes, noise: Floats, sensors: NDArray[np.int_]
) -> Screening:
    """Leave out each sensor in turn, and blame it if the rest then agree far better than chance allows.

    `noise` is each row's expected error variance, and `sensors` the sensor that each row belongs to.
    Unlike reweighting by residuals, this also catches a sensor that drags the fit towards itself.
    """
    from scipy.special import fdtrc

    planes = coefficients.shape[1]

    def misfit(rows: Flags) -> float:
        left = vibration[rows] + coefficients[rows] @ least_squares(coefficients[rows], vibration[rows])
        return float(np.sum(np.abs(left) ** 2))

    kept = np.ones(len(vibration), bool)
    faulty: list[int] = []
    possible = False
    while len(faulty) < min(MOST_FAULTY, (len(set(sensors)) - 1) // 2):
        whole, chances = misfit(kept), {}
        for sensor in np.unique(sensors[kept]).tolist():
            rest = kept & (sensors != sensor)
            spare, dropped = int(rest.sum()) - planes, int(kept.sum() - rest.sum())
            if spare < 1 or np.linalg.matrix_rank(coefficients[rest]) < planes:
                continue
            without = misfit(rest)
            scatter = (without + _NOISE_WORTH * np.median(noise[rest])) / (spare + _NOISE_WORTH)
            ratio = max(whole - without, 0) / dropped / scatter
            chances[sensor] = float(fdtrc(2 * dropped, 2 * (spare + _NOISE_WORTH), ratio))
        possible = possible or bool(chances)
        if not chances or min(chances.values()) * len(chances) > FALSE_ALARMS:
            break
        faulty.append(min(chances, key=chances.__getitem__))
        kept &= sensors != faulty[-1]
    return Screening(tuple(faulty), possible)
