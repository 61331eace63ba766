"""Column headings, and the closed table of the units that they may name."""

import re
import unicodedata

# Each unit's spellings, its kind, and its size in that kind's first unit.
_UNITS: list[tuple[str, str, float]] = [
    ("g gram grams gr gramm grm gm", "mass", 1),
    ("kg kgs kilogram kilograms kilogramm kgm", "mass", 1000),
    ("lb lbs lbm pound pounds", "mass", 453.59237),
    ("oz ozs ounce ounces", "mass", 28.349523125),
    ("t to tonne tonnes", "mass", 1e6),
    ("mg", "mass", 0.001),
    ("mm millimeter millimeters millimetre millimetres", "length", 1),
    ("cm", "length", 10),
    ("m meter meters metre metres", "length", 1000),
    ('in inch inches "', "length", 25.4),
    ("ft foot feet", "length", 304.8),
    ("um μm micron microns", "length", 0.001),
    ("mil mils", "length", 0.0254),
    ("rpm 1/min r/min u/min min-1 min−1 min^-1 /min rev/min tr/min upm cpm r.p.m", "speed", 1),
    ("hz hertz 1/s rps rev/s", "speed", 60),
    ("deg degree degrees ° grad", "angle", 1),
    ("rad", "angle", 57.29577951308232),
    ("s sec secs second seconds sek sekunde sekunden", "time", 1),
    ("ms msec millisecond milliseconds millisekunden", "time", 1e-3),
    ("us μs usec microsecond microseconds", "time", 1e-6),
    ("ns nanosecond nanoseconds", "time", 1e-9),
    ("minute minutes", "time", 60),
    ("g·mm gmm g-mm g.mm g*mm", "moment", 1),
    ("g·cm gcm g-cm g.cm g*cm", "moment", 10),
    ("g·in g-in g.in g*in", "moment", 25.4),
    ("g·m g-m g.m g*m kg·mm kgmm kg-mm kg.mm kg*mm", "moment", 1000),
    ("kg·m kg-m kg.m kg*m", "moment", 1e6),
    ("oz·in ozin oz-in oz.in oz*in in-oz in·oz in.oz", "moment", 28.349523125 * 25.4),
    ("lb·in lb-in lb.in lb*in in-lb", "moment", 453.59237 * 25.4),
    ("g/cm3", "density", 1),
    ("lb/in3", "density", 27.679904710203),
]
SIZES = {spelling: (kind, size) for spellings, kind, size in _UNITS for spelling in spellings.split()}
VIBRATION = {
    "mm/s": "mm/s",
    "mm/sec": "mm/s",
    "in/s": "in/s",
    "in/sec": "in/s",
    "ips": "in/s",
    "um": "um",
    "μm": "um",
    "micron": "um",
    "mil": "mil",
    "mils": "mil",
    "g": "g",
    "m/s2": "m/s2",
    "m/s^2": "m/s2",
}
DETECTIONS = {"rms", "eff", "peak", "pk", "0-p", "0-pk", "p-p", "pk-pk", "peak-to-peak"}
_OTHERS = {"v", "volt", "volts", "mv", "sequence", "-", "none", "counts", "other", "rms", "peak", "eu"}


def folded(text: object) -> str:
    """Return text as it is compared: with no letter case, and plain forms of ² and µ."""
    return unicodedata.normalize("NFKC", str(text)).casefold().strip()


def key(text: object) -> str:
    """Return a name with nothing but its letters and digits.

    >>> key("Service RPM") == key("service_rpm")
    True
    """
    return re.sub(r"[\W_]+", "", folded(text))


def unit_in(cell: object) -> str | None:
    """Return the unit that a cell names, if that is all that it holds."""
    text = folded(cell).strip("()[]").removesuffix(".")
    first = text.partition(" ")[0]
    return text if text in SIZES or text in _OTHERS or first in VIBRATION else None


def split_heading(heading: object) -> tuple[str, str]:
    """Return a heading's name and unit. What stands in brackets counts as a unit even if it is unknown.

    >>> split_heading("Mass (lb)"), split_heading("accel1_g"), split_heading("DE-H"), split_heading("level_mm_s")
    (('Mass', 'lb'), ('accel1', 'g'), ('DE-H', ''), ('level', 'mm/s'))
    """
    text = unicodedata.normalize("NFKC", str(heading)).strip()
    if match := re.fullmatch(r"(.+?)[\s_]*[(\[]([^()\[\]]*)[)\]]", text):
        return match[1], folded(match[2]).removesuffix(".")
    for match in re.finditer(r"\s*[_, /]\s*", text[:200]):
        unit = folded(text[match.end() :]).replace("_", "/").removesuffix(".").removeprefix("in ")
        if match.start() and (unit in SIZES or unit in VIBRATION):
            return text[: match.start()], unit
    return text, ""


def measure_within(text: object) -> str:
    """Return the unit of vibration that free text names, with any detection. A bare g may as well be grams.

    >>> measure_within("1X ips pk"), measure_within("All readings in in/s peak"), measure_within("Mass 5 g")
    ('ips pk', 'in/s peak', '')
    """
    words = re.findall(r"[^\s,;:()\[\]_]+", folded(text)[:300].removesuffix("."))
    detection = next((word for word in words if word in DETECTIONS), "")
    unit = next((word for word in words if word in VIBRATION and (word != "g" or detection)), "")
    return f"{unit} {detection}".strip() if unit else ""
