"""1X extraction beside pyPRB, and its growth with length. Run with the environment that `make rivals` builds."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from pyPRB.processing import SynchronousAveraging, VibrationExtractor, detect_rotation_freq

from balancing.signals.edges import find_edges
from balancing.signals.extraction import Extractor
from balancing.signals.orders import track
from balancing.signals.signal import Signal
from balancing.signals.tach import find_turns
from benchmarks.timing import seconds

RATE = 25_600


def recording(length_s: float) -> tuple[list[Signal], Signal]:
    """Four channels with a 1X amplitude of 2, whose speed drifts by 1 %."""
    rng, time = np.random.default_rng(1), np.arange(round(length_s * RATE)) / RATE
    turns = 0.4 + 24.7 * time * (1 + 0.005 * time / length_s)
    channels = [
        Signal(str(n), 2 * np.cos(2 * np.pi * turns - n) + rng.normal(0, 0.5, len(time)), RATE, unit="g")
        for n in range(4)
    ]
    return channels, Signal("tach", np.where(turns % 1 < 0.3, 5.0, 0.0), RATE)


def ours(channels: list[Signal], tach: Signal) -> list[float]:
    turns = find_turns(find_edges(tach, "rising").times_s, RATE)
    assert turns is not None
    return [abs(each.mean()) for each in track(channels, turns, orders=1)]


def theirs(channels: list[Signal], tach: Signal) -> list[float]:
    extractor = VibrationExtractor(RATE, detect_rotation_freq(tach.values, RATE), SynchronousAveraging())
    return [extractor.get_vibration_vector(each.values, tach.values).amplitude for each in channels]


def everything(channels: list[Signal], tach: Signal) -> object:
    return Extractor(channels, tach).extraction()


def peak_memory(function: Callable[[], object]) -> int:
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


if __name__ == "__main__":
    short, long = recording(4), recording(40)
    own, other = seconds(partial(ours, *short), partial(theirs, *short))
    print(
        f"1X: {other / own:.1f}× as fast as pyPRB; "
        f"amplitudes {np.mean(ours(*short)):.3f} and {np.mean(theirs(*short)):.3f}"
    )
    for label, work in (("1X", ours), ("The whole analysis", everything)):
        calls = partial(work, *short), partial(work, *long)
        times, memory = seconds(*calls), [peak_memory(call) for call in calls]
        print(
            f"{label}, ten times as long: {times[1] / times[0]:.1f}× the time, {memory[1] / memory[0]:.1f}× the memory"
        )
