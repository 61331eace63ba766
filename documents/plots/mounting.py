"""A shaft seen from its end, with where the tach and the sensors stand round it."""

import math
from collections.abc import Mapping

from django.utils.safestring import SafeString

from documents.plots import svg

_SIZE, _SHAFT, _DIAL, _ARROW = 300, 50, 118, 34
_MOST_SENSORS = 8


def mounting_picture(tach_deg: float | None, sensors: Mapping[str, float], *, clockwise: bool) -> SafeString:
    """Angles count from the top, with rotation."""
    centre, way = _SIZE / 2, 1 if clockwise else -1

    def place(radius: float, angle: float) -> tuple[float, float]:
        turn = math.radians(way * angle)
        return centre + radius * math.sin(turn), centre - radius * math.cos(turn)

    parts = [svg.grid("circle", cx=centre, cy=centre, r=radius, stroke_width=2) for radius in (_SHAFT, _DIAL)]
    for angle in range(0, 360, 15):
        (x1, y1), (x2, y2) = place(_DIAL, angle), place(_DIAL - (5 if angle % 45 else 11), angle)
        parts.append(svg.grid("line", x1=x1, y1=y1, x2=x2, y2=y2, stroke_width=2))
        if angle % 45 == 0:
            x, y = place(_DIAL + 17, angle)
            parts.append(svg.text(x, y + 4, f"{angle}°"))
    arc = [place(_ARROW, angle) for angle in range(0, 251, 10)]
    head = [place(_ARROW - 8, 232), arc[-1], place(_ARROW + 7, 236)]
    parts.append(svg.series(5, [svg.path(each, stroke_width=3) for each in (arc, head)]))

    stands = [*([] if tach_deg is None else [("Tach", tach_deg)]), *list(sensors.items())[:_MOST_SENSORS]]
    for index, (name, stand) in enumerate(stands):
        # Those at one angle stand one behind another.
        behind = sum(abs(math.remainder(stand - other, 360)) < 10 for _, other in stands[:index])
        x, y = place(_SHAFT + 12 + 13 * min(behind, 3), stand)
        parts.append(svg.series(index, [svg.tag("circle", svg.title(name), cx=x, cy=y, r=7, fill="currentColor")]))
    legend, height = svg.legend([f"{name} {angle % 360:g}°" for name, angle in stands], _SIZE, _SIZE)
    description = f"A shaft that turns {'clockwise' if clockwise else 'anticlockwise'}, with angles from the top"
    return svg.picture(_SIZE, _SIZE + height, description, [*parts, *legend])
