"""Units of vibration, as a heading or a cell names them."""

from accounts.errors import invalid
from balancing.units import Detection
from balancing.wording import listed
from documents.tables.headings import VIBRATION, folded, key
from documents.tables.records import Table
from exchange.kinds.base import choices


def measure_in(text: str) -> dict[str, str] | None:
    """
    >>> measure_in("in/s pk"), measure_in("µm"), measure_in("furlongs")
    ({'unit': 'in/s', 'detection': 'peak'}, {'unit': 'um'}, None)
    """
    unit, _, detection = folded(text).partition(" ")
    units, detections = VIBRATION | {"other": "other"}, choices(Detection)
    if unit not in units or (detection and key(detection) not in detections):
        return None
    return {"unit": units[unit]} | ({"detection": detections[key(detection)]} if detection else {})


def headed_measure(table: Table) -> dict[str, str]:
    """Return the unit and detection that the amplitudes' headings name, as in Amplitude (mm/s RMS)."""
    measure: dict[str, str] = {}
    for text in sorted(table.amplitude_units):
        found = measure_in(text)
        if found is None or any(measure.get(name, value) != value for name, value in found.items()):
            stated = listed(f"'{each}'" for each in sorted(table.amplitude_units))
            raise invalid("headings", f"The amplitudes need one unit, like mm/s rms or µm p-p. They have {stated}.")
        measure |= found
    return measure
