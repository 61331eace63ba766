"""A correction plane as one faces it, with the pieces that are on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from django.utils.safestring import SafeString

from balancing.sheet import parts
from balancing.sheet.places import hole_angles
from balancing.wording import plain
from documents.plots import svg
from documents.quantities import written

Fate = Literal["stays", "comes_off", "goes_on"]

_WIDTH, _HEIGHT, _CENTRE = 380, 330, (190, 166)
_RIM, _HOLES, _NUMBERS, _LABELS = 108, 96, 74, 124
_SERIES: dict[Fate, int] = {"goes_on": 0, "comes_off": 1, "stays": 5}
_VERBS: dict[Fate, str] = {"goes_on": "+ ", "comes_off": "off: ", "stays": ""}
_MOST_SHIFT = 30  # that a label may be from its piece; the list beside the picture has them all


@dataclass(frozen=True)
class Drawn:
    mass_g: float
    angle_deg: float
    fate: Fate
    units: str  # in which it is labelled

    @property
    def label(self) -> str:
        mass = written(abs(self.mass_g), "g", self.units, 4 if abs(self.mass_g) >= 100 else 3)
        return f"−{mass}" if self.mass_g < 0 and self.fate != "comes_off" else f"{_VERBS[self.fate]}{mass}"


def rotor_picture(plane: parts.Plane, pieces: Sequence[Drawn], weight_angles: str, rotation: str | None) -> SafeString:
    """`rotation` is as seen from the drive end. Without it, angles are drawn clockwise, and the picture says so."""
    side = plane.viewed_from or "drive_end"
    along = 1 if weight_angles == "with_rotation" else -1
    turning = along if rotation is None else 1 if (rotation == "clockwise") == (side == "drive_end") else -1
    face = _Face(counting=turning * along)
    view = f"Seen from the {plain(side).replace('non ', 'non-')}" if rotation else "Seen so that it turns as the arrow"
    drawn = [
        svg.text(4, 14, plane.name[:40], "start", font_weight="bold", font_size=14),
        svg.text(_CENTRE[0], _HEIGHT - 6, f"{view}; angles {plain(weight_angles)}"),
        *face.disc(hole_angles(plane), plane.blocked_deg or []),
        *_arrow(turning),
        *map(face.piece, pieces),
        *face.labels(pieces),
    ]
    return svg.picture(_WIDTH, _HEIGHT, f"The pieces on plane {plane.name}", drawn)


def _at(radius: float, clockwise_deg: float) -> tuple[float, float]:
    angle = math.radians(clockwise_deg)
    return _CENTRE[0] + radius * math.sin(angle), _CENTRE[1] - radius * math.cos(angle)


def _arrow(turning: int) -> list[str]:
    arc = [_at(38, turning * angle) for angle in range(-70, 71, 10)]
    head = [_at(31, turning * 55), _at(38, turning * 72), _at(47, turning * 59)]
    lines = svg.series(_SERIES["stays"], [svg.path(each, stroke_width=2) for each in (arc, head)])
    return [lines, svg.text(_CENTRE[0], _CENTRE[1] + 6, "rotation")]


@dataclass(frozen=True)
class _Face:
    counting: int  # 1 where angles run clockwise in the picture

    def at(self, radius: float, angle_deg: float) -> tuple[float, float]:
        return _at(radius, self.counting * angle_deg)

    def disc(self, holes: list[float], blocked: list[float]) -> list[str]:
        drawn = [svg.grid("circle", cx=_CENTRE[0], cy=_CENTRE[1], r=_RIM, stroke_width=2)]
        for hole in holes:
            x, y = self.at(_HOLES, hole)
            drawn.append(svg.grid("circle", cx=x, cy=y, r=min(5.0, 220 / len(holes)), stroke_width=1.5))
        drawn += [svg.text(x, y + 4, "×") for x, y in (self.at(_HOLES, each) for each in blocked)]
        names = [(hole, str(number)) for number, hole in enumerate(holes, 1)][:: math.ceil(len(holes) / 18) or 1]
        for angle, name in names or [(each, f"{each}°") for each in range(0, 360, 45)]:
            x, y = self.at(_NUMBERS, angle)
            drawn.append(svg.text(x, y + 4, name, font_size=11))
        (x, top), (_, bottom) = self.at(_RIM + 6, 0), self.at(_RIM - 4, 0)
        return [*drawn, svg.series(_SERIES["stays"], [svg.path([(x, top), (x, bottom)], stroke_width=3)])]

    def piece(self, piece: Drawn) -> str:
        x, y = self.at(_HOLES, piece.angle_deg)
        # What comes off is a ring round its place, since another piece may go on there.
        solid = piece.mass_g > 0 and piece.fate != "comes_off"
        style = {"fill": "currentColor" if solid else "none", "stroke": "currentColor", "stroke_width": 2.5}
        radius = 11 if piece.fate == "comes_off" else 6.5
        return svg.series(
            _SERIES[piece.fate], [svg.tag("circle", svg.title(piece.label), cx=x, cy=y, r=radius, **style)]
        )

    def labels(self, pieces: Sequence[Drawn]) -> list[str]:
        """Write each mass beside its piece, as far as there is room. Those that there is work on come first."""
        taken: list[tuple[float, float, float]] = []  # left, right, height
        drawn = []
        for piece in sorted(pieces, key=lambda each: _SERIES[each.fate]):
            (x, near), width = self.at(_LABELS, piece.angle_deg), 8.0 * len(piece.label)
            side = max(-1, min(1, (x - _CENTRE[0]) / 50))
            left = min(max(x - width / 2 * (1 - side), 2), _WIDTH - width)
            heights = [near + (shift if near > _CENTRE[1] else -shift) for shift in range(0, _MOST_SHIFT + 1, 3)]
            beside = [other for start, end, other in taken if left < end and start < left + width]
            free = [y for y in heights if 12 < y < _HEIGHT - 22 and all(abs(y - other) >= 15 for other in beside)]
            if free:
                taken.append((left, left + width, free[0]))
                style = {"fill": "currentColor", "class_": "", "font_weight": "bold", "font_size": 14}
                drawn.append(
                    svg.series(_SERIES[piece.fate], [svg.text(left, free[0] + 5, piece.label, "start", **style)])
                )
        return drawn
