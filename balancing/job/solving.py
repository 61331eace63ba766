"""Draws the result from a job's analysis: what to do next, and why."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from balancing.job import corrections, trials
from balancing.job.analysis import Analysis, Prior, analyse
from balancing.job.choice import Choice, choose
from balancing.job.instructions import instruction, steps
from balancing.job.mistakes import MOVED_MARK
from balancing.job.next_trial import Planned, enlarged_trial, first_trial, kept_weights
from balancing.job.observations import observe, too_few_points
from balancing.job.plausibility import doubt_lone_run
from balancing.job.predictions import Outlook, last_readings
from balancing.job.problem import Problem
from balancing.job.verdict import Closing, judge, zone_limits, zone_reading
from balancing.result import Action, CloserFit, CoefficientsUsed, Finding, Next, Result, RunKind, Verdict
from balancing.sheet.parts import Sheet, Weight
from balancing.vectors import Complexes
from balancing.wording import counted, listed, number

# A shot's risk is the error that one check run in ten will show, relative to the vibration as found.
RISKY, UNSAFE = 0.5, 0.8
MOST_TRIMS = 2
POOR_CIRCLES = 0.1


def solve(sheet: Sheet) -> Result:
    """Solve a checked sheet by itself, with no stored history."""
    return solve_job(Problem(sheet), Prior())[0]


def solve_job(problem: Problem, prior: Prior, closing: Closing | None = None) -> tuple[Result, Analysis | None]:
    """Return the result, and the analysis behind it if the job has any runs."""
    if problem.runs:
        analysis = analyse(problem, prior)
        return _Adviser(analysis, closing).result(), analysis
    message = "Run the machine as found, with no weights added, and record its readings."
    result = Result(
        verdict=Verdict(message="Nothing has been measured yet.", grade=problem.rotor.grade),
        coefficients=CoefficientsUsed(source=prior.source, origin=prior.origin, sets=list(prior.sets)),
        run_kinds=["void"] * len(problem.sheet.runs),
        findings=[*filter(None, [too_few_points(problem)]), *observe(problem)],
        next=Next(action="measure", message=message),
    )
    return result, None


class _Adviser:
    """Goes through the reasons to stop, gravest first, and gives weights only if none holds."""

    def __init__(self, analysis: Analysis, closing: Closing | None) -> None:
        self.analysis, self.problem = analysis, analysis.problem
        self.assumed = corrections.assumed_weights(analysis)
        self.underdetermined = too_few_points(self.problem)
        self.weak = [] if self.underdetermined else trials.weak_trials(analysis)
        usable = analysis.determined and not self.underdetermined and not any(each.useless for each in self.weak)
        self.choice = choose(analysis) if usable else Choice(self.problem.importance)
        self.judgement = judge(analysis, None if self.choice.total is None else self.choice.importance, closing)
        self.findings = list(analysis.diagnosis.findings)
        self.fields: dict[str, Any] = {}
        self.repeats: dict[int, list[float]] = {}  # the masses that a weak run is to be repeated with

    def result(self) -> Result:
        analysis, problem = self.analysis, self.problem
        step = self._done() or self._cannot_solve() or self._too_unsure() or self._weights()
        if step.action != "done":
            self.findings += [*filter(None, [self.underdetermined]), *self._weak_findings(step)]
            self.findings += self.choice.findings
            self.fields["alternatives"] = self.choice.alternatives
        if analysis.circle_misfit is not None and analysis.circle_misfit > POOR_CIRCLES:
            message = (
                f"The circles miss one another by {100 * analysis.circle_misfit:.0f} % of the vibration. "
                "Check that the "
                "same trial weight, radius and speed were used each time, or measure phase."
            )
            self.findings.append(Finding(code="circles_do_not_meet", message=message))
        kinds: dict[int, RunKind] = dict(zip(problem.numbers, analysis.kinds, strict=True))
        return Result(
            assumed_weights=self.assumed,
            verdict=self.judgement.verdict,
            coefficients=self._coefficients(),
            circle_misfit=analysis.circle_misfit,
            run_kinds=[kinds.get(run + 1, "void") for run in range(len(problem.sheet.runs))],
            findings=[*self.findings, *observe(problem), *analysis.prior.findings],
            next=step,
            **self.fields,
        )

    def _done(self) -> Next | None:
        problem, target = self.problem, self.problem.sheet.target_amplitude
        # Conditions may be run one after another, so the last runs with the same weights count as one.
        latest = np.full(len(problem.rows), np.inf)
        for run in reversed(range(len(problem.runs))):
            if not np.array_equal(problem.weights[run], problem.weights[-1]):
                break
            fresh = problem.measured[run] & np.isinf(latest)
            latest[fresh] = np.abs(problem.readings[run, fresh])
        if len(problem.runs) - 1 in self.analysis.off_speed:
            return None
        if target and (latest[problem.active] <= target * (1 + 1e-9)).all():
            message = f"The vibration is at or below the target of {number(target)} at every point."
        elif not target and self.judgement.within and (latest < problem.limits * (1 + 1e-9))[problem.active].all():
            message = self.judgement.verdict.message
        else:
            return None
        self.fields["corrections"] = corrections.as_it_stands(self.analysis)
        self.fields["predicted"] = last_readings(self.analysis)
        self._count_trims(coming=0)
        level = zone_reading(problem, problem.runs[-1], zone_limits(problem.sheet.severity))
        if not target and level and level.zone >= "C":
            still = (
                f"The rotor is within its tolerance, but {level.point} still reads {number(level.velocity_mm_s)} mm/s "
                f"RMS, in zone {level.zone}. Give the job a target to balance further, or look for resonance, "
                "looseness or another cause."
            )
            self.findings.append(Finding(code="vibration_still_high", message=still))
        secure = " Make the weights permanent, without changing their mass or place." if self.assumed else ""
        return Next(action="done", message=f"{message}{secure} Then close the job.", weights=self.assumed)

    def _cannot_solve(self) -> Next | None:
        analysis, problem = self.analysis, self.problem
        if self.underdetermined:
            return Next(action="inspect", message=self.underdetermined.message, weights=self.assumed)
        if self.choice.total is not None:
            return None
        if self._doubt():
            return Next(action="inspect", message=self._doubt(), weights=self.assumed)
        # A trial so weak that it must be repeated is best repeated before the next plane's.
        if feeble := [each for each in self.weak if each.useless]:
            return self._enlarge(feeble[0]) or self._no_response(feeble[0])
        if analysis.determined:
            fallback = self.choice.fallback
            weights = self.assumed if fallback is None else self._placed(fallback)
            return Next(action="inspect", message=self.choice.findings[-1].message, weights=weights)
        unknown = np.flatnonzero(~analysis.estimate.known[problem.active].all(axis=0))
        if untried := [plane for plane in trials.untried_planes(analysis) if plane in unknown or not problem.phased]:
            return self._take(first_trial(analysis, untried[0]))
        rows = np.flatnonzero(problem.active & ~analysis.estimate.known_rows)
        conditions = listed(dict.fromkeys(problem.rows[row].condition or "the job's own" for row in rows))
        message = (
            f"Too few runs have readings in condition {conditions}. Measure it as found, and with each trial weight."
        )
        self.findings.append(Finding(code="readings_missing", message=message))
        return Next(action="measure", message=message, weights=self.assumed)

    def _too_unsure(self) -> Next | None:
        """Ask for a trial where borrowed coefficients are too rough for a safe shot, and a trial would help."""
        analysis, estimate = self.analysis, self.analysis.estimate
        if analysis.prior.source not in ("machine", "type") or self._doubt() or "check" in analysis.kinds:
            return None
        rows = self.problem.active
        variance, squares = (
            estimate.coefficient_variance[rows].sum(axis=0),
            (np.abs(estimate.coefficients[rows]) ** 2).sum(axis=0),
        )
        doubts = np.sqrt(variance / np.maximum(squares, 1e-200))
        rough = [
            plane for plane in trials.untried_planes(analysis) if doubts[plane] > 3 * analysis.prior.spreads.reading
        ]
        if self.choice.risk <= UNSAFE or not rough:
            return None
        plane = max(rough, key=lambda each: doubts[each])
        why = "The sister machines' coefficients" if analysis.prior.source == "type" else "The stored coefficients"
        why += (
            f" are uncertain by {number(100 * doubts[plane], 2)} %, "
            "so a shot from them could leave the vibration as high as it is. "
        )
        self.findings.append(Finding(code="coefficients_uncertain", message=f"{why}A trial run will settle them."))
        self.choice.findings.clear()
        self.choice.alternatives.clear()
        return self._take(first_trial(analysis, plane, why))

    def _weights(self) -> Next:
        analysis, problem, choice = self.analysis, self.problem, self.choice
        assert choice.total is not None
        doubt = self._doubt()
        trimming = analysis.kinds[-1] == "check" and len(problem.runs) - 1 not in analysis.diagnosis.spoiled
        fitted = corrections.fit_out(analysis, choice.total, choice.importance, on_top=trimming and not doubt)
        outlook = Outlook.of(analysis, fitted.weights, choice.importance)
        placed = outlook.placed
        self.findings += fitted.findings
        self.fields["corrections"] = fitted.corrections
        self.fields["predicted"] = outlook.predicted(choice.total)
        self.fields["chance_of_target"] = outlook.chance()
        if trimming:
            self._count_trims(coming=1)
        hopeless = self._check_reach(choice.total, placed if trimming else None)
        unusual, repeat = doubt_lone_run(analysis, choice.total)
        if unusual:
            self.findings.append(unusual)
            hopeless = unusual.message if repeat else hopeless

        if not doubt and self.weak and choice.risk > RISKY:
            again = (self._enlarge(each, "The trial was too weak to weld by. ") for each in self.weak)
            if step := next(filter(None, again), None):
                return step
            if choice.risk > UNSAFE:
                return self._no_response(min(self.weak, key=lambda each: each.clarity))
        if not doubt and choice.fallback is not None and choice.risk > UNSAFE:
            message = "The planes act too much alike for these weights to be safe. The alternative leaves one out."
            return Next(action="inspect", message=message, weights=self._placed(choice.fallback))
        if reason := doubt or hopeless or (choice.conflict and "The limits cannot all be met: see the findings."):
            return Next(action="inspect", message=reason, weights=fitted.weights)
        action: Action = "trim" if trimming else "correct"
        todo = steps(problem, self.assumed, fitted.weights)
        message = f"{instruction(todo)} Then make a check run."
        self.fields["closer_fit"] = self._closer_fit(fitted, outlook)
        return Next(action=action, message=message, weights=fitted.weights, steps=todo)

    def _closer_fit(self, fitted: corrections.Fitted, advised: Outlook) -> CloserFit | None:
        if fitted.closer == fitted.weights:
            return None
        problem, worst = self.problem, Outlook.of(self.analysis, fitted.closer, self.choice.importance).worst
        if worst > 0.75 * advised.worst:
            return None
        message = (
            f"{instruction(steps(problem, self.assumed, fitted.closer))} That should leave "
            f"{problem.level_words(worst, 2)} in place of {number(advised.worst, 2)}, which a run may not show."
        )
        return CloserFit(message=message, weights=fitted.closer, worst_amplitude=worst)

    def _take(self, planned: Planned) -> Next:
        self.findings += planned.findings
        return planned.step

    def _enlarge(self, weak: trials.Trial, why: str = "") -> Next | None:
        if (planned := enlarged_trial(self.analysis, weak, why)) is None:
            return None
        self.repeats[weak.run] = planned.masses_g
        return self._take(planned)

    def _no_response(self, weak: trials.Trial) -> Next:
        finding = trials.no_response(self.analysis, weak, self.weak)
        self.findings.append(finding)
        return Next(action="inspect", message=finding.message, weights=kept_weights(self.analysis))

    def _weak_findings(self, step: Next) -> Iterator[Finding]:
        for weak in self.weak:
            advice = "It may have to be repeated with more mass." if step.action == "trial" else ""
            if masses := self.repeats.get(weak.run):
                check = "Check that it was fitted, and that the sensors are on the bearings. " * weak.useless
                advice = f"{check}Repeat it with {listed(f'{number(each)} g' for each in masses)}."
            elif step.action == "correct":
                advice = "The weights are less sure for it: fit them so that they can come off again."
            yield weak.finding(self.problem, advice)

    def _doubt(self) -> str:
        """Return why someone must look at the machine before the next start, if so."""
        analysis, diagnosis, last = self.analysis, self.analysis.diagnosis, len(self.problem.runs) - 1
        if analysis.off_speed:
            return f"Run {self.problem.numbers[analysis.off_speed[-1]]} was at another speed. Void it, and repeat it."
        # A cause is settled once a later run has gone as the likeliest account predicted.
        pressing = [each for each in diagnosis.suspects if each.run == last or last == diagnosis.story.noticed]
        if not pressing or (not diagnosis.rivals and all(each.code == MOVED_MARK for each in pressing)):
            return ""
        if diagnosis.rivals:
            return "The last run was not as predicted, and more than one cause fits. Check each before the next start."
        return f"The last run was not as predicted. It looks as if {pressing[-1].cause}. {pressing[-1].remedy}"

    def _placed(self, total: Complexes) -> list[Weight]:
        return corrections.fit_out(self.analysis, total, self.choice.importance, on_top=False).weights

    def _check_reach(self, total: Complexes, trim: Complexes | None) -> str:
        """Note a target that weights cannot reach. Return a reason to stop if a trim would gain nothing."""
        problem, estimate, importance = self.problem, self.analysis.estimate, self.choice.importance
        best, target = np.abs(estimate.predict(total))[importance > 0].max(), problem.sheet.target_amplitude
        if target and best > target:
            message = (
                f"Even the best weights leave {number(best)} at the worst point, above the target of {number(target)}. "
                "What is left is beyond these planes and their caps: add a plane, or look for another cause."
            )
            self.findings.append(Finding(code="target_out_of_reach", message=message))
        if trim is None:
            return ""
        now, then = (np.abs(estimate.predict(weights)) * importance for weights in (self.analysis.on_rotor, trim))
        if (
            np.linalg.norm(then) <= 0.9 * np.linalg.norm(now)
            or then.max() <= 0.9 * now.max()
            or (target and then.max() <= target)
        ):
            return ""
        message = (
            "Another trim would lower the vibration by less than a tenth. Close the job, or look for another cause."
        )
        self.findings.append(Finding(code="nothing_to_gain", message=message))
        return message

    def _count_trims(self, coming: int) -> None:
        checks = {
            tuple(weights)
            for weights, kind in zip(self.problem.weights, self.analysis.kinds, strict=True)
            if kind == "check"
        }
        if len(checks) - 1 + coming > MOST_TRIMS:
            message = (
                "The job has had "
                f"{counted(len(checks) - 1, 'trim')}{' and needs another' if coming else ''}. More than "
                "two means that something is changing: look for looseness, thermal drift, "
                "shifting deposit or a resonance."
            )
            self.findings.append(Finding(code="too_many_trims", message=message))

    def _coefficients(self) -> CoefficientsUsed:
        prior, estimate = self.analysis.prior, self.analysis.estimate
        known = estimate.known & self.problem.phased
        values = self.problem.as_coefficients(estimate.coefficients, estimate.coefficient_variance, known)
        if prior.belief is None:
            return CoefficientsUsed(origin="From this job's own runs." if known.any() else "", values=values)
        refined = " Refined by this job's runs." if self.problem.weights.any() else ""
        return CoefficientsUsed(
            source=prior.source, origin=prior.origin + refined, sets=list(prior.sets), values=values
        )
