"""The ways of counting phase, and angles on the rotor, as small pictures to choose from."""

import math

from django.utils.safestring import SafeString

from documents.plots import svg

_WIDTH, _HEIGHT = 240, 150
_INK = {"fill": "currentColor", "class_": ""}


def _arrow(points: list[tuple[float, float]]) -> str:
    (x0, y0), (x, y) = points[-2:]
    heading = math.atan2(y - y0, x - x0)
    barbs = [(x - 9 * math.cos(heading + side), y - 9 * math.sin(heading + side)) for side in (-0.5, 0.5)]
    return svg.path(points, stroke_width=2) + svg.path([barbs[0], (x, y), barbs[1]], stroke_width=2)


def angles_picture(*, with_rotation: bool) -> SafeString:
    """The rotor turns clockwise in both."""

    def at(degrees: float, radius: float) -> tuple[float, float]:
        return 120 + radius * math.sin(math.radians(degrees)), 76 - radius * math.cos(math.radians(degrees))

    way = 1 if with_rotation else -1
    parts = [svg.grid("circle", cx=120, cy=76, r=46, stroke_width=2), svg.text(120, 88, "rotation")]
    parts.append(_arrow([at(each, 24) for each in range(-70, 71, 10)]))
    counting = [_arrow([at(way * each, 56) for each in range(14, 75, 5)])]
    for angle in (0, 90, 180, 270):
        x, y = at(way * angle, 68 if angle % 180 else 60)
        counting.append(svg.text(x, y + 5, f"{angle}°", font_size=14, **_INK))
    words = f"Angles grow {'with' if with_rotation else 'against'} the rotation"
    return svg.picture(_WIDTH, _HEIGHT, words, [*parts, svg.series(0, counting)])


def phase_picture(*, lag: bool) -> SafeString:
    """One turn, from a tach pulse to the next, with the vibration's peak between them."""
    first, peak, second = 30, 85, 210
    pulses = [(x + step, y) for x in (first, second) for step, y in ((0, 40), (0, 18), (8, 18), (8, 40))]
    wave = [(x, 84 - 22 * math.cos(2 * math.pi * (x - peak) / (second - first))) for x in range(10, 231, 4)]
    start, end = (first, peak) if lag else (peak, second)
    parts = [
        *(svg.path([(10, 40), *pulses, (230, 40)]), svg.text(120, 34, "tach")),
        *(svg.path(wave), svg.text(peak, 57, "peak")),
        *(svg.grid("line", x1=x, x2=x, y1=top, y2=130) for x, top in ((first, 40), (peak, 62), (second, 40))),
        svg.series(0, [_arrow([(start, 124), (end, 124)]), svg.text((start + end) / 2, 144, "phase", **_INK)]),
    ]
    words = "Phase runs from the tach pulse to the peak" if lag else "Phase runs from the peak to the tach pulse"
    return svg.picture(_WIDTH, _HEIGHT, words, parts)
