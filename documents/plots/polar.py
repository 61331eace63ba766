"""Vectors on a polar plot: 0° at the top, and angles clockwise."""

import math
from dataclasses import dataclass

from django.utils.safestring import SafeString

from balancing.wording import degrees, number
from documents.plots import svg

_SIZE, _RADIUS = 380, 155


@dataclass(frozen=True)
class Mark:
    amplitude: float
    phase_deg: float
    label: str = ""  # drawn inside the mark; without one, it is only a corner of the path


def polar_plot(paths: dict[str, list[Mark]], unit: str, target: float | None = None) -> SafeString:
    """Draw each point's vectors, joined in order."""
    rings = svg.ticks(0, max(mark.amplitude for marks in paths.values() for mark in marks), 4)[1:]
    centre, scale = _SIZE / 2, _RADIUS / rings[-1]

    def place(radius: float, angle: float) -> tuple[float, float]:
        return centre + radius * math.sin(math.radians(angle)), centre - radius * math.cos(math.radians(angle))

    parts = [svg.grid("circle", cx=centre, cy=centre, r=ring * scale) for ring in rings]
    for angle in range(0, 360, 30):
        (x, y), (label_x, label_y) = place(_RADIUS, angle), place(_RADIUS + 19, angle)
        parts += [svg.grid("line", x1=centre, y1=centre, x2=x, y2=y), svg.text(label_x, label_y + 4, f"{angle}°")]
    parts += [svg.text(centre + 4, centre - ring * scale + 12, number(ring), "start", font_size=11) for ring in rings]
    parts.append(svg.text(4, 14, unit, "start"))
    if target and target <= rings[-1]:
        style = {"fill": "#16a34a", "fill_opacity": "0.15", "stroke": "#16a34a"}
        parts.append(
            svg.tag("circle", svg.title(f"Target: {number(target)}"), cx=centre, cy=centre, r=target * scale, **style)
        )
    for index, (name, marks) in enumerate(paths.items()):
        places = [place(mark.amplitude * scale, mark.phase_deg) for mark in marks]
        drawn = [svg.path(places, stroke_width=1.5, stroke_opacity="0.6")]
        for mark, (x, y) in zip(marks, places, strict=True):
            hover = svg.title(f"{name}: {number(mark.amplitude)} at {degrees(mark.phase_deg)}")
            if mark.label:
                drawn.append(svg.tag("circle", hover, cx=x, cy=y, r=8, fill="currentColor"))
                drawn.append(
                    svg.text(x, y + 3.6, mark.label, fill="#fff", class_="b-inside", font_size=10, font_weight="bold")
                )
        parts.append(svg.series(index, drawn))
    legend, height = svg.legend(list(paths), _SIZE, _SIZE)
    return svg.picture(_SIZE, _SIZE + height, f"Polar plot of {', '.join(paths)}", [*parts, *legend])
