"""What a coefficient set holds for: the setup, planes, geometry and speeds that it was measured with."""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

from balancing.job.problem import Problem
from balancing.learning.belief import Belief

SAME_SIZE = 0.02  # masses and lengths this near are the same

_GEOMETRY = ("mass_kg", "rotation", "length_mm", "diameter_mm", "bearing_span_mm")


@dataclass(frozen=True)
class Layout:
    """Rows and planes are listed in the order of the belief that is stored beside it."""

    rows: list[dict[str, Any]]
    planes: list[dict[str, Any]]
    setup: dict[str, Any]
    rotor: dict[str, Any]

    @classmethod
    def of(cls, problem: Problem) -> "Layout":
        setup = problem.sheet.setup
        rows = [
            {
                "point": row.point.name,
                "condition": row.condition or "",
                "position": row.point.position,
                "direction": row.point.direction or "",
                "measure": list(setup.measure(row.point)),
                "rpm": rpm,
            }
            for row, rpm in zip(problem.rows, problem.row_rpm, strict=True)
        ]
        planes = [
            {"name": plane.name, "radius_mm": radius, "position_mm": plane.position_mm}
            for plane, radius in zip(problem.planes, problem.radii_mm, strict=True)
        ]
        conventions = setup.model_dump(include={"phase", "weight_angles", "tach_reference"})
        return cls(rows, planes, conventions, problem.rotor.model_dump(include=set(_GEOMETRY)))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def signature(self) -> str:
        """A digest of all that must be equal, whatever the order of points and planes.

        Stored sets are found by it, so changing what goes in takes a migration.
        """
        content = [self._sensors, self._conditions, self._plane_kinds, sorted(self.setup.items())]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    @property
    def rpm(self) -> float | None:
        """The speed of the first condition by name."""
        rpm: float | None = min(self.rows, key=_row_key)["rpm"]
        return rpm

    def speed_gap(self, other: "Layout") -> float:
        """Return the largest relative difference in speed from a layout of the same signature."""
        theirs = {_row_key(row): row["rpm"] for row in other.rows}
        pairs = [(row["rpm"], theirs[_row_key(row)]) for row in self.rows]
        return max(abs(ours / its - 1) if ours and its else 0 if ours == its else float("inf") for ours, its in pairs)

    def same_geometry(self, other: "Layout", *, radii: bool) -> bool:
        """Whether all that both know agrees. A rotor's own coefficients carry over to another radius."""
        theirs = {plane["name"]: plane for plane in other.planes}
        pairs = [(self.rotor[name], other.rotor[name]) for name in _GEOMETRY]
        for name in ("position_mm", *(["radius_mm"] if radii else [])):
            pairs += [(plane[name], theirs[plane["name"]][name]) for plane in self.planes]
        return all(_alike(ours, its) for ours, its in pairs if ours is not None and its is not None)

    def adopt(self, belief: Belief, stored: "Layout") -> Belief:
        """Put a belief that was stored with another layout of the same signature into this one's order."""
        rows, planes = [_row_key(row) for row in stored.rows], [plane["name"] for plane in stored.planes]
        return belief.take(
            [rows.index(_row_key(row)) for row in self.rows], [planes.index(plane["name"]) for plane in self.planes]
        )

    def difference(self, stored: "Layout") -> str:
        """Say how a stored layout differs from this one. Empty if it does not, but for speed."""
        if stored.setup["phase"] != self.setup["phase"] or stored.setup["weight_angles"] != self.setup["weight_angles"]:
            return "with other phase or angle conventions"
        if stored.setup != self.setup:
            return "with another tach reference"
        if stored._sensors != self._sensors:
            return "with other points, sensor places or units"
        if stored._conditions != self._conditions:
            return "in other conditions"
        if stored._plane_kinds != self._plane_kinds:
            return "for other planes, or with a radius known on only one of the two jobs"
        return "" if self.same_geometry(stored, radii=False) else "with another rotor mass or geometry"

    @property
    def _sensors(self) -> list[Any]:
        return sorted({(row["point"], row["position"], row["direction"], *row["measure"]) for row in self.rows})

    @property
    def _conditions(self) -> list[str]:
        return sorted({row["condition"] for row in self.rows})

    @property
    def _plane_kinds(self) -> list[Any]:
        return sorted((plane["name"], plane["radius_mm"] is not None) for plane in self.planes)


def _row_key(row: dict[str, Any]) -> tuple[str, str]:
    return row["condition"], row["point"]


def _alike(first: Any, second: Any) -> bool:
    if isinstance(first, str):
        return bool(first == second)
    return bool(abs(first - second) <= SAME_SIZE * max(abs(first), abs(second)))
