"""What a coefficient set holds for: the setup, planes, geometry and speeds that it was measured with."""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

from balancing.job.problem import Problem

_GEOMETRY = ("mass_kg", "rotation", "length_mm", "diameter_mm", "bearing_span_mm")


@dataclass(frozen=True)
class Layout:
    """Rows and planes are listed in the order of the belief that is stored beside it."""

    rows: list[dict[str, Any]]
    planes: list[dict[str, Any]]
    setup: dict[str, Any]
    rotor: dict[str, Any]
    tach_angle_deg: float | None = None

    @classmethod
    def of(cls, problem: Problem) -> "Layout":
        setup = problem.sheet.setup
        rows = [
            {
                "point": row.point.name,
                "condition": row.condition or "",
                "position": row.point.position,
                "direction": row.point.direction or "",
                "angle_deg": row.point.angle_deg,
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
        return cls(rows, planes, conventions, problem.rotor.model_dump(include=set(_GEOMETRY)), setup.tach_angle_deg)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def signature(self) -> str:
        """A digest that layouts share if they are described alike, whatever the order of points and planes.

        Stored sets are found by it, so changing what goes in takes a migration.
        """
        content = [self._sensors, self._conditions, self._plane_kinds, sorted(self.setup.items())]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()

    @property
    def rpm(self) -> float | None:
        """The speed of the first condition by name."""
        rpm: float | None = min(self.rows, key=_row_key)["rpm"]
        return rpm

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
