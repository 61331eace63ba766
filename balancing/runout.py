"""Runout: what a dial shows, what it means for balance, and roughly what it does to machining. All in µm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from balancing.tolerance import permissible_eccentricity
from balancing.vectors import polar

# Shop figures from one source, and no standard's: nose radial, nose axial, and tip at 300 mm. Best first.
SPINDLE_CLASSES: dict[str, tuple[float, float, float]] = {
    "ultra": (1, 2, 2),
    "high": (3, 3, 5),
    "precision": (5, 5, 10),
    "standard": (8, 10, 15),
}


@dataclass(frozen=True)
class Dial:
    tir_um: float
    eccentricity_um: float  # the once-a-turn part, from centre to peak
    high_spot_deg: float
    form_error_um: float  # the swing that is left without it: lobing, dents and noise


def screening_tir(grade: float, rpm: float) -> float:
    """Return the runout at which a rigidly offset rotor would use up its whole balance tolerance.

    >>> round(screening_tir(6.3, rpm=1500), 1)
    80.2
    """
    return 2 * permissible_eccentricity(grade, rpm)


def read_dial(readings_um: Sequence[float], angles_deg: Sequence[float] | None = None) -> Dial | None:
    """Fit a circle to readings round a turn, equally spaced from 0° unless their angles are given.

    None means that the angles cover too little of the turn to tell.

    >>> dial = read_dial([5, 10, 5, 0])
    >>> dial.tir_um, round(dial.eccentricity_um, 6), dial.high_spot_deg
    (10.0, 5.0, 90.0)
    """
    values = np.array(readings_um, float)
    angles = 2 * np.pi * np.arange(len(values)) / len(values) if angles_deg is None else np.radians(angles_deg)
    terms = np.column_stack([np.ones(len(values)), np.cos(angles), np.sin(angles)])
    if len(values) < 3 or np.linalg.cond(terms) > 10:
        return None
    fit = np.linalg.lstsq(terms, values, rcond=None)[0]
    size, angle = polar(complex(fit[1], fit[2]))
    return Dial(float(np.ptp(values)), size, angle, float(np.ptp(values - terms @ fit)))


def tool_tip_tir(nose_tir_um: float, length_mm: float, tilt_urad: float) -> float:
    """Return the runout at a tool's tip. `tilt_urad` is the full swing over a turn: twice the axis's tilt.

    >>> round(tool_tip_tir(3, length_mm=100, tilt_urad=10), 6)
    4.0
    """
    return nose_tir_um + 1000 * length_mm * math.tan(tilt_urad / 1e6)


def error_budget(*parts_um: float) -> float:
    """Return what independent errors add up to: their root sum of squares.

    >>> error_budget(2, 2, 1)
    3.0
    """
    return math.hypot(*parts_um)


def spindle_class(radial_um: float, axial_um: float | None = None, tip_um: float | None = None) -> str | None:
    """Return the best class whose limits the readings meet, or None.

    >>> spindle_class(2.5, 3), spindle_class(2.5, 3, tip_um=12), spindle_class(9)
    ('high', 'standard', None)
    """
    readings = (radial_um, axial_um or 0, tip_um or 0)
    return next((name for name, limits in SPINDLE_CLASSES.items() if np.less_equal(readings, limits).all()), None)


def roughness(ideal_ra_um: float, tir_um: float, factor: float) -> float:
    """Return a rough Ra. The factor lies between about 0.1 and 0.3.

    >>> roughness(0.5, tir_um=5, factor=0.2)
    1.5
    """
    return ideal_ra_um + factor * tir_um


def tool_life(tir_um: float, chip_thickness_um: float, exponent: float) -> float:
    """Return a rough share of the tool's life with no runout. The exponent lies between about 0.2 and 0.5.

    >>> round(tool_life(25, chip_thickness_um=50, exponent=0.3), 3)
    0.885
    """
    return float((1 + tir_um / chip_thickness_um) ** -exponent)


def chatter_limit(forced_um: float, critical_um: float) -> float:
    """Return a rough share of the stable depth of cut that is left. The critical amplitude is about 5 to 10 µm.

    >>> chatter_limit(2, critical_um=8)
    0.75
    """
    return max(0.0, 1 - forced_um / critical_um)
