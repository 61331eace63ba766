"""How often a mistyped reading is named, and how often a sound job is blamed. All of it is simulated."""

from collections.abc import Callable
from typing import Any

import numpy as np

from balancing import read_sheet, solve
from balancing.simulation import SimulatedRotor, World, design, stray

JOBS = 200

Reading = dict[str, Any]


def job(rng: np.random.Generator, noise: float, checked: bool) -> dict[str, Any]:
    """Return a two-plane job whose readings have the digits that an instrument shows."""
    world = World(reading=noise, floor=2.4 * noise)
    rotor = SimulatedRotor.found_at(rng.uniform(5, 15), rng, world, design(rng, 2, 2))
    trials = np.diag(rng.uniform(25, 60) * np.exp(2j * np.pi * rng.random(2)))
    weights = [np.zeros(2, complex), *trials, *[-stray(rng, rotor.unbalance, 0.06)] * checked]
    runs = [rotor.run(rotor.weights(each)) for each in weights]
    for reading in (reading for run in runs for reading in run["readings"]):
        reading |= {"amplitude": float(f"{reading['amplitude']:.3g}"), "phase_deg": round(reading["phase_deg"]) % 360}
    return rotor.sheet(runs=runs)


def swap_digits(reading: Reading) -> Reading:
    """Swap the amplitude's first two digits."""
    text = f"{reading['amplitude']:.2e}"
    return {"amplitude": float(f"{text[2]}.{text[0]}{text[3:]}")}


SLIPS: dict[str, Callable[[Reading], Reading]] = {
    "ten times": lambda reading: {"amplitude": reading["amplitude"] * 10},
    "a tenth": lambda reading: {"amplitude": reading["amplitude"] / 10},
    "digits swapped": swap_digits,
}


def named(rng: np.random.Generator, slip: Callable[[Reading], Reading], checked: bool) -> float:
    """Return the share of slips, of 40 % or more and in the first three runs, whose run and point are named."""
    hits: list[bool] = []
    while len(hits) < JOBS:
        sheet, run = job(rng, 0.025, checked), int(rng.integers(3))
        reading = sheet["runs"][run]["readings"][rng.integers(2)]
        if not 1 / 1.4 < slip(reading)["amplitude"] / reading["amplitude"] < 1.4:
            reading |= slip(reading)
            found = [(each.code, each.run, each.point) for each in solve(read_sheet(sheet)).findings]
            hits.append(("reading_mistyped", run + 1, reading["point"]) in found)
    return float(np.mean(hits))


def blamed(rng: np.random.Generator, noise: float, checked: bool) -> float:
    results = (solve(read_sheet(job(rng, noise, checked))) for _ in range(2 * JOBS))
    return float(np.mean([any("mistyped" in each.code for each in result.findings) for result in results]))


def main() -> None:
    rng = np.random.default_rng(1)
    print(f"{'':32}no check run   with one")
    for name, slip in SLIPS.items():
        print(f"{f'Named: {name}':32}{named(rng, slip, False):<15.0%}{named(rng, slip, True):.0%}")
    for noise in (0.025, 0.08, 0.15):
        print(f"{f'Blamed at {noise:.1%} noise':32}{blamed(rng, noise, False):<15.1%}{blamed(rng, noise, True):.1%}")


if __name__ == "__main__":
    main()
