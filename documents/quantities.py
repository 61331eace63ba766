"""Writes quantities in metric or imperial units. What is stored and sent is always metric.

A field's name ends in its unit, and that ending picks the conversion.
"""

import re
from dataclasses import dataclass

from balancing.units import OUNCE_G, OUNCE_INCH_GMM
from balancing.wording import number


@dataclass(frozen=True)
class Measure:
    symbol: str
    size: float = 1  # in the metric unit

    def show(self, metric: float, digits: int = 3) -> str:
        return f"{number(metric / self.size, digits)}{'' if self.symbol in ('', '°') else ' '}{self.symbol}"


# Longer endings come first.
_MEASURES: dict[str, tuple[Measure, Measure]] = {
    "g_cm3": (Measure("g/cm³"), Measure("lb/in³", 27.679904710203)),
    "mm_s": (Measure("mm/s"), Measure("in/s", 25.4)),
    "gmm": (Measure("g·mm"), Measure("oz·in", OUNCE_INCH_GMM)),
    "kg": (Measure("kg"), Measure("lb", 0.45359237)),
    "mm": (Measure("mm"), Measure("in", 25.4)),
    "um": (Measure("µm"), Measure("mil", 25.4)),
    "g": (Measure("g"), Measure("oz", OUNCE_G)),
    "n": (Measure("N"), Measure("lbf", 4.4482216152605)),
    "deg": (Measure("°"), Measure("°")),
    "urad": (Measure("µrad"), Measure("µrad")),
}
_IN_TEXT = re.compile(r"(?<![\w.])(?<! g \()(\d+(?:\.\d+)?) (g|mm|N|kg|µm)(?![\w/·])")


def measure_of(name: str, units: str) -> tuple[str, Measure | None]:
    """Split a field's name into what it is and the unit to show it in.

    >>> measure_of("radius_mm", "imperial")
    ('radius', Measure(symbol='in', size=25.4))
    """
    for ending, (metric, imperial) in _MEASURES.items():
        if name == ending or name.endswith(f"_{ending}"):
            return name.removesuffix(ending).rstrip("_"), imperial if units == "imperial" else metric
    return name, None


def written(metric: float | None, unit: str, units: str, digits: int = 3) -> str:
    """`unit` is a field name's ending.

    >>> written(254, "mm", "imperial")
    '10 in'
    """
    measure = measure_of(unit, units)[1] or Measure("")
    return "–" if metric is None else measure.show(metric, digits)


def in_words(message: str, units: str) -> str:
    """Add the imperial value to each quantity in a message.

    >>> in_words("Repeat it with about 75 g.", "imperial")
    'Repeat it with about 2.65 oz (75 g).'
    """

    def both(match: re.Match[str]) -> str:
        return f"{_MEASURES[match[2].lower().replace('µ', 'u')][1].show(float(match[1]))} ({match[0]})"

    return _IN_TEXT.sub(both, message) if units == "imperial" else message
