"""Judges a balancing machine's readout. Its readings are each plane's unbalance, so nothing is left to estimate."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from balancing import tolerance
from balancing.job import corrections, outcome
from balancing.job.allowance import Shares, lacking, permissible, plane_allowances
from balancing.job.bounds import chance_within
from balancing.job.instructions import instruction, steps
from balancing.job.observations import observe
from balancing.job.outcome import Closing
from balancing.job.plausibility import heavy_pulls
from balancing.job.problem import Problem
from balancing.job.verdict import BEARINGS, OTHER_WEIGHTS, Judgement, status_of
from balancing.learning.spreads import Spreads
from balancing.result import BearingResidual, Finding, Next, ReadoutResidual, Result, RunKind, Verdict
from balancing.units import OUNCE_INCH_GMM
from balancing.vectors import Complexes, Floats
from balancing.wording import degrees, listed, number

_UNSEEN = 0.5


@dataclass(frozen=True)
class _Unbalance:
    """Of the rotor in one state, in g·mm."""

    vectors: Complexes
    variance: Floats
    has_angles: bool

    @classmethod
    def in_state(cls, problem: Problem, state: int) -> "_Unbalance":
        runs = [run for run, each in enumerate(problem.states) if each == state]
        gains = 1 / np.diagonal(readout_coefficients(problem))
        own = (Spreads().reading * problem.gross[runs]) ** 2 + problem.stated_errors[runs] ** 2
        shared = problem.tooling.variance if problem.tooling else 0
        # The tooling's error cancels between runs at opposite indexes.
        variance = (own - shared).sum(axis=0) / len(runs) ** 2 + shared * abs(problem.turns[runs].mean()) ** 2
        has_angles = all(each.phase_deg is not None for run in runs for each in problem.runs[run].readings)
        return cls(gains * problem.readings[runs].mean(axis=0), np.abs(gains) ** 2 * variance, has_angles)


def readout_coefficients(problem: Problem) -> Complexes:
    """Return what the machine shows for 1 g·mm in each plane."""
    readout = problem.sheet.readout
    assert readout is not None
    sign = -1 if readout.shows == "where_to_add" else 1
    size = OUNCE_INCH_GMM if readout.unit == "oz.in" else 1
    return np.diag(np.full(len(problem.planes), sign / size, complex))


def judge_readout(problem: Problem, closing: Closing | None) -> Result:
    """The job has at least one run."""
    found, left = (_Unbalance.in_state(problem, problem.states[run]) for run in (0, -1))
    judgement, target = _judge(problem, found, left, closing), problem.sheet.target_amplitude
    shown = np.abs(readout_coefficients(problem) @ left.vectors)
    done = bool((shown <= target * (1 + 1e-9)).all()) if target else judgement.within
    checked = problem.states[-1] != problem.states[0]
    fields = _done(problem, judgement.verdict) if done else _to_correct(problem, left, checked)
    kinds: dict[int, RunKind] = {
        number: "as_found" if state == problem.states[0] else "check"
        for number, state in zip(problem.numbers, problem.states, strict=True)
    }
    closed = outcome.doubt_closing(problem, closing, checked=checked, done=done)
    fields["findings"] = [
        *fields.get("findings", []),
        *filter(None, [closed, _weights_unseen(problem)]),
        *observe(problem),
    ]
    return Result(
        assumed_weights=problem.runs[-1].weights,
        verdict=judgement.verdict,
        run_kinds=[kinds.get(run + 1, "void") for run in range(len(problem.sheet.runs))],
        **fields,
    )


def _judge(problem: Problem, found: _Unbalance, left: _Unbalance, closing: Closing | None) -> Judgement:
    judged = permissible(problem)
    own_shares = judged[1] if judged and not judged[0].at_bearings else None
    fields: dict[str, Any] = {"grade": problem.rotor.grade, "readout": _planes(problem, found, left, own_shares)}
    if len(problem.planes) == 2 and found.has_angles:
        fields["unbalance_type"] = tolerance.unbalance_type(*found.vectors)
    if judged is None:
        return Judgement(Verdict(message=f"A verdict needs {listed(lacking(problem))}.", **fields))
    places, allowed = judged
    sizes, mass, rpm = _at(places, left), problem.rotor.mass_kg or 1, problem.rpm or 0
    if places.at_bearings:
        fields["bearings"] = [
            BearingResidual(bearing=name, found_gmm=before, residual_gmm=size, permissible_gmm=most)
            for name, before, size, most in zip(BEARINGS, _at(places, found), sizes, allowed, strict=True)
        ]
    within = bool((sizes <= allowed).all())
    if places.at_bearings and not left.has_angles and not within:
        message = "This rotor is judged at its bearings, where the planes may cancel or add. Record the angles too."
        return Judgement(Verdict(message=message, **fields))
    if closing and closing.moved(problem):
        return Judgement(Verdict(message=OTHER_WEIGHTS, **fields), within)
    chance = float(chance_within(sizes.astype(complex), places.transfer**2 @ left.variance, allowed).prod())
    status, message = status_of(problem, places, sizes > allowed, chance)
    whole = float((sizes / np.maximum(places.of_whole, 1e-9)).max())
    fields |= {"grade_achieved": tolerance.achieved_grade(whole, mass, rpm), "chance_within": round(chance, 3)}
    return Judgement(Verdict(status=status, message=message, **fields), within)


def _at(places: Shares, unbalance: _Unbalance) -> Floats:
    """Return the unbalance where it is judged. Without angles, that is the most that it can be."""
    if unbalance.has_angles:
        return np.abs(places.moved(unbalance.vectors))
    return np.abs(places.transfer) @ np.abs(unbalance.vectors)


def _planes(problem: Problem, found: _Unbalance, left: _Unbalance, allowed: Floats | None) -> list[ReadoutResidual]:
    shown = readout_coefficients(problem) @ left.vectors
    return [
        ReadoutResidual(
            plane=plane.name,
            found_gmm=abs(found.vectors[index]),
            residual_gmm=abs(left.vectors[index]),
            residual_angle_deg=problem.as_read(shown[index], index)[1] if left.has_angles else None,
            permissible_gmm=None if allowed is None else allowed[index],
        )
        for index, plane in enumerate(problem.planes)
    ]


def _weights_unseen(problem: Problem) -> Finding | None:
    """Question listed weights that the readings do not show, since they go into the ledger."""
    readout, gains = problem.sheet.readout, 1 / np.diagonal(readout_coefficients(problem))
    for run in range(1, len(problem.runs)) if readout and all(problem.radii_mm) else []:
        before, after = gains * problem.readings[run - 1], gains * problem.readings[run]
        added = problem.weights[run] - problem.weights[run - 1]
        missed = np.abs(added) - np.abs(before) - np.abs(after)
        if readout and readout.shows and problem.phased:
            missed = np.abs(after - before - added)
        doubted = (added != 0) & (missed > _UNSEEN * np.maximum(np.abs(added), np.abs(before)))
        for plane in np.flatnonzero(doubted):
            name, place = problem.planes[plane].name, problem.numbers[run]
            message = (
                f"Run {place} lists {number(abs(added[plane]))} g·mm of new weights in plane {name}, which is not "
                "how the readings changed. Check their mass and angle, since the rotor's ledger will keep them."
            )
            return Finding(code="check_the_weights", message=message, run=place, plane=name)
    return None


def _done(problem: Problem, verdict: Verdict) -> dict[str, Any]:
    weights, target = problem.runs[-1].weights, problem.sheet.target_amplitude
    met = f"Every plane is at or below the target of {problem.level_words(target)}. " if target else ""
    return {
        "corrections": corrections.as_it_stands(problem, weights, problem.weights[-1]),
        "next": Next(action="done", message=f"{met}{verdict.message} Close the job.", weights=weights),
    }


def _to_correct(problem: Problem, left: _Unbalance, checked: bool) -> dict[str, Any]:
    readout, now, action = problem.sheet.readout, problem.runs[-1].weights, "trim" if checked else "correct"
    again = "Then measure again." + " Or close the job, if this will do." * (permissible(problem) is None)
    if readout and readout.shows and left.has_angles and all(problem.radii_mm):
        total = problem.weights[-1] - left.vectors
        allowances = plane_allowances(problem, readout_coefficients(problem), problem.importance)
        fitted = corrections.placed(problem, total, now, allowances, Spreads().fitting, on_top=bool(now))
        todo = steps(problem, now, fitted.weights)
        step = {"action": action, "message": f"{instruction(todo)} {again}", "weights": fitted.weights, "steps": todo}
        findings = [*fitted.findings, *heavy_pulls(problem, total)]
        return {"corrections": fitted.corrections, "findings": findings, "next": Next.model_validate(step)}
    what = "Correct the rotor as the balancing machine shows."
    if problem.tooling:
        own = (
            f"{problem.level_words(size)} at {degrees(angle)} in plane {plane.name}"
            for row, plane in enumerate(problem.planes)
            for size, angle in [problem.as_read((readout_coefficients(problem) @ left.vectors)[row], row)]
        )
        what = f"The display includes the tooling. The rotor alone would read {listed(own)}: correct for that."
    return {"next": Next.model_validate({"action": action, "message": f"{what} {again}", "weights": now})}
