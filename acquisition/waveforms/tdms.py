"""National Instruments' TDMS."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from acquisition.waveforms.clocks import is_clock, seconds_in, time_base
from acquisition.waveforms.source import (
    Source,
    WaveformOptions,
    check_size,
    cut_short,
    distinct,
    make_signal,
    no_rate,
    vibration_unit,
)
from balancing.faults import InputError
from balancing.signals.signal import Signal
from balancing.vectors import Floats
from documents.tables.faults import unreadable
from documents.tables.headings import folded, split_heading

_LEAD_IN = 28
_SECOND = np.timedelta64(1, "s")
_FIRST_REAL_DATE = np.datetime64("1905")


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
        filled = [channel for channel in every if len(channel) and channel.dtype.kind in "iufbM"]
        notes = [
            f"Channel {channel.name} holds no samples, and was left out."
            for channel in every[:100]
            if not any(channel is each for each in filled)
        ]
        check_size(len(filled) // 2)
        clocks = [channel for channel in filled if _is_clock(channel)]
    channels = [channel for channel in filled if not any(channel is each for each in clocks)]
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
        fitting = [each for each in clocks if len(each) == len(channel)]
        if fitting:
            clock = max(fitting, key=lambda each: each.group_name == channel.group_name)
            return time_base(_seconds(clock, clocks), lambda index: f"sample {index + 1}")
        stated = channel.properties
        seconds = seconds_in(folded(stated.get("wf_xunit_string") or "s"), f"channel {channel.name}")
        start_s = stated.get("wf_start_offset", 0) * seconds + _delay_s(channel, channels)
        # A step of 1 is what is written where none was set.
        if (step := stated.get("wf_increment", 1) * seconds) not in (0, 1):
            return {"rate_hz": 1 / step, "start_s": start_s}
        if options.sample_rate_hz is None:
            raise no_rate()
        return {"rate_hz": options.sample_rate_hz, "start_s": start_s}

    def load() -> list[Signal]:
        with _damage():
            return [
                make_signal(name, each[:], unit, **timing(each))
                for name, unit, each in zip(names, units, channels, strict=True)
            ]

    return Source(names, units, load, notes)


def _unit_of(clock: Any) -> str:
    return split_heading(clock.name)[1] or folded(clock.properties.get("unit_string", ""))


def _is_clock(channel: Any) -> bool:
    return channel.dtype.kind == "M" or is_clock(channel.name, _unit_of(channel), np.asarray(channel[:2000], float))


def _seconds(clock: Any, clocks: list[Any]) -> Floats:
    """All clocks count from one moment."""
    if clock.dtype.kind == "M":
        return np.asarray((clock[:] - min(each[0] for each in clocks if each.dtype.kind == "M")) / _SECOND, float)
    return np.asarray(clock[:], float) * seconds_in(_unit_of(clock) or "s", f"channel {clock.name}")


def _delay_s(channel: Any, channels: list[Any]) -> float:
    """Return by how much a channel began after the first. One that has no date is taken to begin with it."""
    starts = [each.properties.get("wf_start_time") for each in (channel, *channels)]
    dated = [each for each in starts if isinstance(each, np.datetime64)]
    if len(dated) < len(starts):
        return 0
    # A start that was never set reads as 1904, and a relative one counts from there.
    alike = [each for each in dated if (each < _FIRST_REAL_DATE) == (dated[0] < _FIRST_REAL_DATE)]
    return float((dated[0] - min(alike)) / _SECOND)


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
