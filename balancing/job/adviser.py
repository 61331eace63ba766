"""Draws the result from a job's analysis: what to do next, and why."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from balancing.job import conditions, corrections, outcome, reach, steadiness, stopping, trials, weight_sets
from balancing.job.analysis import Analysis
from balancing.job.choice import Choice, choose
from balancing.job.instructions import instruction, steps
from balancing.job.next_trial import Planned, enlarged_trial, first_trial, kept_weights, set_trial
from balancing.job.observations import not_first_order, observe, too_few_points
from balancing.job.outcome import Closing
from balancing.job.plausibility import doubt_before_trial, doubt_lone_run, heavy_pulls
from balancing.job.predictions import Outlook, last_readings
from balancing.job.questions import WEIGHT_IMPOSSIBLE, WEIGHT_MISTYPED, is_impossible
from balancing.job.settling import settling_trial
from balancing.job.stopping import Stop
from balancing.job.verdict import judge, zone_limits, zone_reading
from balancing.result import Action, CloserFit, CoefficientsUsed, Finding, Next, Result, RunKind, Verdict
from balancing.sheet.parts import Weight
from balancing.vectors import Complexes
from balancing.wording import listed, number

# A shot's risk is the error that one check run in ten will show, relative to the vibration as found.
RISKY, UNSAFE = 0.5, 0.8
POOR_CIRCLES = 0.1
HOPELESS, WORTH_A_SHOT = 0.02, 0.6  # chances of finishing the job; at the second, a shot saves starts on a trial


class Adviser:
    """Goes through the reasons to stop, gravest first, and gives weights only if none holds."""

    def __init__(self, analysis: Analysis, closing: Closing | None) -> None:
        self.analysis, self.problem, self.closing = analysis, analysis.problem, closing
        self.assumed = corrections.assumed_weights(analysis)
        self.doubt = stopping.doubt(analysis) or stopping.not_unbalance(analysis)
        self.underdetermined = too_few_points(self.problem)
        self.weak = [] if self.underdetermined else trials.weak_trials(analysis)
        self.findings = [*analysis.questions, *analysis.diagnosis.findings]
        unusable = self.underdetermined or any(each.useless for each in self.weak) or self._has(WEIGHT_IMPOSSIBLE)
        self.choice = choose(analysis) if analysis.determined and not unusable else Choice(self.problem.importance)
        judged = self.choice.total is not None and analysis.tells_each_plane
        self.judgement = judge(analysis, self.choice.importance if judged else None, closing)
        self.fields: dict[str, Any] = {}
        self.repeats: dict[int, list[float]] = {}  # the masses that a weak run is to be repeated with

    def result(self) -> Result:
        analysis, problem = self.analysis, self.problem
        if not self._has(steadiness.DOES_NOT_REPEAT):
            self._note(steadiness.unrepeated(problem, analysis.misfitted))
        step = self._done() or self._unchecked() or self._cannot_solve() or self._too_unsure() or self._weights()
        done, checked = step.action == "done", analysis.kinds[-1] == "check"
        if not done:
            self._note(self.underdetermined, *self._weak_findings(step), *self.choice.findings)
            self._note(*conditions.borrowed(problem, analysis.regression.lenders) if step.action != "trial" else [])
            self.fields["alternatives"] = self.choice.alternatives
        if step.action == "trial":
            self._note(doubt_before_trial(problem))
        if (checked or (done and len(problem.runs) > 1)) and not analysis.doubts_a_reading:
            self._note(*outcome.points_made_worse(problem))
        self._note(self._poor_circles(), steadiness.resonance(problem), not_first_order(problem, problem.runs[0])[0])
        verdict = self._verdict()
        closed = outcome.doubt_closing(problem, self.closing, checked=checked, done=done)
        if self.closing and not self._has(WEIGHT_IMPOSSIBLE):
            self._note(outcome.impossible_left_on(problem, self.closing))
        kinds: dict[int, RunKind] = dict(zip(problem.numbers, analysis.kinds, strict=True))
        return Result(
            assumed_weights=self.assumed,
            verdict=verdict,
            coefficients=self._coefficients(),
            circle_misfit=analysis.circle_misfit,
            run_kinds=[kinds.get(run + 1, "void") for run in range(len(problem.sheet.runs))],
            findings=[*self.findings, *filter(None, [closed]), *observe(problem), *analysis.prior.findings],
            next=step,
            **self.fields,
        )

    def _note(self, *findings: Finding | None) -> None:
        self.findings += filter(None, findings)

    def _has(self, code: str) -> bool:
        return any(each.code == code for each in self.findings)

    def _stop(self, stop: Stop, weights: list[Weight]) -> Next:
        """Weights that rest on a doubted one are not listed, since someone may fit what is filled in."""
        doubted = any(each.code == WEIGHT_MISTYPED for each in self.analysis.questions)
        safe = kept_weights(self.analysis) if doubted else weights
        possible = [each for each in safe if not is_impossible(self.problem, each)]
        return Next(action="inspect", message=stop.message, weights=possible, confirm_run=stop.confirm_run)

    def _done(self) -> Next | None:
        analysis, problem, target = self.analysis, self.problem, self.problem.sheet.target_amplitude
        latest, verdict = outcome.latest_levels(problem)[problem.active], self.judgement.verdict
        if target and (latest <= target * (1 + 1e-9)).all():
            message = f"The vibration is at or below the target of {problem.level_words(target)} at every point."
            if verdict.status in ("failed", "borderline"):
                message += f" The grade is {'not met' if verdict.status == 'failed' else 'in doubt'}. {verdict.message}"
        elif not target and self.judgement.within and (latest < problem.limits[problem.active] * (1 + 1e-9)).all():
            message = verdict.message
        else:
            return None
        if len(problem.runs) - 1 in analysis.off_speed:
            return None
        if stop := stopping.doubt_of_the_record(analysis):
            self.doubt = stop
            return None
        self.fields["corrections"] = corrections.as_it_stands(problem, self.assumed, analysis.on_rotor)
        self.fields["sets"] = weight_sets.as_sets(problem, analysis.on_rotor)
        self.fields["predicted"] = last_readings(analysis)
        self._note(reach.too_many_trims(analysis, coming=0))
        self._note(high := self._still_high("The target is met" if target else "The rotor is within its tolerance"))
        if stop := stopping.not_unbalance(analysis):
            return self._stop(stop, self.assumed)
        message += f" {high.message}" if high else ""
        fitted = any(each.mass_g > 0 for each in self.assumed)
        secure = " Make the weights permanent, without changing their mass or place." * fitted
        return Next(action="done", message=f"{message}{secure} Then close the job.", weights=self.assumed)

    def _unchecked(self) -> Next | None:
        """A condition that only borrows its coefficients must bear the weights out, before they stay or are trimmed."""
        analysis, problem, levels = self.analysis, self.problem, outcome.latest_levels(self.problem)
        lacking = [row for row in analysis.regression.lenders if np.isinf(levels[row])]
        if not lacking or analysis.kinds[-1] != "check" or self.doubt:
            return None
        names = listed(dict.fromkeys(problem.rows[row].condition for row in lacking))
        message = f"Leave the weights as they are, and measure in condition {names}. Keep it running if you can."
        return Next(action="measure", message=message, weights=self.assumed)

    def _still_high(self, met: str) -> Finding | None:
        problem, last = self.problem, self.problem.runs[-1]
        level = zone_reading(problem, last, zone_limits(problem.sheet.severity))
        return outcome.still_high(level, met, curable=not not_first_order(problem, last)[1])

    def _verdict(self) -> Verdict:
        """A pass says so too if the machine still shakes."""
        verdict = self.judgement.verdict
        high = self.judgement.within and self._still_high("The rotor is within its tolerance")
        if not high or verdict.status == "unverified":
            return verdict
        self._note(None if self._has(high.code) else high)
        return verdict.model_copy(update={"message": f"{verdict.message} The machine is not cured: see the findings."})

    def _cannot_solve(self) -> Next | None:
        analysis, problem = self.analysis, self.problem
        if self.underdetermined:
            return Next(action="inspect", message=self.underdetermined.message, weights=self.assumed)
        if self.choice.total is not None:
            return None
        if self.doubt:
            return self._stop(self.doubt, self.assumed)
        # A trial so weak that it must be repeated is best repeated before the next plane's.
        if feeble := [each for each in self.weak if each.useless]:
            return self._resonant() or self._enlarge(feeble[0]) or self._no_response(feeble[0])
        if analysis.determined:
            fallback = self.choice.fallback
            weights = self.assumed if fallback is None else self._placed(fallback)
            return Next(action="inspect", message=self.choice.findings[-1].message, weights=weights)
        if analysis.basis is not None and (sets := problem.sheet.weight_sets):
            for index in weight_sets.untried_sets(problem, analysis.basis):
                return self._take(set_trial(analysis, sets[index], analysis.basis[:, index]))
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
        if self.doubt or self.choice.total is None or self.choice.risk <= UNSAFE:
            return None
        if (wanted := settling_trial(self.analysis, self.choice.total)) is None:
            return None
        self.findings.append(wanted.finding)
        self.choice.findings.clear()
        self.choice.alternatives.clear()
        return self._take(first_trial(self.analysis, wanted.plane, f"{wanted.finding.message} "))

    def _weights(self) -> Next:
        analysis, problem, choice, doubt = self.analysis, self.problem, self.choice, self.doubt
        assert choice.total is not None
        trimming = analysis.kinds[-1] == "check" and len(problem.runs) - 1 not in analysis.diagnosis.spoiled
        fitted = corrections.fit_out(analysis, choice.total, choice.importance, on_top=trimming and not doubt)
        outlook = Outlook.of(analysis, fitted.weights, choice.importance)
        self.fields |= {"corrections": fitted.corrections, "predicted": outlook.predicted(choice.total)}
        self.fields["sets"] = weight_sets.as_sets(problem, choice.total)
        if not doubt and (step := self._falls_short(outlook) or self._too_risky()):
            return step
        todo, heavy = steps(problem, self.assumed, fitted.weights), list(heavy_pulls(problem, choice.total))
        idle = not doubt and (trimming or not (todo.goes_on or todo.comes_off))
        futile = reach.nothing_to_gain(analysis, outlook.placed, choice.importance) if idle else None
        unusual, repeat = doubt_lone_run(analysis, choice.total)
        self._note(*fitted.findings, *heavy, reach.too_many_trims(analysis, coming=1) if trimming else None)
        self._note(reach.target_out_of_reach(analysis, choice.total, choice.importance), futile, unusual)
        for stop in (
            doubt,
            unusual and repeat and Stop(unusual.message, problem.numbers[0]),
            futile and Stop(f"{futile.message} {self._hindrance()}"),
            choice.conflict and Stop("The limits cannot all be met: see the findings."),
        ):
            if stop:
                return self._stop(stop, fitted.weights)
        chance = outlook.chance()
        self.fields |= {"chance_of_target": chance, "closer_fit": self._closer_fit(fitted, outlook)}
        self._note(*outcome.points_to_worsen(problem, np.abs(outlook.vibration)))
        self._note(conditions.compromise(problem, np.abs(outlook.vibration)), self._suffices(outlook))
        sentences = [instruction(todo), "Then make a check run."]
        if heavy:
            sentences.append("These weights pull more than the rotor weighs: read the warning first.")
        if chance is not None and chance < HOPELESS:
            sentences.append("They will help, but are not expected to finish the job.")
        elif chance is None and trimming:
            sentences.append(f"Or close the job, if the level will do. {self.judgement.verdict.message}")
        if may_close := chance is None and trimming and not heavy and self._in_zone_a():
            sentences = ["The machine is in zone A, so the job can be closed. To trim it further:", *sentences[:2]]
        action: Action = "trim" if trimming else "correct"
        return Next(action=action, message=" ".join(sentences), weights=fitted.weights, steps=todo, may_close=may_close)

    def _in_zone_a(self) -> bool:
        """Whether the last run read every point and condition, and has each in zone A and within its limit."""
        problem, zones = self.problem, self.judgement.verdict.zones
        within = problem.measured[-1] & (np.abs(problem.readings[-1]) < problem.limits * (1 + 1e-9))
        return bool(zones and zones.after and zones.after.zone == "A" and within[problem.active].all())

    @property
    def _skips_trials(self) -> bool:
        """Whether the job keeps to the weights that it has tried, though nobody asked for that."""
        return self.analysis.basis is not None and not self.problem.sheet.weight_sets

    def _falls_short(self, outlook: Outlook) -> Next | None:
        """Ask for the trial that was skipped, once the weights that were tried are not likely to meet the target."""
        if not self._skips_trials or ((outlook.chance() or 0) >= WORTH_A_SHOT and self.choice.risk <= RISKY):
            return None
        assert self.analysis.basis is not None
        self.fields.clear()
        self.choice.findings.clear()
        plane = weight_sets.least_tried_plane(self.problem, self.analysis.basis)
        return self._take(first_trial(self.analysis, plane, "Weights like those tried so far will not do. "))

    def _suffices(self, outlook: Outlook) -> Finding | None:
        if not self._skips_trials or "check" in self.analysis.kinds:
            return None
        problem = self.problem
        found = float(np.abs(self.analysis.found)[problem.active].max())
        message = (
            f"The runs so far suffice: weights like those tried take {problem.level_words(found)} to about "
            f"{number(outlook.worst, 2)}, so no further trial is needed for the target. A verdict on the grade, and a "
            "one-shot job next time, would take a trial in each plane."
        )
        return Finding(code="runs_suffice", message=message)

    def _hindrance(self) -> str:
        """Say what holds the weights back, where that is known."""
        found = [*self.choice.findings, *self.findings]
        causes = (each.message for each in found if each.code in ("cap_used_up", "placement_misses"))
        return next(causes, "Close the job, or look for another cause.")

    def _too_risky(self) -> Next | None:
        choice = self.choice
        if self.weak and choice.risk > RISKY:
            again = (self._enlarge(each, "The trial was too weak to weld by. ") for each in self.weak)
            if step := self._resonant() or next(filter(None, again), None):
                return step
        if choice.risk <= UNSAFE:
            return None
        if step := self._resonant():
            return step
        if self.weak:
            return self._no_response(min(self.weak, key=lambda each: each.clarity))
        if choice.fallback is not None:
            message = "The planes act too much alike for these weights to be safe. The alternative leaves one out."
            return self._stop(Stop(message), self._placed(choice.fallback))
        return None

    def _resonant(self) -> Next | None:
        """Near a resonance, another speed serves better than a heavier trial."""
        finding = steadiness.resonance(self.problem)
        return self._stop(Stop(finding.message), kept_weights(self.analysis)) if finding else None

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
        for weak in [] if self._has(WEIGHT_IMPOSSIBLE) else self.weak:
            advice = "It may have to be repeated with more mass." if step.action == "trial" else ""
            if masses := self.repeats.get(weak.run):
                check = "Check that it was fitted, and that the sensors are on the bearings. " * weak.useless
                advice = f"{check}Repeat it with {listed(f'{number(each)} g' for each in masses)}."
            elif step.action == "correct":
                advice = "The weights are less sure for it, so expect a trim."
            yield weak.finding(self.problem, advice)

    def _poor_circles(self) -> Finding | None:
        misfit = self.analysis.circle_misfit
        if misfit is None or misfit <= POOR_CIRCLES:
            return None
        message = (
            f"The circles miss one another by {100 * misfit:.0f} % of the vibration. Check that the "
            "same trial weight, radius and speed were used each time, or measure phase."
        )
        return Finding(code="circles_do_not_meet", message=message)

    def _placed(self, total: Complexes) -> list[Weight]:
        return corrections.fit_out(self.analysis, total, self.choice.importance, on_top=False).weights

    def _coefficients(self) -> CoefficientsUsed:
        prior, estimate = self.analysis.prior, self.analysis.estimate
        known = estimate.known & self.problem.phased
        if (untried := self.analysis.regression.untried) is not None:
            assumed = np.abs(np.diagonal(untried[0])) * self.problem.levers**2
            known &= assumed < 1e-9 * assumed.max()
        values = self.problem.as_coefficients(estimate.coefficients, estimate.coefficient_variance, known)
        doubt = " They are provisional while a run is in question." if self.analysis.questions else ""
        if prior.belief is None:
            return CoefficientsUsed(origin=f"From this job's own runs.{doubt}" if known.any() else "", values=values)
        refined = " Refined by this job's runs." if self.problem.weights.any() else ""
        return CoefficientsUsed(
            source=prior.source, origin=prior.origin + refined + doubt, sets=list(prior.sets), values=values
        )
