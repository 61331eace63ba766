"""Tells times from channels, and turns them into seconds."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from balancing.vectors import Floats
from documents.tables.faults import unreadable
from documents.tables.headings import SIZES, key, split_heading

RATE_NAMES = {"fs", "sr", "rate", "samplerate", "samplingrate", "samplingfrequency", "samplefrequency", "abtastrate"}
STEP_NAMES = {"dt", "deltat", "deltax", "increment", "sampleinterval", "samplinginterval", "samplingperiod", "timestep"}
STEP_NAMES |= {"tinterval"}

_SURELY_TIME = {"time", "times", "timestamp", "zeit", "temps", "tiempo", "seconds", "elapsed", "elapsedtime"}
_MAYBE_TIME = {"t", "x", "s", "xvalue", "xaxisvalue", "sec", "ms", "epoch", "unixtime", "datetime", "tt"}
_TIME_OF_DAY = re.compile(r"(?<![\d:+])(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)\s*(?:([AP])M)?", re.IGNORECASE)
_DAY_S = 86_400
_LEAST_LIKELY_HZ = 100


def goes_forward(values: Floats) -> bool:
    return len(values) > 3 and bool((np.diff(values) >= 0).all() and values[-1] > values[0])


def is_clock(name: str, unit: str, values: Floats) -> bool:
    """A name such as T, X or 'Bearing S' may as well be a channel's, so its values must be times too."""
    stem, timed = key(split_heading(name)[0]), SIZES.get(unit, ("",))[0] == "time"
    if stem in _SURELY_TIME or (timed and name.endswith((")", "]"))):
        return True
    return (timed or stem in _MAYBE_TIME or "time" in stem) and goes_forward(values)


def time_of_day(cell: object) -> float | None:
    """Return the seconds since midnight in a time stamp.

    >>> time_of_day("2026-03-14T09:00:01.5+01:00"), time_of_day("3/14/2026 12:00:02 PM"), time_of_day("14.03.2026")
    (32401.5, 43202.0, None)
    """
    if not (match := _TIME_OF_DAY.search(str(cell)[:60])):
        return None
    hours = int(match[1]) % 12 + 12 * (match[4].upper() == "P") if match[4] else int(match[1])
    return 3600 * hours + 60 * int(match[2]) + float(match[3].replace(",", "."))


def since_first(times_of_day: Floats) -> Floats:
    return np.unwrap(times_of_day - times_of_day[0], period=_DAY_S)


def seconds_in(unit: str, where: str) -> float:
    kind, seconds = SIZES.get(unit, ("", 1))
    if kind == "speed":
        raise unreadable(f"It is in {unit}, so this is a spectrum or a sweep. Export the time waveform.", where)
    if kind != "time":
        raise unreadable(f"'{unit}' is no unit of time that balsvc knows. Try s or ms, or give the sample rate.", where)
    return seconds


def in_seconds(times: Floats, unit: str, where: str, stated_hz: float | None = None) -> Floats:
    """With no unit, times since 1970 tell theirs by their size, and others by a sample rate that the file states."""
    if len(times) < 4 or not (step := (times[-1] - times[0]) / (len(times) - 1)) > 0:
        return times
    counted = times - times[0] if times[0] > 1e4 else times
    if unit:
        return counted * seconds_in(unit, where)
    for seconds in (1, 1e-3, 1e-6, 1e-9):
        if 6e8 < times[0] * seconds < 5e9 or (stated_hz and abs(step * seconds * stated_hz - 1) < 0.05):
            return counted * seconds
    if (2e4 < times[0] < 8e4 or 7e5 < times[0] < 8e5) and step < 0.01 / _DAY_S:  # a spreadsheet's or MATLAB's days
        return counted * _DAY_S
    if step > 1 / _LEAST_LIKELY_HZ:
        message = "Its unit is not stated, and seconds are unlikely. Head it 'time (ms)' or 'time (s)', "
        raise unreadable(message + "or give the sample rate.", where)
    return counted


def time_base(times: Floats, place: Callable[[int], str]) -> dict[str, Any]:
    """Return a signal's timing. Times that are even but for their rounding count as even."""
    if len(times) < 4 or not (np.abs(times) < 1e12).all():
        raise unreadable("The file has too few samples, or times that are not finite.")
    steps = np.diff(times)
    if (steps < 0).any():
        raise unreadable("The time does not go forward here.", place(int((steps < 0).argmax()) + 1))
    ticks = np.flatnonzero(steps) + 1
    if len(ticks) < 2:
        raise unreadable("The times are too coarse to tell the sample rate. Give it.", "sample_rate_hz", "required")
    # A coarse clock is right only where it ticks.
    first, last = (0, len(steps)) if steps.all() else (ticks[0], ticks[-1])
    step = (times[last] - times[first]) / (last - first)
    rounding = 0.25 * step if steps.all() else 1.01 * steps[ticks - 1].min() + step
    even = np.abs(times - times[first] - step * (np.arange(len(times)) - first)).max() <= rounding
    return {"rate_hz": 1 / step, "start_s": times[0], "times": None if even else times}
