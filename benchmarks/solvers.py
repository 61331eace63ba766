"""The solvers beside hsbalance, and the stock search. Run with the environment that `make rivals` builds."""

from functools import partial
from typing import Any

import hsbalance
import numpy as np

from balancing.simulation import random_vectors
from balancing.solvers import Objective, solve_weights
from balancing.stock import from_stock
from balancing.vectors import Complexes, vector
from benchmarks.timing import seconds


def theirs(model: Any, coefficients: Complexes, vibration: Complexes) -> Complexes:
    alpha = hsbalance.Alpha()
    alpha.add(direct_matrix=coefficients)
    return np.ravel(model(A=vibration[:, None], alpha=alpha).solve())


def ours(objective: Objective, coefficients: Complexes, vibration: Complexes) -> Complexes:
    rows, planes = coefficients.shape
    return solve_weights(
        coefficients, vibration, np.ones(rows), np.full(planes, np.inf), np.full(rows, np.inf), objective
    ).weights


def compare_solvers(rng: np.random.Generator) -> None:
    methods: list[tuple[Objective, Any, float]] = [
        ("least_squares", hsbalance.LeastSquares, 2),
        ("min_max", hsbalance.Min_max, np.inf),
    ]
    for rows, planes in ((11, 4), (200, 20)):
        coefficients, vibration = random_vectors(rng, rows, planes), random_vectors(rng, rows)
        for name, model, norm in methods:
            calls = partial(ours, name, coefficients, vibration), partial(theirs, model, coefficients, vibration)
            left = [np.linalg.norm(vibration + coefficients @ call(), norm) for call in calls]
            own, other = seconds(*calls)
            print(f"{rows} × {planes} {name}: {other / own:.1f}× as fast; residual {left[0] / left[1]:.6f} of theirs")


def time_stock(rng: np.random.Generator) -> None:
    rings = [
        (48, [142.0], 1500),
        (72, [142.0], 2000),
        (72, [20.0, 50, 142], 2000),
        (360, list(np.linspace(1, 20, 32)), 2000),
    ]
    for count, stock, most in rings:
        holes, weights = list(np.arange(count) * 360 / count), [vector(*rng.uniform(0, [most, 360])) for _ in range(20)]
        searches = [partial(from_stock, weight, holes, stock, 0.04 * abs(weight)) for weight in weights]
        worst = max(seconds(*searches, rounds=1))
        print(f"{count} holes, {len(stock)} masses: the slowest of {len(weights)} weights took {worst:.2f} s")


if __name__ == "__main__":
    compare_solvers(np.random.default_rng(1))
    time_stock(np.random.default_rng(2))
