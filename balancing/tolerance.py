"""Permissible residual unbalance, after ISO 21940-11 and API 617 as published guides give them."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from balancing.units import angular_speed
from balancing.vectors import Floats, angle_between, polar

UnbalanceType = Literal["static", "couple", "quasi_static", "dynamic"]

GRADES: dict[float, str] = {
    0.4: "Gyroscopes, precision spindles",
    1: "Grinding drives, spindles above 20,000 rpm",
    2.5: "Turbines, compressors, machine-tool drives, larger motors above 950 rpm",
    6.3: "Fans, pumps, centrifuges, flywheels, general machines",
    16: "Agricultural machines, crushers, cardan shafts",
    40: "Car wheels",
    100: "Complete engines",
    250: "Crank drives",
    630: "Crank drives",
    1600: "Crank drives",
    4000: "Crank drives",
}

API_617_TOP_RPM = 25_000
LEAST_SHARE, MOST_SHARE, MOST_OVERHUNG_SHARE = 0.3, 0.7, 1.3


def permissible_eccentricity(grade: float, rpm: float) -> float:
    """Return the offset of the centre of mass, in µm, that a grade allows.

    >>> round(permissible_eccentricity(6.3, rpm=1500), 2)
    40.11
    """
    return 1000 * grade / angular_speed(rpm)


def permissible_unbalance(grade: float, mass_kg: float, rpm: float) -> float:
    """Return the residual unbalance in g·mm that ISO 21940-11 allows the whole rotor.

    >>> round(permissible_unbalance(6.3, mass_kg=120, rpm=1500))
    4813
    """
    return permissible_eccentricity(grade, rpm) * mass_kg


def api_617_unbalance(journal_load_kg: float, rpm: float, top_rpm: float = API_617_TOP_RPM) -> float:
    """Return the residual unbalance in g·mm that API 617 allows one plane.

    >>> api_617_unbalance(100, rpm=10_000)
    63.5
    """
    return 6350 * journal_load_kg / min(rpm, top_rpm)


def achieved_grade(unbalance_gmm: float, mass_kg: float, rpm: float) -> float:
    """Return the grade, in mm/s, that a whole rotor's unbalance amounts to.

    >>> round(achieved_grade(4813, mass_kg=120, rpm=1500), 1)
    6.3
    """
    return unbalance_gmm * angular_speed(rpm) / (1000 * mass_kg)


def unbalance_force(unbalance_gmm: float, rpm: float) -> float:
    """Return the rotating force in N.

    >>> round(unbalance_force(0.5, rpm=18_000), 2)
    1.78
    """
    return unbalance_gmm * 1e-6 * angular_speed(rpm) ** 2


def bearing_shares(cm_position_mm: float, span_mm: float, *, held: bool = True) -> tuple[float, float]:
    """Return the shares of bearings A and B by the lever rule. Positions run from A towards B.

    `held` keeps each within 0.3 and 0.7, or within 0.3 and 1.3 for an overhung rotor.

    >>> bearing_shares(100, span_mm=500, held=False), bearing_shares(100, span_mm=500)
    ((0.8, 0.2), (0.7, 0.3))
    """
    share_a, share_b = abs(span_mm - cm_position_mm) / span_mm, abs(cm_position_mm) / span_mm
    if not held:
        return share_a, share_b
    most = MOST_SHARE if 0 <= cm_position_mm <= span_mm else MOST_OVERHUNG_SHARE
    return min(max(share_a, LEAST_SHARE), most), min(max(share_b, LEAST_SHARE), most)


def judged_at_bearings(
    positions_mm: Sequence[float | None], cm_position_mm: float | None, span_mm: float | None
) -> bool:
    """Whether the correction planes cannot take the bearings' shares, as far as the geometry is known.

    That is so on an overhung rotor, and where two planes lie on one side of the centre of mass.

    >>> judged_at_bearings([520, 640], 580, span_mm=400), judged_at_bearings([100, 300], 200, span_mm=400)
    (True, False)
    """
    end = span_mm or np.inf
    known = [each for each in positions_mm if each is not None]
    if cm_position_mm is None:
        return bool(known) and len(known) == len(positions_mm) and (max(known) < 0 or min(known) > end)
    if not 0 <= cm_position_mm <= end:
        return True
    return bool(span_mm) and len(known) == len(positions_mm) == 2 and not min(known) <= cm_position_mm <= max(known)


def to_bearings(positions_mm: Sequence[float], span_mm: float) -> Floats:
    """Return what a unit of unbalance at each position amounts to at bearings A and B, by statics.

    >>> to_bearings([100, 600], span_mm=400).tolist()
    [[0.75, -0.5], [0.25, 1.5]]
    """
    on_b = np.array(positions_mm, float) / span_mm
    return np.array([1 - on_b, on_b])


def plane_shares(
    positions_mm: Sequence[float | None], cm_position_mm: float | None, span_mm: float | None, *, held: bool = True
) -> list[float]:
    """Return each correction plane's share of the whole rotor's tolerance.

    Two planes take the bearings' shares, the first bearing A's unless their positions say otherwise.
    Planes further apart than the bearings take less, by span ÷ distance. Any other number share equally.
    This does not hold for a rotor that is `judged_at_bearings`.

    >>> plane_shares([-250, 750], cm_position_mm=200, span_mm=500)
    [0.3, 0.2]
    """
    if len(positions_mm) != 2:
        return [1 / len(positions_mm)] * len(positions_mm)
    shares = [0.5, 0.5]
    if cm_position_mm is not None and span_mm:
        shares = list(bearing_shares(cm_position_mm, span_mm, held=held))
    first, second = positions_mm
    if first is None or second is None:
        return shares
    if span_mm and abs(second - first) > span_mm:
        shares = [share * span_mm / abs(second - first) for share in shares]
    return shares[::-1] if second < first else shares


def unbalance_type(first: complex, second: complex) -> UnbalanceType:
    """Name the unbalance that two planes hold. Within 15°, and 20 % in size, counts as alike.

    >>> unbalance_type(10, 10), unbalance_type(10, -10), unbalance_type(10, -4), unbalance_type(10, 10j)
    ('static', 'couple', 'quasi_static', 'dynamic')
    """
    (size, angle), (other_size, other_angle) = polar(first), polar(second)
    ratio = min(size, other_size) / max(size, other_size) if size or other_size else 1
    apart = angle_between(angle, other_angle)
    if ratio >= 0.8 and apart <= 15:
        return "static"
    if ratio >= 0.8 and apart >= 165:
        return "couple"
    return "quasi_static" if ratio < 0.1 or not 15 < apart < 165 else "dynamic"
