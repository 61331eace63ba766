"""Writes chosen weights out as a technician needs them: placed among the pieces that are there, with their ranges."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from balancing.job import bounds
from balancing.job.allowance import plane_allowances
from balancing.job.analysis import Analysis
from balancing.job.choice import at_cap
from balancing.job.fitting import Mounting, Precision
from balancing.job.problem import Problem
from balancing.job.refitting import Order, Refit, refit
from balancing.ledger import BONDED, Standing, standing, without
from balancing.placing import CAUTIONS
from balancing.result import Finding, MassAt, Placement, PlaneCorrection
from balancing.sheet.parts import LedgerPiece, Weight
from balancing.vectors import Complexes, Floats, polar, vector, wrap
from balancing.wording import number

CLOSER = 0.01  # of the weight: what the second choice aims at
_MORE_PIECES = 2  # that it may take in a plane
_PILE = 5  # pieces that cannot come off
_MOST_HANDLED = 2.5  # times the correction: enough to make one piece of it and an old one like it


@dataclass(frozen=True)
class Fitted:
    corrections: list[PlaneCorrection]
    weights: list[Weight]  # for the next run, relative to as found
    closer: list[Weight]  # the same, with more pieces where they come nearer
    findings: list[Finding]


def assumed_weights(analysis: Analysis) -> list[Weight]:
    """Return the last run's weights. In a plane where they are believed to be others, return those."""
    problem, recorded = analysis.problem, analysis.problem.runs[-1].weights
    differs = np.abs(analysis.on_rotor - problem.weights[-1]) > 1e-9 * np.abs(problem.weights[-1])
    doubted = {plane.name for plane, other in zip(problem.planes, differs, strict=True) if other}
    if not doubted:
        return list(recorded)
    undoing = [weight for _, weight in standing(problem.ledger, recorded).taken_off]
    kept = [each for each in recorded if each.plane not in doubted or each in undoing]
    rest, order = analysis.on_rotor - problem.net(kept), [plane.name for plane in problem.planes]
    inferred: list[Weight] = []
    for index in np.flatnonzero(differs):
        carried = np.where(np.arange(len(order)) == index, rest, 0)
        listed = [each for each in recorded if each.plane == order[index] and each not in kept]
        inferred += _misplaced(problem, listed, carried) or problem.as_weights(carried)
    return sorted([*kept, *inferred], key=lambda each: order.index(each.plane))


def _misplaced(problem: Problem, listed: list[Weight], carried: Complexes) -> list[Weight] | None:
    """Return the listed pieces, mirrored or opposite, if that gives the unbalance that their plane seems to carry."""
    for stayed, (sign, turn) in product([[], problem.runs[-2:][0].weights], [(-1, 0), (1, 180)]):
        pieces = [
            each if each in stayed else each.model_copy(update={"angle_deg": wrap(sign * each.angle_deg + turn)})
            for each in listed
        ]
        if np.linalg.norm(problem.net(pieces) - carried) < 1e-6 * np.linalg.norm(carried):
            return pieces
    return None


def fit_out(analysis: Analysis, total: Complexes, importance: Floats, *, on_top: bool) -> Fitted:
    """Place a total, and say how sure it is."""
    problem, assumed = analysis.problem, assumed_weights(analysis)
    allowances = plane_allowances(problem, analysis.estimate.coefficients, importance)
    fitted = placed(problem, total, assumed, allowances, analysis.prior.spreads.fitting, on_top=on_top)
    variances = analysis.weight_variance(total, importance) + analysis.drift_variance(total, importance)
    variances, capped = variances / problem.levers**2, at_cap(problem, total)
    additions = problem.in_grams(total - analysis.on_rotor)
    for index, grams in enumerate(problem.in_grams(total)):
        fields = {
            "add": _mass_at(additions[index]),
            "range_90": None if capped[index] or not variances[index] else bounds.range_90(grams, variances[index]),
            "from_trial_deg": _from_trial(analysis, index, grams),
        }
        fitted.corrections[index] = fitted.corrections[index].model_copy(update=fields)
    return fitted


def placed(
    problem: Problem, total: Complexes, present: list[Weight], allowances: Floats, error: float, *, on_top: bool
) -> Fitted:
    """Place a total. With `on_top` it is a trim, which disturbs the `present` weights as little as it can."""
    fitted = Fitted([], [], [], [])
    for index, grams in enumerate(problem.in_grams(total)):
        mounting = Mounting.of(problem, index)
        work = _PlaneWork(mounting, grams, mounting.among(present), allowances[index], error, on_top)
        correction = PlaneCorrection(
            plane=mounting.plane.name,
            radius_mm=mounting.radius_mm,
            total=_mass_at(grams),
            add=_mass_at(grams - mounting.net(mounting.among(present))),
            placements=work.placements(work.afresh),
            add_placements=work.placements(work.added),
            caution=CAUTIONS.get(mounting.plane.fixing or ""),
            by_removal=mounting.removes,
        )
        fitted.corrections.append(correction)
        fitted.weights.extend(work.weights(work.chosen))
        fitted.closer.extend(work.weights(work.closer()))
        fitted.findings.extend(work.shortfalls())
    return fitted


class _PlaneWork:
    """The ways to bring one plane to its total: afresh, on top of the last run, and the one that is advised."""

    def __init__(
        self, mounting: Mounting, total: complex, present: list[Weight], allowed_g: float, error: float, trim: bool
    ) -> None:
        self.mounting, self.now = mounting, standing(mounting.ledger, present)
        addition = total - mounting.net(present)
        # A hole leaves only the mass to err.
        self.allowed_g, self.error = allowed_g, error / 2 if mounting.holes else error
        self.afresh = refit(from_scratch := self._order(total, Standing(mounting.ledger, [], []), abs(total)))
        self.added, self.chosen, self.order = self.afresh, self.afresh, from_scratch
        if not present and not trim:
            return
        on_top = self._order(addition, self.now, abs(addition if trim else total), tidy=not trim)
        self.added = self.chosen = refit(on_top)
        own = [each for each in self.now.own if not mounting.is_gone(each)]
        if trim:
            self.order = on_top
            welded = mounting.plane.fixing in BONDED
            if own and (self.added.over_cap or (self.added.miss_g > on_top.precision.slack_g and not welded)):
                self.order = replace(on_top, loose=[*on_top.loose, *own])
                self.chosen = refit(self.order)
            return
        # Trial weights come off, but what is gone stays gone.
        self.now = replace(self.now, own=without(self.now.own, own))
        self.order = self._order(addition + mounting.net(own), self.now, abs(total))
        self.chosen = refit(self.order) if self.now.own or self.now.taken_off else self.afresh

    def _order(self, change: complex, rotor: Standing, size_g: float, *, tidy: bool = True) -> Order:
        loose = self.mounting.loose(rotor.old)
        # Moving heavy old pieces for the sake of a light correction would bring more error than it is worth.
        most = max(self.allowed_g / 2 / self.error, _MOST_HANDLED * size_g * (1 + bool(self.mounting.holes)))
        precision = Precision.close_enough(size_g, self.allowed_g)
        return Order(self.mounting, change, rotor.pieces, loose, precision, tidy, most)

    def closer(self) -> Refit:
        """Return a way with a piece or two more that misses by half as much, or else the advised one."""
        chosen, precision, plane = self.chosen, self.order.precision, self.mounting.plane
        aim = CLOSER * abs(self.order.change)
        if not (plane.holes or plane.stock_g) or not chosen.on or chosen.miss_g <= 2 * aim:
            return chosen
        way = refit(replace(self.order, precision=replace(precision, slack_g=aim)))
        worthwhile = way.miss_g <= chosen.miss_g / 2 and len(way.on) <= len(chosen.on) + _MORE_PIECES
        return way if worthwhile and not way.over_cap else chosen

    def placements(self, way: Refit) -> list[Placement]:
        mounting = self.mounting
        return [
            *(mounting.describe(mounting.undoing(each), takes_off=True) for each in way.off),
            *(mounting.describe(mounting.weight(each)) for each in way.on),
        ]

    def weights(self, way: Refit) -> list[Weight]:
        """Return all the plane's weights for the next run."""
        older = [each for each in way.off if isinstance(each, LedgerPiece)]
        return [
            *(weight for _, weight in self.now.taken_off),
            *map(self.mounting.undoing, older),
            *without(self.now.own, [each for each in way.off if not isinstance(each, LedgerPiece)]),
            *map(self.mounting.weight, way.on),
        ]

    def shortfalls(self) -> Iterator[Finding]:
        mounting, plane, way = self.mounting, self.mounting.plane, self.chosen
        fixed = [each for each in self.now.old if not mounting.is_loose(each) and each.mass_g > 0]
        if way.miss_g > 1.25 * self.order.precision.slack_g:
            means = "stock and free holes" if mounting.stock_g else "free places"
            message = (
                f"The {means} of plane {plane.name} can make its correction only to within {number(way.miss_g, 2)} g "
                f"of {number(abs(self.order.change))} g. The prediction shows what that leaves; other masses or "
                "places would do better."
            )
            if fixed:
                message += " So may taking off older pieces that stay: an engineer can allow that in the ledger."
            yield Finding(code="placement_misses", message=message, plane=plane.name)
        if len(fixed) >= _PILE:
            message = (
                f"Plane {plane.name} has {len(fixed)} older pieces that stay. Look for why it keeps needing more, "
                "such as deposit or wear. "
                "To have one piece replace them, an engineer can let them come off in the ledger."
            )
            yield Finding(code="weights_piling_up", message=message, plane=plane.name)
        if plane.drill and any(mounting.describe(mounting.weight(each)).drill is None for each in way.on):
            message = (
                f"Holes of {number(plane.drill.diameter_mm)} × {number(plane.drill.max_depth_mm)} mm cannot remove "
                f"this much from plane {plane.name}. Use a larger drill, or add weight on the opposite side."
            )
            yield Finding(code="too_much_to_drill", message=message, plane=plane.name)


def as_it_stands(problem: Problem, assumed: list[Weight], on_rotor: Complexes) -> list[PlaneCorrection]:
    """Return the corrections of a job that is done: what is on the rotor, and nothing to add."""
    undoing = [weight for _, weight in standing(problem.ledger, assumed).taken_off]
    corrections = []
    for index, grams in enumerate(problem.in_grams(on_rotor)):
        mounting = Mounting.of(problem, index)
        corrections.append(
            PlaneCorrection(
                plane=mounting.plane.name,
                radius_mm=mounting.radius_mm,
                total=_mass_at(grams),
                add=_mass_at(0),
                placements=[mounting.describe(each, takes_off=each in undoing) for each in mounting.among(assumed)],
                add_placements=[],
                by_removal=mounting.removes,
            )
        )
    return corrections


def _mass_at(grams: complex) -> MassAt:
    mass, angle = polar(grams)
    return MassAt(mass_g=mass, angle_deg=angle)


def _from_trial(analysis: Analysis, plane: int, total: complex) -> float | None:
    problem = analysis.problem
    for weights, kind in zip(problem.weights, analysis.kinds, strict=True):
        if kind == "trial" and weights[plane]:
            return polar(total * vector(1, -polar(problem.in_grams(weights)[plane])[1]))[1]
    return None
