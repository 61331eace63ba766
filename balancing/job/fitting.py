"""Puts a plane's correction where that plane can take it."""

import math
from collections.abc import Collection
from dataclasses import asdict

from balancing.placing import Piece, combine, plan_drilling, rim_distance, split, stepped
from balancing.result import DrillPlan, Placement
from balancing.sheet.checks import SAME_HOLE_DEG, hole_angles
from balancing.sheet.parts import Plane, Ring
from balancing.stock import CLOSE_ENOUGH, from_stock
from balancing.vectors import angle_between, polar

_ANYWHERE = 72  # the places tried for stock weights on a plane that has no holes


def removes(plane: Plane) -> bool:
    return plane.fixing in ("drill", "grind")


def is_ring(plane: Plane) -> bool:
    return plane.fixing == "ring" and plane.holes is not None


def free_holes(plane: Plane, occupied: Collection[float] = ()) -> list[float]:
    taken = [*(plane.blocked_deg or []), *occupied]
    return [hole for hole in hole_angles(plane) if all(angle_between(hole, each) > SAME_HOLE_DEG for each in taken)]


def place(
    plane: Plane, grams: complex, radius_mm: float | None, occupied: Collection[float] = (), cap_g: float | None = None
) -> list[Placement]:
    """Return the pieces that make a weight, given in the setup's own convention."""
    sign = -1 if removes(plane) else 1
    wanted, holes = sign * grams, free_holes(plane, occupied)
    if not wanted:
        return []
    if plane.stock_g and not removes(plane):
        if plane.holes is None:
            holes = [(polar(wanted)[1] + 360 * step / _ANYWHERE) % 360 for step in range(_ANYWHERE)]
        pieces = from_stock(wanted, holes, plane.stock_g, (cap_g or math.inf) * (1 + CLOSE_ENOUGH))
    elif is_ring(plane):
        ring = plane.ring or Ring()
        pieces = stepped(wanted, holes, ring.step_g, ring.most_g)
    else:
        pieces = split(wanted, holes) if plane.holes is not None else [Piece(*polar(wanted))]
    return [describe(plane, sign * piece.mass_g, piece.angle_deg, radius_mm) for piece in pieces]


def describe(plane: Plane, mass_g: float, angle_deg: float, radius_mm: float | None) -> Placement:
    """Return a piece with the ways to find its place, and to drill it out."""
    numbers = [n for n, hole in enumerate(hole_angles(plane), 1) if angle_between(hole, angle_deg) <= SAME_HOLE_DEG]
    drilling = None
    if plane.drill and mass_g < 0:
        drilling = plan_drilling(-mass_g, **plane.drill.model_dump(), radius_mm=radius_mm)
    return Placement(
        mass_g=mass_g,
        angle_deg=angle_deg,
        hole=numbers[0] if numbers else None,
        rim_mm=rim_distance(angle_deg, radius_mm) if radius_mm else None,
        drill=DrillPlan(**asdict(drilling)) if drilling else None,
    )


def resultant(placements: list[Placement]) -> complex:
    return combine(Piece(each.mass_g, each.angle_deg) for each in placements)
