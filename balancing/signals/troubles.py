"""What can be wrong with a recording, each with its remedy."""

from collections.abc import Iterator

import numpy as np

from balancing.result import Finding
from balancing.signals.edges import Edges
from balancing.signals.signal import Signal
from balancing.signals.sweep import NEAR, Sweep
from balancing.signals.tach import LEAST_SAMPLES_PER_TURN, Turns
from balancing.wording import counted, number

LEAST_TURNS, ENOUGH_TURNS = 4, 12
UNSTEADY_SPEED = 0.02
SWEEP = 0.2  # a range of speed from which a recording is a run-up or a coast-down
FASTEST_RPM = 1e6
EDGE_IN_DOUBT = "tach_edge_in_doubt"
SPOILED_BY_CLIPPING = 0.02  # of the samples


def clipped_share(values: np.ndarray) -> float:
    """Return the share of samples that pile up at an end of the range, far more than just inside it."""
    share, swing = 0.0, float(np.ptp(values))
    for depth in (values.max() - values, values - values.min()) if swing else ():
        at_end = depth <= 1e-4 * swing
        inside = depth[~at_end]
        nearby = np.count_nonzero(inside <= max(0.01 * swing, 1.5 * inside.min()))
        if at_end.sum() > max(4, 3 * nearby) and (at_end[1:] & at_end[:-1]).any():
            share += float(at_end.mean())
    return share


def is_dead(signal: Signal, rms: float, strongest: float) -> bool:
    """A channel is dead if it is flat, only flickers in its last bit, or is dwarfed by one of its own unit."""
    few = len(np.unique(signal.values[:2000])) <= 3 and len(np.unique(signal.values)) <= 3
    return few or rms < 0.002 * strongest


def wild_sample(values: np.ndarray) -> int | None:
    """Return the place of a sample that is far beyond all the others, and by enough to move the vector."""
    low, high = np.quantile(values[:: len(values) // 20_000 + 1], [0.005, 0.995])
    place = int(values.argmax() if values.max() - high > low - values.min() else values.argmin())
    excess = abs(values[place] - (low + high) / 2)
    return place if high > low and excess > max(20, 0.005 * len(values)) * (high - low) else None


def wild(signal: Signal, place: int) -> Finding:
    message = (
        f"Sample {place + 1} of channel {signal.name} reads {number(signal.values[place], 5)}, far beyond all others. "
        "It may mark a missing value. Cut that stretch out, or record again."
    )
    return Finding(code="wild_sample", point=signal.name, message=message)


def too_fast(name: str, rpm: float) -> Finding:
    message = f"Channel {name} gives {number(rpm, 3)} rpm, which no rotor reaches. Check the unit of the file's times."
    return Finding(code="no_usable_tach", message=message)


def dead(name: str) -> Finding:
    return Finding(
        code="dead_channel", point=name, message=f"Channel {name} shows no signal. Check its sensor, cable and power."
    )


def clipping(name: str, share: float) -> Finding:
    message = (
        f"{number(100 * share, 2)} % of channel {name} is at the end of its range, so it reads low. Lower the gain."
    )
    return Finding(code="clipping", point=name, message=message)


def wandering(name: str, share: float) -> Finding:
    message = (
        f"The 1X vector of channel {name} wanders by {100 * share:.0f} % during the recording. "
        "Let the machine settle, and look "
        "for looseness, or a neighbour that runs at nearly the same speed."
    )
    return Finding(code="unsteady_vector", point=name, message=message)


def not_1x(name: str, share: float) -> Finding:
    message = (
        f"1X is only {100 * share:.0f} % of the vibration in channel {name}, so balancing will hardly lower it. "
        "Look at the spectrum for misalignment, looseness or bearing damage."
    )
    return Finding(code="mostly_not_1x", point=name, message=message)


def no_tach(name: str, pulses: int) -> Finding:
    message = (
        f"Channel {name} has {counted(pulses, 'pulse')}, but no steady one to each turn. "
        "Check that it is the tach, that the rotor has "
        f"one clean mark, and that there are at least {LEAST_SAMPLES_PER_TURN} samples to a turn."
    )
    return Finding(code="no_usable_tach", message=message)


def of_edges(name: str, edges: Edges) -> Iterator[Finding]:
    if edges.doubtful:
        message = (
            f"Channel {name} has no sharp edge to count from, so every phase is in doubt. "
            "Try the other edge, or record the tach with DC coupling."
        )
        yield Finding(code=EDGE_IN_DOUBT, message=message)
    elif edges.shape != "plain":
        seen = {
            "drooping": "sags between its edges, as through a sound card. Each turn was counted from its step",
            "pickup": "swings both ways, as a magnetic pickup does. Each turn was counted from its pass through 0",
        }
        message = f"Channel {name} {seen[edges.shape]}. Keep the same tach and recorder for all of this machine's runs."
        yield Finding(code="tach_swings_both_ways", message=message)


def few_turns(count: int) -> Finding:
    verdict = "too few for a vector" if count < LEAST_TURNS else "so its vectors are rough"
    message = f"The recording has {counted(count, 'whole turn')}, {verdict}. Record 30 or more."
    return Finding(code="too_few_turns", message=message)


def of_turns(turns: Turns, low: float, high: float) -> Iterator[Finding]:
    if turns.missing or turns.stray:
        message = (
            f"The tach missed {counted(turns.missing, 'pulse')} and had {turns.stray} stray. That was allowed for; "
            "clean the mark."
        )
        yield Finding(code="tach_pulses_mended", message=message)
    if high / low - 1 > UNSTEADY_SPEED:
        message = (
            f"The speed ran between {number(low, 4)} and {number(high, 4)} rpm. For a balancing run, "
            "hold it within 2 %."
        )
        yield Finding(code="unsteady_speed", message=message)


def near_resonance(name: str, sweep: Sweep, rpm: float) -> Iterator[Finding]:
    near = [each for each in sweep.resonances() if abs(rpm / each - 1) <= NEAR]
    # A resonance just past the end of the sweep shows only by its phase.
    if near or sweep.swing(rpm, 0.1) >= 25:
        seen = (
            f"has a resonance at {number(near[0], 3)} rpm, near"
            if near
            else "turns its phase fast, as near a resonance, at"
        )
        message = (
            f"Channel {name} {seen} the balancing speed of {number(rpm, 4)} rpm. "
            "A small change of speed will change the "
            "readings a lot: hold it exactly, or balance at a speed 20 % away."
        )
        yield Finding(code="near_resonance", point=name, message=message)
