"""What every format's reader gives."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import Field

from balancing.faults import InputError
from balancing.result import Finding
from balancing.signals.edges import Edge
from balancing.signals.signal import Signal
from balancing.vectors import Floats
from documents.tables.faults import unreadable
from documents.tables.headings import VIBRATION, folded, key, split_heading
from documents.tables.rows import TableOptions

FORMATS = "CSV or text, XLSX, LabVIEW LVM, TDMS, MATLAB, WAV or UFF 58"
MOST_BYTES = 256 * 1024**2
MOST_CHANNELS = 32
MOST_SAMPLES = 64_000_000  # in all channels together


class WaveformOptions(TableOptions):
    tach: str | None = Field(None, max_length=200, description="The tach channel's name, or its number from 1.")
    edge: Edge = "rising"
    sample_rate_hz: float | None = Field(None, ge=0.01, le=1e9, description="Needed only where the file has no times.")


@dataclass(frozen=True)
class Source:
    """A file whose headers have been checked. Its samples are read only by `load`."""

    names: list[str]
    units: list[Any]
    load: Callable[[], list[Signal]]
    notes: list[str] = field(default_factory=list)  # `load` may add to them
    calibration: dict[int, float] = field(default_factory=dict)  # what a channel's numbers were divided by

    @property
    def findings(self) -> list[Finding]:
        return [Finding(code="file_note", message=note) for note in dict.fromkeys(self.notes)]

    def index(self, name: str) -> int | None:
        """Find a channel by its name, in any letter case and with or without its unit, or by its number."""
        for spell in (str, folded, key, lambda text: key(split_heading(text)[0])):
            if len(found := [index for index, each in enumerate(self.names) if spell(each) == spell(name)]) == 1:
                return found[0]
        return None

    def find(self, name: str, field: str) -> int:
        """'CH2' is the second channel only where the file does not number its channels itself."""
        numbered = any(re.search(r"\d", split_heading(each)[0]) for each in self.names)
        index = self.index(name)
        number = re.fullmatch(r"([0-9]{1,3})" if numbered else r"(?:ch|channel)?([0-9]{1,3})", key(name))
        if index is None and number and 1 <= int(number[1]) <= len(self.names):
            index = int(number[1]) - 1
        if index is None:
            message = f"There is no channel '{name}'. The channels are: {', '.join(self.names)}."
            raise unreadable(" ".join([message, *self.notes]), field, "unknown_name")
        return index


def vibration_unit(text: object) -> Any:
    return VIBRATION.get(folded(text))


def distinct(names: list[str]) -> list[str]:
    """Return printable names, with a number after those that are repeated."""
    names = [
        "".join(each for each in name if each.isprintable())[:100].strip() or f"ch{index}"
        for index, name in enumerate(names, 1)
    ]
    return [f"{name} #{index}" if names.count(name) > 1 else name for index, name in enumerate(names, 1)]


def check_size(channels: int, samples: int = 0) -> None:
    if channels > MOST_CHANNELS:
        raise unreadable(
            f"The file has more than {MOST_CHANNELS} channels. Export only those that are needed.", code="too_large"
        )
    if samples > MOST_SAMPLES:
        raise unreadable(
            f"The file has more than {MOST_SAMPLES // 10**6} million samples. A few seconds are enough.",
            code="too_large",
        )


def cut_short(what: str) -> InputError:
    return unreadable(
        f"The header claims more than the file holds ({what}). It was cut short: copy it again.", code="cut_short"
    )


def no_rate() -> InputError:
    return unreadable(
        "The file has no times. Give the sample rate, or add a column 'time (s)'.", "sample_rate_hz", "required"
    )


def make_signal(
    name: str, values: Any, unit: Any, rate_hz: float, start_s: float = 0, times: Floats | None = None
) -> Signal:
    with np.errstate(invalid="ignore"):
        values = np.asarray(values, float)
    if len(values) < 4:
        raise unreadable(f"Channel {name} has only {len(values)} samples.")
    if not (sound := np.abs(values) < 1e15).all():
        raise unreadable(
            f"Sample {int(sound.argmin()) + 1} of channel {name} is not a finite number of a sensible size."
        )
    if not (0.001 <= rate_hz <= 1e12 and abs(start_s) < 1e12):
        raise unreadable(f"Channel {name} has no usable sample rate.")
    return Signal(name, values, float(rate_hz), float(start_s), times, unit)
