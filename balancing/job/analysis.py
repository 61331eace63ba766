"""What a job's runs say about the machine, before any advice is drawn from it."""

from dataclasses import dataclass, replace

import numpy as np

from balancing.job.amplitudes import fit_circles, trial_runs
from balancing.job.bounds import weight_gains, weight_variance
from balancing.job.diagnosis import Diagnosis, Story, diagnose
from balancing.job.mistakes import DISAGREEMENT
from balancing.job.prior import Prior
from balancing.job.problem import Problem
from balancing.job.questions import READING_MISTYPED, WEIGHT_IMPOSSIBLE, WEIGHT_MISTYPED, question
from balancing.job.regression import Estimate, Fit, Regression
from balancing.job.remainder import Remainder
from balancing.result import Finding, RunKind
from balancing.solvers import least_squares
from balancing.vectors import Complexes, Flags, Floats

SPEED_WARNING, SPEED_SPOILS = 0.02, 0.05

_RUNOUT_DRIFT = 0.5  # the most that a stated runout is taken to have changed by


@dataclass(frozen=True)
class Analysis:
    problem: Problem
    prior: Prior
    regression: Regression
    diagnosis: Diagnosis
    kinds: list[RunKind]
    estimate: Estimate  # of the machine as it is now
    found: Complexes  # the vibration with no weights on, as the job began
    roughness: float = 1  # the job's own noise variance, relative to what was expected; at least 1
    off_speed: tuple[int, ...] = ()  # spoiled runs that the estimate could not do without, or the last
    circle_misfit: float | None = None
    questions: tuple[Finding, ...] = ()  # about typed numbers; `problem` is the job as it was probably meant
    basis: Complexes | None = None  # the weights are to be made of its columns alone

    @property
    def effects(self) -> Complexes:
        """The coefficients of what the weights may be made of: each plane, or each column of the basis."""
        return self.estimate.coefficients if self.basis is None else self.estimate.coefficients @ self.basis

    @property
    def tells_each_plane(self) -> bool:
        return self.regression.untried is None

    @property
    def doubts_its_weights(self) -> bool:
        """Whether the record of what is on the rotor, or of the trials that scale all answers, may be wrong."""
        last, suspects = len(self.problem.runs) - 1, self.diagnosis.suspects
        named = {*(each.code for each in self.questions), *(each.code for each in suspects)}
        return (
            not named.isdisjoint([WEIGHT_MISTYPED, WEIGHT_IMPOSSIBLE, DISAGREEMENT])
            or any(each.about_weights and each.run == last for each in suspects)
            or not np.array_equal(self.diagnosis.story.account.weights[last], self.problem.weights[last])
        )

    @property
    def misfitted(self) -> list[int]:
        """The runs that seem to have had other weights on than they list."""
        differs = self.diagnosis.story.account.weights != self.problem.weights
        return list(np.flatnonzero(differs.any(axis=1)).tolist())

    @property
    def doubts_a_reading(self) -> bool:
        """Whether a reading was found mistyped, with no later run to stand in for it."""
        story, last = self.diagnosis.story, len(self.problem.runs) - 1
        asked = READING_MISTYPED in {each.code for each in self.questions}
        return asked or (READING_MISTYPED in story.codes and story.noticed == last)

    @property
    def determined(self) -> bool:
        return bool(self.estimate.known[self.problem.active].all())

    @property
    def on_rotor(self) -> Complexes:
        """The last run's weights: as inferred, where one cause stands out, else as recorded."""
        account = self.regression.recorded if self.diagnosis.rivals else self.diagnosis.story.account
        return account.weights[-1]

    def model_variance(self, weights: Complexes) -> Floats:
        return self.roughness * self.estimate.variance(weights)

    def weight_variance(self, weights: Complexes, importance: Floats) -> Floats:
        """Return the variance of each plane's ideal total, which these weights stand for."""
        estimate = self.estimate
        own, shared = estimate.own_variance(weights), estimate.shared_error(weights)
        return self._width * weight_variance(self.effects, importance, own, self.basis, shared)

    def drift_variance(self, weights: Complexes, importance: Floats) -> Floats:
        """Return what is added to that by runout, which was measured once, and by other offsets that drift."""
        runout, rows = np.abs(self.problem.runout), importance > 0
        gains = weight_gains(self.effects, importance)
        gains = gains if self.basis is None else self.basis @ gains
        variance = np.abs(gains) ** 2 @ (self.prior.spreads.reading * runout) ** 2
        remainder = self._remainder(weights, rows)
        return variance + (remainder.misleading(gains[:, rows], _RUNOUT_DRIFT * runout[rows]) if remainder else 0)

    def outlook(self, weights: Complexes, handled: Floats, importance: Floats) -> tuple[Complexes, Floats, Complexes]:
        """Return the mean of a new reading with these weights on, each row's own variance, and their shared error."""
        estimate, rows = self.estimate, importance > 0
        vibration, variance = estimate.predict(weights), self._width * estimate.own_variance(weights)
        noise = self._width * self.regression.noise(np.abs(vibration + self.problem.runout), handled)
        if remainder := self._remainder(weights, rows):
            vibration[rows], variance[rows] = remainder.prediction()
        return vibration, variance + noise, self._width**0.5 * estimate.shared_error(weights)

    def _remainder(self, weights: Complexes, rows: Flags) -> Remainder | None:
        estimate = self.estimate
        # What is left between hot and cold is no error: it was measured, and is why the weights are a compromise.
        if rows.sum() <= self.effects.shape[1] or self.regression.lenders:
            return None
        vibration, variance = estimate.predict(weights), self._width * estimate.own_variance(weights)
        return Remainder.of(self.effects[rows], vibration[rows], variance[rows], self.regression.floors[rows])

    @property
    def _width(self) -> float:
        return self.roughness * self.prior.spreads.width


def analyse(problem: Problem, prior: Prior, basis: Complexes | None = None) -> Analysis:
    """Analyse a job that has at least one run."""
    if problem.sheet.coefficients:
        prior = Prior.given(problem, prior)
    problem, questions = question(problem, prior.belief if problem.phased else None, prior.spreads)
    if not problem.phased:
        return replace(_from_amplitudes(problem, Prior(spreads=prior.spreads)), questions=tuple(questions))
    return replace(_from_vectors(problem, prior, basis), questions=tuple(questions), basis=basis)


def _from_vectors(problem: Problem, prior: Prior, basis: Complexes | None) -> Analysis:
    regression = Regression(problem, prior, basis)
    diagnosis = diagnose(regression)
    account, last = diagnosis.story.settled, len(problem.runs) - 1

    # Leave out what is in doubt, as far as the other runs can do without it.
    off_speed = off_speed_runs(problem)
    fit, dropped = regression.fit(account), set[int]()
    for doubtful in (diagnosis.spoiled, off_speed):
        if doubtful and len(dropped | doubtful) <= last:
            smaller = regression.fit(account, without=dropped | doubtful)
            if regression.determines(smaller):
                fit, dropped = smaller, dropped | doubtful

    kinds = _kinds(regression, fit)
    latest = max(set(range(last + 1)) - dropped)
    estimate = fit.at(latest)
    if kinds[latest] == "check":
        # Machines are not quite linear, so a trim cancels what was measured, not what the fit makes of it.
        variance = account.variance if diagnosis.story.drifting is not None else None
        estimate = estimate.through(
            account.readings[latest], (regression.variance if variance is None else variance)[latest]
        )
    certainty, misfit = prior.spreads.certainty, float(fit.misfit[problem.active].sum())
    roughness = max(1.0, (certainty + misfit) / (certainty + regression.spare_readings(fit)))
    needed = tuple(sorted((off_speed - dropped) | (off_speed & {last})))
    return Analysis(problem, prior, regression, diagnosis, kinds, estimate, fit.at(0).as_found, roughness, needed)


def off_speed_runs(problem: Problem) -> set[int]:
    return set(np.flatnonzero((problem.speed_gaps[:, problem.active] > SPEED_SPOILS).any(axis=1)).tolist())


def _kinds(regression: Regression, final: Fit) -> list[RunKind]:
    """Tell trials from checks. A check's weights were predictable, and meant to lower the vibration."""
    problem, account, listed = regression.problem, regression.recorded, regression.problem.weights.tolist()
    if regression.prior.unturned:
        account = replace(account, common=regression.prior.common_spread)
    kinds: list[RunKind] = []
    for run, weights in enumerate(problem.weights):
        if (first := listed.index(listed[run])) < run or not weights.any():
            kinds.append(kinds[first] if first < run else "as_found")
            continue
        if regression.unaided and run <= len(problem.planes):
            kinds.append("trial")  # too few runs came before it to tell every plane
            continue
        before = regression.fit(account, max(run, 1))
        turned = not regression.prior.unturned or (problem.weights[:run] != problem.weights[0]).any()
        predictable = run > 0 and turned and regression.determines(before)
        meant = predictable and any(_improves(problem, fit.at(0), weights) for fit in (before, final))
        kinds.append("check" if meant else "trial")
    return kinds


def _improves(problem: Problem, estimate: Estimate, weights: Complexes) -> bool:
    """Whether weights take away a good part of the vibration that weights can take away."""
    coefficients = estimate.coefficients * problem.importance[:, None]
    ideal = least_squares(coefficients, estimate.as_found * problem.importance)
    # Weights in every plane that help only a little are a correction held back by its caps.
    capped = weights.all() and any(plane.max_mass_g for plane in problem.planes)
    left, whole = np.linalg.norm(coefficients @ (weights - ideal)), np.linalg.norm(coefficients @ ideal)
    return bool(left < (1 if capped else 0.6) * whole)


def _from_amplitudes(problem: Problem, prior: Prior) -> Analysis:
    circles = fit_circles(problem, prior.spreads)
    estimate, regression = circles.estimate, Regression(problem, prior)
    trials = {run for plane in range(len(problem.planes)) for run in trial_runs(problem, plane)[:3]}
    determined = estimate.known[problem.active].all()
    kinds: list[RunKind] = []
    for run, weights in enumerate(problem.weights):
        check = determined and run not in trials and _improves(problem, estimate, weights)
        kinds.append("check" if check else "trial" if weights.any() else "as_found")
    diagnosis, off_speed = Diagnosis(Story(regression.recorded)), tuple(sorted(off_speed_runs(problem)))
    return Analysis(
        problem, prior, regression, diagnosis, kinds, estimate, estimate.as_found, 1, off_speed, circles.misfit
    )
