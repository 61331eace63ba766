"""A simulated plant, balanced through the service's own rules, beside a simulated instrument.

`python -m benchmarks.plant [--seed N] [--types N] [--world NAME]`
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from balancing import read_sheet, solve
from balancing.result import Result
from balancing.sheet import parts
from balancing.simulation import SimulatedRotor, World, design, random_vectors, stray
from balancing.vectors import Complexes
from benchmarks.scratch import organization, start_django

TARGET, MOST_STARTS, TRIAL_G = 1.0, 10, 35.0
SISTERS, VISITS = 5, 4

WORLDS = {
    "usual": World(),
    "calm": World(sister=0.05, visit=0.02, reading=0.01, floor=0.03, fitting=0.01),
    "rough": World(sister=0.25, visit=0.08, reading=0.05, floor=0.12, fitting=0.04),
    "nonlinear": World(stiffening=0.1),
}
BLUNDERS: dict[str, Callable[[Complexes, Complexes], Complexes]] = {
    "none": lambda advised, trial: advised,
    "trial_left_on": lambda advised, trial: advised + trial,
    "angles_mirrored": lambda advised, trial: advised.conj(),
    "planes_swapped": lambda advised, trial: advised[::-1],
    "weight_opposite": lambda advised, trial: -advised,
}


@dataclass
class Plant:
    rng: np.random.Generator
    world: World
    points: int
    planes: int

    def new_type(self) -> Complexes:
        return design(self.rng, self.points, self.planes)

    def visit(self, machine: Complexes) -> SimulatedRotor:
        return SimulatedRotor.found_at(self.rng.uniform(5, 14), self.rng, self.world, machine)


def by_service(
    rotor: SimulatedRotor, tag: str, kind: str | None = None, service_rpm: float | None = None, **setup: Any
) -> list[tuple[Result, dict[str, Any]]]:
    """Do as the service says until the target is met. Return each run, after the result that led to it."""
    from jobs.closing import Closure, close_job
    from jobs.corrections import compute
    from jobs.opening import open_job
    from jobs.runs import record_run

    machine = {"tag": tag, "site": "Plant", "type": kind}
    sheet = rotor.sheet(machine=machine, target_amplitude=TARGET)
    sheet["setup"] |= setup
    sheet["rotor"]["service_rpm"] = service_rpm or rotor.rpm
    job, _ = open_job(parts.OpeningSheet(**sheet))
    steps: list[tuple[Result, dict[str, Any]]] = []
    while (result := compute(job).result).next.action != "done" and len(steps) < MOST_STARTS:
        steps.append((result, rotor.run([weight.to_json() for weight in result.next.weights])))
        record_run(job, parts.Run(**steps[-1][1]))
    close_job(job, Closure())
    return steps


def by_instrument(rotor: SimulatedRotor, stored: Complexes | None) -> tuple[int, Complexes]:
    """An instrument makes trial runs once for each machine, and keeps those coefficients for good."""
    grams = np.zeros(len(rotor.planes), complex)
    vibration, starts = rotor.vibration(grams), 1
    if stored is None:
        trials = TRIAL_G * np.eye(len(grams), dtype=complex)
        changes = [(rotor.vibration(trial) - vibration) / TRIAL_G for trial in trials]
        stored, starts = np.array(changes, complex).T, 1 + len(grams)
    while np.abs(vibration).max() > TARGET and starts < MOST_STARTS:
        grams = grams - np.linalg.pinv(stored) @ vibration
        vibration, starts = rotor.vibration(grams), starts + 1
    return starts, stored


def starts_and_bounds(plant: Plant, types: int) -> dict[str, float]:
    seen: dict[str, list[float]] = defaultdict(list)
    for kind in range(types):
        family = plant.new_type()
        machines = [stray(plant.rng, family, plant.world.sister) for _ in range(SISTERS)]
        stored: dict[int, Complexes] = {}
        for turn in range(VISITS * SISTERS):
            number, group = turn % SISTERS, "repeat" if turn >= SISTERS else "sister" if turn else "first"
            rotor = plant.visit(machines[number])
            theirs, stored[number] = by_instrument(rotor, stored.get(number))
            steps = by_service(rotor, f"FAN-{kind}-{number}", f"Fan {kind}")
            seen[group].append(len(steps))
            seen[f"{group}, instrument"].append(theirs)
            seen["false alarms"].append(any(each.probability for result, _ in steps for each in result.findings))
            for result, run in steps:
                if result.next.action == "correct":
                    amplitudes = np.array([reading["amplitude"] for reading in run["readings"]])
                    seen["bound held"] += list(amplitudes <= [each.amplitude_90 for each in result.predicted])
                    seen["chance told"].append(result.chance_of_target or 0)
                    seen["target met"].append(amplitudes.max() <= TARGET)
    return {name: float(np.mean(values)) for name, values in seen.items()}


def moved_marks(plant: Plant, count: int) -> dict[str, float]:
    jobs = []
    for number in range(count):
        machine, turn = plant.new_type(), np.exp(1j * np.radians(plant.rng.uniform(35, 325)))
        jobs.append(
            [by_service(plant.visit(each), f"MILL-{number}") for each in (machine, machine, machine * turn)][-1]
        )
    named = [
        any(each.code == "phase_reference_moved" for result, _ in steps for each in result.findings) for steps in jobs
    ]
    return {
        "moved mark named": float(np.mean(named)),
        "moved mark, starts": float(np.mean([len(steps) for steps in jobs])),
    }


def named_mistakes(plant: Plant, count: int) -> dict[str, float]:
    def named_first(code: str) -> bool:
        rotor, angles = plant.visit(plant.new_type()), np.angle(random_vectors(plant.rng, plant.planes))
        trials = np.diag(1.3 * TRIAL_G * np.exp(1j * angles))
        runs = [rotor.run(rotor.weights(grams)) for grams in (0 * trials[0], *trials)]
        advised = [
            each.to_json() for each in solve(read_sheet(rotor.sheet(runs=runs, target_amplitude=TARGET))).next.weights
        ]
        runs.append(rotor.run(advised, really=BLUNDERS[code](rotor.net(advised), trials[-1])))
        findings = solve(read_sheet(rotor.sheet(runs=runs, target_amplitude=TARGET))).findings
        return next((each.code for each in findings if each.probability is not None), "none") == code

    return {f"named first: {code}": float(np.mean([named_first(code) for _ in range(count)])) for code in BLUNDERS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("seed", 1), ("types", 20), ("points", 2), ("planes", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--world", choices=WORLDS, action="append")
    options = parser.parse_args()
    start_django()
    from jobs.models import SpreadEstimate

    for name in options.world or WORLDS:
        plant = Plant(np.random.default_rng(options.seed), WORLDS[name], options.points, options.planes)
        with organization(name):
            figures = starts_and_bounds(plant, options.types)
            print(f"\nSimulated, {name}: {plant.world}\nIt estimated {SpreadEstimate.current()}")
            figures |= moved_marks(plant, options.types) | named_mistakes(plant, 10 * options.types)
        print("\n".join(f"  {label:32}{value:.2f}" for label, value in figures.items()), flush=True)


if __name__ == "__main__":
    main()
