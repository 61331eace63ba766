"""Makes a weight from the pieces that a plane can take, in the places that are free."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial

from balancing.job.problem import Problem
from balancing.ledger import REMOVAL, AnyWeight, stays
from balancing.placing import DRILL_PITCH, Piece, plan_drilling, rim_distance, spread, stepped
from balancing.result import DrillPlan, Placement
from balancing.sheet.checks import SAME_HOLE_DEG
from balancing.sheet.parts import LedgerPiece, Plane, Ring, Weight
from balancing.sheet.places import Dial, hole_angles
from balancing.stock import from_stock
from balancing.vectors import angle_between, polar, vector, wrap

_ANYWHERE_DEG = 5  # between the places tried for stock weights on a plane that has no holes


@dataclass(frozen=True)
class Precision:
    """How near pieces must come to a weight, and how finely they are weighed."""

    slack_g: float
    step_g: float

    @classmethod
    def close_enough(cls, grams: float, allowed_g: float) -> "Precision":
        """A weight may be missed by a quarter of what the job allows, or by 4 %, whichever is more.

        >>> Precision.close_enough(45, allowed_g=4), Precision.close_enough(175, allowed_g=40)
        (Precision(slack_g=1.8, step_g=0.1), Precision(slack_g=10.0, step_g=1.0))
        """
        finest = max(grams / 100, min(grams, allowed_g) / 40, 1e-9)
        return cls(max(allowed_g / 4, 0.04 * grams), 10.0 ** math.floor(math.log10(finest) + 1e-9))

    def weighed(self, mass_g: float) -> float:
        return round(round(mass_g / self.step_g) * self.step_g, 9)


class Mounting:
    """One plane of a job. Weights are grams at the plane's radius, in the setup's own convention."""

    def __init__(self, plane: Plane, radius_mm: float | None, ledger: Sequence[LedgerPiece] = ()) -> None:
        self.plane, self.radius_mm = plane, radius_mm
        self.ledger = self.among(ledger)
        self.holes = hole_angles(self.plane)
        self.removes = plane.fixing in REMOVAL
        self.is_ring = self.plane.fixing == "ring" and bool(self.holes)
        self.ring = self.plane.ring or Ring()
        self.cap_g = self.plane.max_mass_g or math.inf
        self.most_piece_g = self.plane.max_piece_g or math.inf
        self.name_place: Callable[[float], str | None] = lambda _: None

    @classmethod
    def of(cls, problem: Problem, plane: int) -> "Mounting":
        mounting = cls(problem.planes[plane], problem.radii_mm[plane], problem.ledger)
        if style := problem.sheet.angles_as:
            mounting.name_place = partial(Dial.of(problem.sheet, mounting.plane).words, style=style)
        return mounting

    @property
    def stock_g(self) -> list[float]:
        at_hand = [] if self.removes or self.is_ring else self.plane.stock_g or []
        return [each for each in at_hand if each <= self.most_piece_g]

    def among(self, weights: Sequence[AnyWeight]) -> list[AnyWeight]:
        return [each for each in weights if each.plane == self.plane.name]

    def grams(self, weight: Weight) -> complex:
        lever = weight.radius_mm / self.radius_mm if weight.radius_mm and self.radius_mm else 1
        return vector(weight.mass_g * lever, weight.angle_deg)

    def net(self, weights: Sequence[Weight]) -> complex:
        return sum(map(self.grams, weights), 0j)

    def is_loose(self, piece: LedgerPiece) -> bool:
        """Whether advice may take an older piece off, and knows what that does."""
        return not stays(piece) and (self.radius_mm is not None or piece.radius_mm is None)

    def loose(self, pieces: Sequence[LedgerPiece]) -> list[Weight]:
        return [each for each in pieces if self.is_loose(each)]

    def is_gone(self, weight: Weight) -> bool:
        """Whether a weight is removed material, which cannot be put back."""
        return weight.mass_g < 0 and not self.is_ring

    def load_g(self, piece: Weight) -> float:
        """Return how much of the cap an older piece uses up."""
        return 0 if self.is_gone(piece) and self.plane.fixing not in REMOVAL else abs(self.grams(piece))

    def free_holes(self, there: Sequence[Weight]) -> list[float]:
        # Grinding leaves its place free for more.
        filled = [each.angle_deg for each in there if not self.is_gone(each) or self.plane.fixing == "drill"]
        taken = [*(self.plane.blocked_deg or []), *filled]
        # A piece that was recorded to the nearest degree still fills its hole.
        reach = min(2.0, 90 / len(self.holes)) if self.holes else 0
        near = [min(self.holes, key=lambda hole: angle_between(hole, each)) for each in taken] if self.holes else []
        full = {hole for hole, angle in zip(near, taken, strict=False) if angle_between(hole, angle) <= reach}
        return [hole for hole in self.holes if hole not in full]

    def make(self, grams: complex, there: Sequence[Weight], precision: Precision, cap_g: float) -> list[Piece]:
        """Return the fewest and lightest pieces that come close enough to a weight, or else come near it."""
        sign = -1 if self.removes else 1
        wanted = sign * grams
        if abs(wanted) <= precision.slack_g:
            return []
        if self.is_ring:
            most = min(self.ring.most_g, self.most_piece_g)
            return stepped(wanted, self.free_holes(there), self.ring.step_g, most, precision.slack_g)
        if self.stock_g:
            return from_stock(wanted, self._places(wanted, there), self.stock_g, precision.slack_g, cap_g)
        if self.holes or (sign < 0 and self.plane.drill):
            pieces = spread(wanted, self._places(wanted, there), self.most_piece_g, precision.slack_g)
        else:
            pieces = [Piece(abs(wanted), wrap(round(polar(wanted)[1])))]
        masses = [min(precision.weighed(each.mass_g), self.most_piece_g) for each in pieces]
        return [Piece(sign * mass, each.angle_deg) for mass, each in zip(masses, pieces, strict=True) if mass]

    def weight(self, piece: Piece) -> Weight:
        """Return a piece as a run records it."""
        radius = None if self.plane.radius_mm else self.radius_mm
        mass, angle = float(piece.mass_g), float(piece.angle_deg)
        return Weight.unchecked(plane=self.plane.name, mass_g=mass, angle_deg=angle, radius_mm=radius)

    def undoing(self, piece: Weight) -> Weight:
        """Return the weight by which a run says that an older piece is off."""
        weight = self.weight(Piece(-piece.mass_g, piece.angle_deg))
        return weight.model_copy(update={"radius_mm": self.other_radius(piece) or weight.radius_mm})

    def other_radius(self, weight: Weight) -> float | None:
        return None if weight.radius_mm == self.radius_mm else weight.radius_mm

    def describe(self, weight: Weight, *, takes_off: bool = False) -> Placement:
        """Return a weight with the ways to find its place, and to drill it out."""
        angle, radius, drill = wrap(weight.angle_deg), weight.radius_mm or self.radius_mm, self.plane.drill
        numbers = [n for n, hole in enumerate(self.holes, 1) if angle_between(hole, angle) <= 2 * SAME_HOLE_DEG]
        drilling = None
        if drill and weight.mass_g < 0 and not takes_off:
            drilling = plan_drilling(-weight.mass_g, **drill.model_dump(), radius_mm=radius)
        return Placement(
            mass_g=weight.mass_g,
            angle_deg=angle,
            radius_mm=self.other_radius(weight),
            takes_off=takes_off,
            hole=numbers[0] if numbers else None,
            at=self.name_place(angle),
            rim_mm=rim_distance(angle, radius) if radius else None,
            drill=DrillPlan(**asdict(drilling), diameter_mm=drill.diameter_mm) if drill and drilling else None,
        )

    def _places(self, wanted: complex, there: Sequence[Weight]) -> list[float]:
        """Return the free holes or, on a plane without any, the angles at which there is room."""
        if self.holes:
            return self.free_holes(there)
        start = round(polar(wanted)[1])
        if not self.removes:
            return [wrap(start + step) for step in range(0, 360, _ANYWHERE_DEG)]
        own = self._drilled_arc(abs(wanted))
        drilled = [(each.angle_deg, self._drilled_arc(-each.mass_g)) for each in there if self.is_gone(each)]
        return [
            float(angle)
            for angle in range(360)
            if all(angle_between(angle, centre) >= (own + arc) / 2 for centre, arc in drilled)
        ]

    def _drilled_arc(self, mass_g: float) -> float:
        """Return the angle that the holes for a mass take up."""
        drill = self.plane.drill
        if drill is None or self.radius_mm is None:
            return 0
        plan = plan_drilling(mass_g, **drill.model_dump(), radius_mm=self.radius_mm)
        return (plan.spread_deg if plan else 0) + math.degrees(DRILL_PITCH * drill.diameter_mm / self.radius_mm)
