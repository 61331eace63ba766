"""What all plots are drawn with. Colours are set for paper; in the admin, classes take the theme's instead."""

import math
from collections.abc import Iterable

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

QUIET, GRID = "#6b7280", "#d1d5db"
_SERIES = ("#2563eb", "#c2410c", "#0f766e", "#9333ea", "#be185d", "#57534e")


def tag(name: str, content: str = "", /, **attributes: object) -> str:
    """Return an element. `content` is markup already; attribute values are escaped."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(f"{value:.1f}" if isinstance(value, float) else value)}"'
        for key, value in attributes.items()
    )
    return f"<{name}{pairs}>{content}</{name}>"


def text(x: float, y: float, words: object, anchor: str = "middle", **attributes: object) -> str:
    style = {"fill": QUIET, "class_": "b-label", "font_size": 12} | attributes
    return tag("text", escape(words), x=x, y=y, text_anchor=anchor, **style)


def title(words: str) -> str:
    """Return what a browser shows on hovering."""
    return tag("title", escape(words))


def grid(name: str, **attributes: object) -> str:
    return tag(name, fill="none", stroke=GRID, class_="b-rule", **attributes)


def series(index: int, parts: Iterable[str]) -> str:
    """Group marks that use `currentColor`."""
    number = index % len(_SERIES)
    return tag("g", "".join(parts), color=_SERIES[number], class_=f"b-series-{number}")


def path(points: Iterable[tuple[float, float]], **attributes: object) -> str:
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return tag("polyline", points=line, fill="none", stroke="currentColor", stroke_linejoin="round", **attributes)


def legend(names: list[str], top: float, width: float) -> tuple[list[str], float]:
    """Return a legend in as many lines as it needs, and its height."""
    parts, x, y = [], 8.0, top + 12
    for index, name in enumerate(names):
        label = name if len(name) <= 30 else f"{name[:29]}…"
        if x + 7 * len(label) + 16 > width and x > 8:
            x, y = 8.0, y + 18
        parts += [
            series(index, [tag("circle", cx=x + 5, cy=y - 4, r=5, fill="currentColor")]),
            text(x + 15, y, label, "start"),
        ]
        x += 7 * len(label) + 32
    return parts, y - top + 8


def picture(width: float, height: float, description: str, parts: Iterable[str]) -> SafeString:
    frame = {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {width:.0f} {height:.0f}", "role": "img"}
    return mark_safe(tag("svg", "".join(parts), aria_label=description, class_="b-plot", **frame))


def ticks(low: float, high: float, count: int = 5) -> list[float]:
    """Return round values from at or below `low` to at or above `high`.

    >>> ticks(0, 17.4, 4)
    [0, 5, 10, 15, 20]
    """
    span = high - low or abs(high) or 1
    power = 10 ** math.floor(math.log10(span / count))
    step = next(size * power for size in (1, 2, 5, 10) if size * power * count >= span * 0.999)
    first = math.floor(low / step)
    return [index * step for index in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)]
