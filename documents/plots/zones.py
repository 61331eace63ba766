"""Vibration before and after a job, over the zones."""

from collections.abc import Sequence

import numpy as np
from django.utils.safestring import SafeString

from balancing.wording import number
from documents.plots import svg

ZONE_COLOURS = {"A": "#16a34a", "B": "#a3c40f", "C": "#f59e0b", "D": "#dc2626"}

_MEANINGS = ("as new", "fit to run on", "plan the repair", "does damage")
_WIDTH, _EDGE, _TOP, _BAR = 680, 4, 30, 34
_STRONG = {"fill": "currentColor", "class_": "b-strong", "font_weight": "bold"}
_ZONE = (_WIDTH - 2 * _EDGE) / 4


def zone_bar(boundaries: Sequence[float], unit: str, before: float, after: float | None) -> SafeString:
    """Each zone is as wide as the next, and has a scale of its own. Before stands above the bar, and after below."""
    reach = max(2 * boundaries[2], 1.15 * before, 1.15 * (after or 0))
    parts = []
    for index, ((zone, colour), meaning) in enumerate(zip(ZONE_COLOURS.items(), _MEANINGS, strict=True)):
        left, limit = _EDGE + index * _ZONE, boundaries[min(index, 2)]
        box = {"x": left, "y": _TOP, "width": _ZONE - 2, "height": _BAR}
        parts += [
            svg.tag("rect", fill=colour, fill_opacity="0.3", **box),
            svg.text(left + _ZONE / 2, _TOP + 14, f"{zone}: {meaning}", font_size=13, **_STRONG),
            svg.text(left + _ZONE / 2, _TOP + 28, f"{'up to' if index < 3 else 'above'} {number(limit)} {unit}"),
        ]
    for name, value, side in (("Before", before, -1), ("After", after, 1)):
        if value is not None:
            x = _EDGE + _ZONE * float(np.interp(value, [0, *boundaries, reach], range(5)))
            parts += _pointer(x, side, f"{name}: {number(value)} {unit}")
    height = _TOP + _BAR + (4 if after is None else _TOP + 2)
    return svg.picture(_WIDTH, height, "The vibration before and after, over the zones", parts)


def _pointer(x: float, side: int, words: str) -> list[str]:
    tip = _TOP + (_BAR if side > 0 else 0) + side
    corners = f"{x:.1f},{tip} {x - 7:.1f},{tip + 11 * side} {x + 7:.1f},{tip + 11 * side}"
    middle = min(max(x, 4.2 * len(words)), _WIDTH - 4.2 * len(words))
    label = svg.text(middle, tip + (26 if side > 0 else -15), words, font_size=15, **_STRONG)
    return [svg.tag("polygon", points=corners, fill="currentColor"), label]
