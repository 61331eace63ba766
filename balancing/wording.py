"""Numbers and lists as messages write them."""

import math
from collections.abc import Iterable

_SYMBOLS = {"um": "µm", "m/s2": "m/s²", "other": "", "rms": "RMS", "peak_to_peak": "peak to peak"}


def rounded(value: float, digits: int = 3) -> float:
    """Round to significant digits.

    >>> rounded(28.537, 2), rounded(0)
    (29.0, 0.0)
    """
    return float(f"{value:.{digits}g}")


def number(value: float, digits: int = 3) -> str:
    """Write a number to about so many digits, never cutting its whole part, and with no exponent.

    >>> number(174.53, 4), number(0.001234), number(12345.6), number(2.0)
    ('174.5', '0.00123', '12346', '2')
    """
    if abs(value) < 1e-9:
        return "0"
    text = f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def degrees(angle: float) -> str:
    """Write an angle to a tenth of a degree.

    >>> degrees(40.66), degrees(359.97)
    ('40.7°', '0°')
    """
    return f"{round(angle, 1) % 360:g}°"


def grams(mass_g: float) -> str:
    """Write a mass in grams, as forms take it, and also in the unit that a very large or small one is weighed in.

    >>> grams(187.99), grams(61_300), grams(0.0012)
    ('188.0 g', '61300 g (61.3 kg)', '0.0012 g (1.2 mg)')
    """
    text = f"{mass_g:.1f} g" if 10 <= mass_g < 1000 and mass_g % 1 else f"{number(mass_g)} g"
    if mass_g >= 10_000:
        return f"{text} ({number(mass_g / 1000)} kg)"
    return f"{text} ({number(mass_g * 1000)} mg)" if 0 < mass_g < 0.1 else text


def mass_at(mass_g: float, angle_deg: float) -> str:
    """Write a weight. A negative mass is material removed.

    >>> mass_at(187.99, 193.348), mass_at(-2, 90)
    ('188.0 g at 193.3°', '2 g removed at 90°')
    """
    return f"{grams(abs(mass_g))} {'removed ' if mass_g < 0 else ''}at {degrees(angle_deg)}"


def plain(code: str | None) -> str:
    """Write a code or a unit as people do."""
    return _SYMBOLS.get(code or "", (code or "").replace("_", " ").replace("1x", "1X"))


def unit_label(unit: str | None, detection: str | None) -> str:
    """Write what an amplitude is measured in.

    >>> unit_label("um", "peak_to_peak"), unit_label("other", "rms")
    ('µm peak to peak', 'RMS')
    """
    return f"{plain(unit)} {plain(detection)}".strip()


def listed(items: Iterable[object], last: str = "and") -> str:
    """Write a list.

    >>> listed("AB"), listed([1, 2, 3], "or")
    ('A and B', '1, 2 or 3')
    """
    *first, final = [str(item) for item in items]
    return f"{', '.join(first)} {last} {final}" if first else final


def counted(count: int, noun: str) -> str:
    """Write a count.

    >>> counted(1, "job"), counted(3, "job")
    ('1 job', '3 jobs')
    """
    return f"{count} {noun}{'' if count == 1 else 's'}"
