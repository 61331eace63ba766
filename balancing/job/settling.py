"""Picks the one trial that best settles coefficients which are too rough for a shot."""

from dataclasses import dataclass

import numpy as np

from balancing.job.analysis import Analysis
from balancing.job.trials import untried_planes
from balancing.result import Finding
from balancing.vectors import Complexes
from balancing.wording import number


@dataclass(frozen=True)
class Settling:
    plane: int
    finding: Finding


def settling_trial(analysis: Analysis, total: Complexes) -> Settling | None:
    """Return None where no trial would help."""
    prior, estimate, rows = analysis.prior, analysis.estimate, analysis.problem.active
    if "check" in analysis.kinds or not (prior.source in ("machine", "type") or prior.unturned):
        return None
    squares = np.maximum((np.abs(estimate.coefficients[rows]) ** 2).sum(axis=0), 1e-200)
    whole, own = (
        np.sqrt(variance[rows].sum(axis=0) / squares)
        for variance in (estimate.coefficient_variance, estimate.own_coefficient_variance)
    )
    rough = [plane for plane in untried_planes(analysis) if whole[plane] > 3 * prior.spreads.reading]
    if not rough:
        return None
    # A trial tells most in the plane that the correction leans on most.
    plane = max(rough, key=lambda each: whole[each] * squares[each] ** 0.5 * abs(total[each]))
    why = prior.unturned if prior.unturned and whole[plane] > 0.9 else ""
    whose = "The sister machines' coefficients" if prior.source == "type" else "The stored coefficients"
    why = why or f"{whose} are uncertain by {number(100 * whole[plane], 2)} %."
    shared = len(total) > 1 and own[plane] < whole[plane] / 2
    cure = "One trial run will settle all planes." if shared else "A trial run will settle them."
    message = f"{why} A shot from them could make the vibration worse. {cure}"
    return Settling(plane, Finding(code="coefficients_uncertain", message=message))
