"""From a job sheet to its result, beside hsbalance. Run with the environment that `make rivals` builds."""

from functools import partial
from typing import Any

import hsbalance
import numpy as np

from balancing import read_sheet, solve
from balancing.simulation import random_vectors
from balancing.vectors import Complexes, polar, vector
from benchmarks.timing import seconds

TRIAL_G = 10.0

Document = dict[str, Any]


def simulated_sheet(rng: np.random.Generator, rows: int, planes: int, *, trials: bool) -> Document:
    """Return a job with a trial run for each plane, or else with its coefficients."""
    coefficients = random_vectors(rng, rows, planes) / TRIAL_G
    found = coefficients @ random_vectors(rng, planes) * TRIAL_G / planes**0.5 + 0.05 * random_vectors(rng, rows)

    def run(vibration: Complexes, *weights: Document) -> Document:
        readings = [
            {"point": f"S{row}", "amplitude": amplitude, "phase_deg": phase}
            for row, (amplitude, phase) in enumerate(map(polar, vibration))
        ]
        return {"rpm": 1500, "weights": list(weights), "readings": readings}

    setup = {"unit": "mm/s", "detection": "rms", "phase": "lag", "weight_angles": "against_rotation"}
    sheet: Document = {
        "planes": [{"name": f"P{plane}"} for plane in range(planes)],
        "setup": setup | {"points": [{"name": f"S{row}"} for row in range(rows)]},
        "runs": [run(found)],
    }
    if trials:
        sheet["runs"] += [
            run(found + TRIAL_G * effect, {"plane": f"P{plane}", "mass_g": TRIAL_G, "angle_deg": 0})
            for plane, effect in enumerate(coefficients.T)
        ]
    else:
        sheet["coefficients"] = [
            {"point": f"S{row}", "plane": f"P{plane}", "amplitude_per_g": size, "phase_deg": phase}
            for (row, plane), value in np.ndenumerate(coefficients)
            for size, phase in [polar(value)]
        ]
    return sheet


def ours(sheet: Document) -> Complexes:
    result = solve(read_sheet(sheet))
    return np.array([vector(each.total.mass_g, each.total.angle_deg) for each in result.corrections])


def theirs(sheet: Document) -> Complexes:
    """It reads no sheet, so its arrays are filled with no checks at all."""
    found, *trials = np.array(
        [[vector(each["amplitude"], each["phase_deg"]) for each in run["readings"]] for run in sheet["runs"]]
    )
    alpha = hsbalance.Alpha()
    if trials:
        alpha.add(A=found[:, None], B=np.transpose(trials), U=np.full(len(trials), TRIAL_G))
    else:
        given = [vector(each["amplitude_per_g"], each["phase_deg"]) for each in sheet["coefficients"]]
        alpha.add(direct_matrix=np.reshape(given, (len(found), -1)))
    return np.ravel(hsbalance.LeastSquares(A=found[:, None], alpha=alpha).solve())


def main() -> None:
    rng = np.random.default_rng(1)
    for rows, planes in ((11, 4), (200, 20)):
        for trials in (True, False):
            sheet = simulated_sheet(rng, rows, planes, trials=trials)
            own, other = seconds(partial(ours, sheet), partial(theirs, sheet))
            gap = np.abs(ours(sheet) - theirs(sheet)).max() / np.abs(theirs(sheet)).max()
            print(
                f"{rows} × {planes}, from {'trial runs' if trials else 'coefficients'}: {other / own:.1f}× as fast "
                f"({1000 * own:.1f} and {1000 * other:.1f} ms); the weights differ by {gap:.0e}"
            )


if __name__ == "__main__":
    main()
