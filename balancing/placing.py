"""From a correction to what is fitted: split, combined, moved, or drilled out.

A weight is a complex number: its mass in g, at its angle. None of this depends on the way that angles run.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from balancing.vectors import angle_between, polar, vector, wrap

DENSITIES = {"Steel": 7.85, "Cast iron": 7.2, "Aluminium": 2.7, "Brass": 8.5, "Titanium": 4.5}  # g/cm³

DRILL_PITCH = 1.5  # between the centres of neighbouring holes, in diameters

_ON_THE_HOLE_DEG = 0.25  # a second piece would be a speck, and mend less than 0.5 % of the weight

CAUTIONS: dict[str, str] = {
    "weld": "The weld counts as part of the mass. Aluminium and stainless steel need the right rod. "
    "Earth the rotor itself, so that no current passes through a bearing.",
    "bolt": "The bolt, nut and washers count as part of the mass. Lock the nut.",
    "hose_clamp": "A hose clamp is temporary: replace it before the machine goes back into service.",
    "clip": "A clip may slip at speed. Mark its place, and check it after the run.",
    "epoxy": "Epoxy holds to about 120 °C. Let it cure fully before the start.",
    "screws": "Balance screws (M4 to M6, 0.2 to 2 g) must be seated fully and locked.",
    "ring": "A negative mass is a position set below neutral. Lock the ring before the start.",
    "drill": "Removal cannot be undone: drill short, and check. Keep away from highly stressed parts.",
    "grind": "Removal cannot be undone: grind short, and check. Leave no notch, and do not overheat the part.",
}


@dataclass(frozen=True)
class Piece:
    mass_g: float
    angle_deg: float


@dataclass(frozen=True)
class Drilling:
    count: int
    depth_mm: float  # of each hole, to the drill's tip
    spread_deg: float  # between the centres of the outer holes


def combine(pieces: Iterable[Piece]) -> complex:
    """Return the one weight that does what these do together, at the same radius.

    >>> [round(value, 2) for value in polar(combine([Piece(3, 0), Piece(4, 90)]))]
    [5.0, 53.13]
    """
    return sum((vector(piece.mass_g, piece.angle_deg) for piece in pieces), 0j)


def at_radius(mass_g: float, from_radius_mm: float, to_radius_mm: float) -> float:
    """Return the mass that has the same effect at another radius.

    >>> at_radius(30, from_radius_mm=200, to_radius_mm=300)
    20.0
    """
    return mass_g * from_radius_mm / to_radius_mm


def rim_distance(angle_deg: float, radius_mm: float) -> float:
    """Return the distance in mm along a circle from 0° to the angle.

    >>> round(rim_distance(90, radius_mm=200), 1)
    314.2
    """
    return math.radians(wrap(angle_deg)) * radius_mm


def split(weight: complex, holes: Sequence[float], slack_g: float = 0) -> list[Piece]:
    """Split a weight onto the holes on either side of it, unless the nearest alone misses it by `slack_g` at most.

    Where those are 170° or more apart, the masses would be huge or cannot exist. The nearest hole
    then takes what it can, and the pieces fall short of the weight.

    >>> [(round(piece.mass_g, 1), piece.angle_deg) for piece in split(vector(29.5, 50.2), [0, 30, 60, 90])]
    [(10.0, 30), (20.4, 60)]
    """
    mass, angle = polar(weight)
    if not mass or not holes:
        return []
    before = min(holes, key=lambda hole: (angle - hole) % 360)
    after = min(holes, key=lambda hole: (hole - angle) % 360)
    nearest = min(before, after, key=lambda hole: angle_between(hole, angle))
    gap, off = (after - before) % 360, angle_between(nearest, angle)
    if off < _ON_THE_HOLE_DEG or mass * math.sin(math.radians(min(off, 90))) <= slack_g or not 0 < gap < 170:
        return [Piece(mass * math.cos(math.radians(off)), nearest)] if off < 89.9 else []
    scale = mass / math.sin(math.radians(gap))
    return [
        Piece(scale * math.sin(math.radians(after - angle)), before),
        Piece(scale * math.sin(math.radians(angle - before)), after),
    ]


def spread(weight: complex, holes: Sequence[float], most_g: float, slack_g: float = 0) -> list[Piece]:
    """Split a weight onto holes that each take `most_g` at most. What a full one cannot hold goes to the next.

    >>> [(round(piece.mass_g, 2), piece.angle_deg) for piece in spread(25, range(0, 360, 30), most_g=10)]
    [(10, 0), (8.66, 330), (8.66, 30)]
    """
    full: list[Piece] = []
    while abs(left := weight - combine(full)) > slack_g or not full:
        pieces = split(left, [hole for hole in holes if all(hole != each.angle_deg for each in full)], slack_g)
        heaviest = max(pieces, key=lambda each: each.mass_g, default=None)
        if heaviest is None or heaviest.mass_g <= most_g:
            return full + pieces
        full.append(Piece(most_g, heaviest.angle_deg))
    return full


def stepped(weight: complex, holes: Sequence[float], step_g: float, most_g: float, slack_g: float = 0) -> list[Piece]:
    """Set a balance ring whose positions each take ± `most_g`, in steps.

    A negative mass is a position set below neutral. What two neighbouring positions cannot hold
    goes to the next ones.

    >>> stepped(vector(1.02, 60), [0, 60, 120, 180, 240, 300], step_g=0.1, most_g=5)
    [Piece(mass_g=1.0, angle_deg=60)]
    """
    settings = dict.fromkeys(holes, 0.0)
    top = math.floor(most_g / step_g + 1e-9)
    for _ in holes:
        # Each way in which an unused position can push: its own angle, or the opposite by going below neutral.
        free = [hole for hole in holes if not settings[hole]]
        ways = {wrap(hole + 180): (hole, -1) for hole in free} | {wrap(hole): (hole, 1) for hole in free}
        left = weight - combine(Piece(mass, hole) for hole, mass in settings.items())
        pieces = split(left, list(ways), slack_g / 2)
        full = [piece for piece in pieces if piece.mass_g > top * step_g]
        for piece in full or pieces:
            hole, sign = ways[piece.angle_deg]
            settings[hole] = round(sign * min(round(piece.mass_g / step_g), top) * step_g, 9)
        if not full:
            break
    return [Piece(mass, hole) for hole, mass in settings.items() if mass]


def ring_pair(weight: complex, ring: float) -> tuple[float, float]:
    """Return the angles of two equal eccentric rings that together make the weight, or come nearest.

    >>> ring_pair(vector(10, 90), ring=10)
    (30.0, 150.0)
    """
    size, angle = polar(weight)
    half = math.degrees(math.acos(min(1, size / (2 * ring))))
    return wrap(angle - half), wrap(angle + half)


def drilled_mass(
    diameter_mm: float, depth_mm: float, density_g_cm3: float, point_angle_deg: float | None = None
) -> float:
    """Return the mass in g that a hole removes. Its depth counts to the drill's tip.

    >>> round(drilled_mass(5, depth_mm=10, density_g_cm3=7.85), 2)
    1.54
    """
    tip = _tip_length(diameter_mm, point_angle_deg)
    length = depth_mm - 2 * tip / 3 if depth_mm >= tip else depth_mm**3 / (3 * tip**2)
    return length * _mass_per_mm(diameter_mm, density_g_cm3)


def drill_depth(mass_g: float, diameter_mm: float, density_g_cm3: float, point_angle_deg: float | None = None) -> float:
    """Return the depth in mm, to the drill's tip, that removes a mass.

    >>> round(drill_depth(1.5413, diameter_mm=5, density_g_cm3=7.85), 2)
    10.0
    """
    tip, length = _tip_length(diameter_mm, point_angle_deg), mass_g / _mass_per_mm(diameter_mm, density_g_cm3)
    return length + 2 * tip / 3 if length >= tip / 3 else math.cbrt(3 * tip**2 * length)


def plan_drilling(
    mass_g: float,
    diameter_mm: float,
    max_depth_mm: float,
    density_g_cm3: float,
    point_angle_deg: float | None = None,
    radius_mm: float | None = None,
) -> Drilling | None:
    """Return the fewest equal holes that remove a mass, or None if they do not fit in a third of the circle.

    The holes are parallel to the shaft and stand side by side, 1.5 diameters apart. With a radius,
    they are made deeper for what their spread loses.

    >>> plan = plan_drilling(4, diameter_mm=5, max_depth_mm=10, density_g_cm3=7.85)
    >>> plan.count, round(plan.depth_mm, 2)
    (3, 8.65)
    """
    pitch = DRILL_PITCH * diameter_mm / radius_mm if radius_mm else 0.0
    most = drilled_mass(diameter_mm, max_depth_mm, density_g_cm3, point_angle_deg)
    for count in range(1, 201):
        if pitch * (count - 1) > 2 * math.pi / 3:
            break
        worth = sum(math.cos(pitch * (index - (count - 1) / 2)) for index in range(count))
        if mass_g <= worth * most * (1 + 1e-9):
            depth = drill_depth(mass_g / worth, diameter_mm, density_g_cm3, point_angle_deg)
            return Drilling(count, depth, math.degrees(pitch * (count - 1)))
    return None


def _tip_length(diameter_mm: float, point_angle_deg: float | None) -> float:
    return diameter_mm / 2 / math.tan(math.radians(point_angle_deg / 2)) if point_angle_deg else 0.0


def _mass_per_mm(diameter_mm: float, density_g_cm3: float) -> float:
    return density_g_cm3 / 1000 * math.pi * diameter_mm**2 / 4
