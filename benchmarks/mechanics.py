"""A simulated plant that obeys mechanics: other speeds, other foundations, and tachs in other places.

`python -m benchmarks.mechanics [--seed N] [--types N]`
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from balancing.job.scoring import WORSE
from balancing.learning.speeds import SAME_SPEED
from balancing.simulated_mechanics import SERVICE_RPM, SprungMachine
from balancing.simulation import SimulatedRotor, World
from balancing.vectors import Complexes
from benchmarks.plant import by_instrument, by_service
from benchmarks.scratch import organization, start_django

WORLD = World(visit=0.03)
JOBS = 5  # for each type
SLOWEST = 0.65  # of the service speed
PER_GRAM = 0.15  # mm/s at the service speed, to which a type is scaled so that the trial weights suit it


@dataclass(frozen=True)
class Visit:
    tag: str
    machine: SprungMachine
    rpm: float = SERVICE_RPM
    setup: dict[str, Any] = field(default_factory=dict)


def drives(rng: np.random.Generator, design: SprungMachine) -> Iterator[Visit]:
    """One machine, found at another speed each time."""
    for _ in range(JOBS):
        yield Visit("VSD", design, round(SERVICE_RPM * rng.uniform(SLOWEST, 1)))


def sisters(rng: np.random.Generator, design: SprungMachine, tach_spread_deg: float, noted: bool) -> Iterator[Visit]:
    """A tach's place is noted by eye, to the nearest 15°."""
    for number in range(JOBS):
        machine = design.installed(rng, tach_spread_deg)
        setup = {"tach_angle_deg": 15 * round(machine.tach_deg / 15) % 360} if noted else {}
        yield Visit(f"FAN-{number}", machine, setup=setup)


Visits = Callable[[np.random.Generator, SprungMachine], Iterator[Visit]]
PLANTS: dict[str, Visits] = {
    "other speeds": drives,
    "other foundations": partial(sisters, tach_spread_deg=6, noted=False),
    "tachs anywhere, noted": partial(sisters, tach_spread_deg=120, noted=True),
    "tachs anywhere, not noted": partial(sisters, tach_spread_deg=120, noted=False),
}


def instrument_starts(rotor: SimulatedRotor, stored: dict[float, Complexes]) -> int:
    """It keeps a set for each speed of each machine."""
    near = next((rpm for rpm in stored if abs(rpm / rotor.rpm - 1) <= SAME_SPEED), rotor.rpm)
    starts, stored[near] = by_instrument(rotor, stored.get(near))
    return starts


def figures(rng: np.random.Generator, visits: Visits, types: int) -> dict[str, float]:
    """The first job of each type has nothing to draw on, and is not counted."""
    seen: dict[str, list[float]] = defaultdict(list)
    for kind in range(types):
        design, stored = SprungMachine.designed(rng), defaultdict[str, dict[float, Complexes]](dict)
        scale = PER_GRAM / np.abs(design.coefficients()).max()
        for turn, visit in enumerate(visits(rng, design)):
            coefficients = scale * visit.machine.coefficients(visit.rpm)
            rotor = replace(SimulatedRotor.found_at(rng.uniform(5, 14), rng, WORLD, coefficients), rpm=visit.rpm)
            theirs = instrument_starts(rotor, stored[visit.tag])
            steps = by_service(rotor, f"{visit.tag}-{kind}", f"Type {kind}", SERVICE_RPM, **visit.setup)
            if not turn:
                continue
            levels = [np.array([each["amplitude"] for each in run["readings"]]) for _, run in steps]
            pairs = zip((result for result, _ in steps), levels, strict=True)
            shots = [(result, level) for result, level in pairs if result.next.action in ("correct", "trim")]
            seen["starts"].append(len(steps))
            seen["starts, instrument"].append(theirs)
            seen["made worse"].append(any(level.max() >= WORSE * levels[0].max() for _, level in shots))
            for result, level in shots:
                seen["bound held"] += list(level <= [each.amplitude_90 for each in result.predicted])
    return {name: float(np.mean(values)) for name, values in seen.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("seed", 1), ("types", 30)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    start_django()
    for name, visits in PLANTS.items():
        with organization(name):
            found = figures(np.random.default_rng(options.seed), visits, options.types)
        print(f"\nSimulated, {name}")
        print("\n".join(f"  {label:22}{value:.2f}" for label, value in found.items()), flush=True)


if __name__ == "__main__":
    main()
