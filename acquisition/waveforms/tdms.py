"""National Instruments' TDMS."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from acquisition.waveforms.source import (
    Source,
    WaveformOptions,
    check_size,
    cut_short,
    distinct,
    make_signal,
    no_rate,
    time_base,
    vibration_unit,
)
from balancing.faults import InputError
from balancing.signals.signal import Signal
from documents.tables.headings import SIZES, folded, key, split_heading
from documents.tables.rows import unreadable

_LEAD_IN = 28


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # the library raises whatever its parsing runs into
        raise unreadable("This TDMS file is damaged, or is only the index of one.") from None


def open_tdms(file: IO[bytes], size: int, options: WaveformOptions) -> Source:
    from nptdms import TdmsFile

    with _damage():
        _check_segments(file, size)
        file.seek(0)
        tdms = TdmsFile.open(file)
        every = [channel for group in tdms.groups() for channel in group.channels()]
        channels = [channel for channel in every if len(channel) and channel.dtype.kind in "iufb"]
        notes = [
            f"Channel {channel.name} holds no samples, and was left out."
            for channel in every[:100]
            if not any(channel is each for each in channels)
        ]
    clock = next((channel for channel in channels if key(split_heading(channel.name)[0]) == "time"), None)
    channels = [channel for channel in channels if channel is not clock]
    if not channels:
        raise unreadable("The file holds no samples.")
    check_size(len(channels), samples := sum(map(len, channels)))
    if samples > size:
        raise cut_short(f"{samples} samples in {size} bytes")
    names, units = (
        distinct([each.name for each in channels]),
        [vibration_unit(each.properties.get("unit_string")) for each in channels],
    )

    def timing(channel: Any) -> dict[str, Any]:
        if clock is not None and len(clock) == len(channel):
            unit = split_heading(clock.name)[1] or folded(clock.properties.get("unit_string", "s"))
            return time_base(
                np.asarray(clock[:], float) * SIZES.get(unit, ("", 1))[1], lambda index: f"sample {index + 1}"
            )
        # A step of 1 is what is written where none was set.
        if (step := channel.properties.get("wf_increment", 1)) not in (0, 1):
            return {"rate_hz": 1 / step, "start_s": channel.properties.get("wf_start_offset", 0)}
        if options.sample_rate_hz is None:
            raise no_rate()
        return {"rate_hz": options.sample_rate_hz}

    def load() -> list[Signal]:
        with _damage():
            return [
                make_signal(name, each[:], unit, **timing(each))
                for name, unit, each in zip(names, units, channels, strict=True)
            ]

    return Source(names, units, load, notes)


def _check_segments(file: IO[bytes], size: int) -> None:
    """The library would quietly read a file that was cut short."""
    place = 0
    while place < size:
        file.seek(place)
        lead = file.read(_LEAD_IN + 4)
        order = ">" if len(lead) > 4 and lead[4] & 0x40 else "<"
        length, header, objects = struct.unpack(f"{order}QQI", lead.ljust(_LEAD_IN + 4, b"\0")[12:])
        if place + _LEAD_IN + length > size or header > length or (header and objects > header):
            raise cut_short(f"a segment of {length} bytes, {size} in all")
        place += _LEAD_IN + length
