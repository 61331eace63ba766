"""Weighs the accounts of a job against each other, run by run, and says which mistakes are likely.

Each account is scored by its prior odds and by how probable it makes all the readings. The noise level
is not taken as certain, so a rough machine is not mistaken for a careless technician.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from balancing.job import mistakes
from balancing.job.mistakes import COMMON_FACTOR, MOVED_MARK, OTHER_RESPONSE, UNEXPLAINED, Mistake, Variant
from balancing.job.prior import ANY_TURN
from balancing.job.questions import READING_MISTYPED
from balancing.job.regression import Account, Fit, Regression
from balancing.result import Finding
from balancing.solvers import least_squares
from balancing.vectors import Complexes, Floats
from balancing.wording import listed

SURE = 0.8  # the probability that something went wrong, from which it is said
WORTH_LISTING = 0.05
UNSETTLED = 0.2  # the probability of a slip in a run, from which that run teaches nothing

_SURPRISING = 2.0  # χ² for each reading, from which causes are looked for
_FITS_AS_WELL = 2.0  # χ²
_GROSS = 12  # χ² for each spare reading, from which even the best account explains nothing
_STANDS_OUT, _ROUGHNESS_DOUBT = 12, 3  # χ²
_KEPT = 8  # accounts carried from run to run
_MOST_STEPS = 6
_MOST_WORK = 3e8  # roughly, multiplications
_DRIFT, _DRIFT_ODDS = 0.07, 0.1  # of one point, relative to the vibration as found; and that some point drifts

# The factors that a story may give the prior's coefficients, all equally likely, and how far apart they lie.
_ANY_TURN = np.exp(1j * np.radians(np.arange(360))), 0.0
_MOVED = _ANY_TURN[0][15:346], 0.0  # a smaller turn is within any job's noise
_LOG_SIZES = np.arange(0.15, 0.95, 0.05)
_RESIZED = np.outer(np.exp([*-_LOG_SIZES, *_LOG_SIZES]), _ANY_TURN[0][::3]).ravel(), 0.03


@dataclass(frozen=True)
class Story:
    account: Account
    mistakes: tuple[Mistake, ...] = ()
    score: float = 0
    misfit: float = 0
    spare: int = 0  # readings
    factor: complex | None = None  # of all the prior's coefficients, where the story leaves that open
    drifting: int | None = None  # the row that is noisier than expected, which is nobody's mistake
    noticed: int | None = None  # the run in which its latest mistake showed

    @property
    def codes(self) -> frozenset[str]:
        return frozenset(mistake.code for mistake in self.mistakes)

    @property
    def settled(self) -> Account:
        prior = self.account.prior
        if prior is None or self.factor is None:
            return self.account
        return replace(self.account, prior=prior.scaled(self.factor), common=ANY_TURN)


@dataclass(frozen=True)
class Diagnosis:
    story: Story  # the likeliest
    rivals: tuple[Mistake, ...] = ()  # causes that the runs cannot tell from its own
    findings: list[Finding] = field(default_factory=list)
    unsettled: frozenset[int] = frozenset()  # runs in which a slip is too likely to rule out, and too unlikely to name

    @property
    def suspects(self) -> tuple[Mistake, ...]:
        return (*self.story.mistakes, *self.rivals)

    @property
    def doubts_coefficients(self) -> bool:
        changed = any(each.code == "coefficients_changed" for each in self.suspects)
        return changed and self.story.codes.isdisjoint(COMMON_FACTOR)

    @property
    def spoiled(self) -> set[int]:
        """The runs that are believed to be wrongly recorded."""
        return {each.run for each in self.story.mistakes if each.run is not None and each.code not in UNEXPLAINED}


def diagnose(regression: Regression) -> Diagnosis:
    stories = _Search(regression).run()
    if stories[0].misfit > _GROSS * (stories[0].spare + 2):
        mistake = mistakes.disagreement(regression.problem)
        finding = Finding(code=mistake.code, message=f"It looks as if {mistake.cause}. {mistake.remedy}")
        return Diagnosis(Story(regression.recorded, (mistake,), noticed=mistake.run), findings=[finding])
    chances = np.exp([story.score - stories[0].score for story in stories])
    chances /= chances.sum()
    innocent = sum(chance for story, chance in zip(stories, chances, strict=True) if not story.mistakes)
    if innocent > 1 - SURE:
        story = next(story for story in stories if not story.mistakes)
        slips = _possible_slips(stories, chances)
        findings = [*(_worth_a_look(regression, *each) for each in slips.values()), *_drift(regression, story)]
        return Diagnosis(story, findings=findings, unsettled=frozenset(slips))

    by_codes: dict[frozenset[str], float] = defaultdict(float)
    by_mistake: dict[tuple[str, int | None], float] = defaultdict(float)
    for story, chance in zip(stories, chances, strict=True):
        by_codes[story.codes] += chance * bool(story.mistakes)
        for key in {(mistake.code, mistake.run) for mistake in story.mistakes}:
            by_mistake[key] += chance
    stories.sort(key=lambda story: (-by_codes[story.codes], -story.score))
    best = stories[0]

    rivals: dict[str, Mistake] = {}
    by_factor = not best.codes.isdisjoint(COMMON_FACTOR)
    for story in stories[1:]:
        # A definite cause that fits just as well is a rival, however much less likely it was beforehand.
        definite = story.codes.isdisjoint([*UNEXPLAINED, OTHER_RESPONSE]) and len(story.mistakes) <= len(best.mistakes)
        alike = definite and story.misfit <= best.misfit + _FITS_AS_WELL and by_codes[story.codes] >= 0.002
        if alike or by_codes[story.codes] >= WORTH_LISTING:
            for mistake in story.mistakes:
                # A factor that also changes the size, or does not, calls for nothing else.
                if mistake.code not in best.codes and not (mistake.code in COMMON_FACTOR and by_factor):
                    rivals.setdefault(mistake.code, mistake)
    diagnosis = Diagnosis(best, tuple(rivals.values()))
    return replace(diagnosis, findings=[*_findings(regression, diagnosis, by_mistake), *_drift(regression, best)])


def _findings(
    regression: Regression, diagnosis: Diagnosis, chances: dict[tuple[str, int | None], float]
) -> Iterator[Finding]:
    problem, story = regression.problem, diagnosis.story
    last = len(problem.runs) - 1
    settled = not diagnosis.rivals and story.noticed != last
    for mistake in (*reversed(story.mistakes), *diagnosis.rivals):
        cured = settled and mistake.code in mistakes.MISFITTED and mistake.run != last
        cause, remedy = mistake.cause, mistakes.CURED if cured else mistake.remedy
        if mistake.code in COMMON_FACTOR and mistake in story.mistakes and story.factor:
            shift = np.degrees(np.angle(problem.convention.reading(story.factor)))
            size = f"weights do {abs(story.factor):.1f} times as much, and " * (mistake.code == OTHER_RESPONSE)
            cause += f": {size}every phase reads about {abs(shift):.0f}° {'higher' if shift > 0 else 'lower'}"
        message = f"{'It may be that' if diagnosis.rivals else 'It looks as if'} {cause}. {remedy}"
        run = None if mistake.run is None else problem.numbers[mistake.run]
        chance = round(min(chances[mistake.code, mistake.run], 0.99), 3)
        where = {"run": run, "point": mistake.point, "plane": mistake.plane}
        yield Finding(code=mistake.code, message=message, probability=chance, **where)
    if diagnosis.rivals:
        causes = listed(dict.fromkeys(mistake.code.replace("_", " ") for mistake in diagnosis.suspects), "or")
        message = f"The runs cannot tell these causes apart: {causes}. Check each on the machine before the next start."
        yield Finding(code="cause_unclear", message=message)


def _possible_slips(stories: list[Story], chances: Floats) -> dict[int, tuple[Mistake, float]]:
    """Return, for each run whose weights may not have been as recorded, the likeliest slip and the chance of any."""
    slips: dict[int, tuple[Mistake, float]] = {}
    for story, chance in zip(stories, chances, strict=True):
        for run, mistake in {each.run: each for each in story.mistakes if each.about_weights}.items():
            if run is not None:
                likeliest, so_far = slips.get(run, (mistake, 0.0))
                slips[run] = likeliest, so_far + chance
    return {run: slip for run, slip in slips.items() if slip[1] >= UNSETTLED}


def _worth_a_look(regression: Regression, mistake: Mistake, chance: float) -> Finding:
    message = (
        f"The readings fit the record, but with a chance of about {100 * chance:.0f} % {mistake.cause}, or the like. "
        "Compare the weights with the record. Until that is settled, this run teaches later jobs nothing."
    )
    run = None if mistake.run is None else regression.problem.numbers[mistake.run]
    return Finding(code="check_the_weights", message=message, run=run, plane=mistake.plane)


def _drift(regression: Regression, story: Story) -> Iterator[Finding]:
    if story.drifting is not None:
        row = regression.problem.rows[story.drifting]
        message = (
            f"{row} strays from what the other points and runs show, by more than readings usually vary. Its bound is "
            "wider for that. Look at its sensor and cable, and at runout or warming there."
        )
        yield Finding(code="point_drifts", message=message, point=row.point.name)


def _stands_out(typed: Story, mended: Story) -> bool:
    """Whether one reading is far further out than the others. On a rough machine some slip of digits always fits."""
    roughness = (mended.misfit + _ROUGHNESS_DOUBT) / max(mended.spare, 1)
    return typed.misfit - mended.misfit >= _STANDS_OUT * roughness


class _Search:
    def __init__(self, regression: Regression) -> None:
        self.regression, self.problem = regression, regression.problem
        rows, unknowns = len(self.problem.rows), len(self.problem.planes) + 1
        self.fit_cost = 1e5 + rows * unknowns**2 * (unknowns + len(self.problem.runs))
        self.work = 0.0

    def run(self) -> list[Story]:
        """Return the stories worth weighing, best first."""
        regression, active = self.regression, self.problem.active
        stories = [Story(regression.recorded, factor=1 if regression.prior.unturned else None)]
        before = regression.recorded  # the account whose fit of the earlier runs tells what was to be expected
        for run in range(max(regression.fitted_exactly - 1, 1), len(self.problem.runs)):
            fit, expected = regression.fit(regression.recorded, run + 1), None
            spare, readings = regression.spare_readings(fit, run + 1), self.problem.measured[run, active].sum()
            grown = [
                self._scored(story, run + 1, spare, fit if story.account is regression.recorded else None)
                for story in stories
            ]
            for old, story in zip(stories, list(grown), strict=True):
                # Work is bounded; the latest run, which the next weights rest on, has a share of its own.
                allowed = _MOST_WORK * (2 if run == len(self.problem.runs) - 1 else 1)
                if story.misfit - old.misfit > min(_SURPRISING * readings, readings + 3 * np.sqrt(readings)):
                    grown += [self._scored(each, run + 1, spare) for each in self._drifting(story, run)]
                    expected = expected or regression.fit(before, run)
                    for mistake, account in self._variants(story, run, expected):
                        if self.work > allowed:
                            break
                        variant = replace(story, account=account, mistakes=(*story.mistakes, mistake), noticed=run)
                        variant = self._scored(variant, run + 1, spare)
                        if mistake.code != READING_MISTYPED or _stands_out(story, variant):
                            grown.append(variant)
            distinct = {
                (frozenset(each.cause for each in story.mistakes), story.drifting): story for story in reversed(grown)
            }
            stories = sorted(distinct.values(), key=lambda story: -story.score)
            stories = [story for story in stories if story.score > stories[0].score - 12][:_KEPT]
            before = stories[0].settled if regression.prior.unturned else before
        return stories

    def _drifting(self, story: Story, run: int) -> Iterator[Story]:
        """Yield the story with its worst point noisier, if that one stands out from the others."""
        problem, account = self.problem, story.account
        if story.mistakes or story.drifting is not None or problem.active.sum() < 2:
            return
        if (row := self._odd_row(story, run)) is not None:
            variance = self.regression.variance.copy()
            variance[:, row] += (_DRIFT * problem.levels[row]) ** 2
            yield replace(story, account=replace(account, variance=variance), drifting=row)

    def _odd_row(self, story: Story, run: int) -> int | None:
        misfits = np.where(self.problem.active, self._fit(story.settled, run + 1).misfit, 0)
        return int(misfits.argmax()) if misfits.max() > 2 * np.sort([0, *misfits])[-2] else None

    def _variants(self, story: Story, run: int, before: Fit) -> Iterator[Variant]:
        problem, account = self.problem, story.account
        if len(account.steps) < _MOST_STEPS:
            yield from mistakes.unexplained(problem, account, run)
        # A slip of the pen spoils one point alone.
        if READING_MISTYPED not in story.codes and (row := self._odd_row(story, run)) is not None:
            yield from mistakes.in_typed_readings(self.regression, account, run, row)
        if not self.regression.determines(before):
            return
        spoiled = {mistake.run for mistake in story.mistakes}
        if None not in spoiled:
            yield from mistakes.in_stored_coefficients(problem, account, self.regression.prior)
        for mistake, changed in mistakes.in_weights(problem, account, run):
            # Someone who made a mistake once is likely to make it again.
            yield replace(mistake, log_odds=mistake.log_odds + np.log(20) * (mistake.code in story.codes)), changed
        estimate, factors = before.at(0), problem.importance
        ideal = least_squares(estimate.coefficients * factors[:, None], estimate.as_found * factors)
        yield from mistakes.in_typed_weights(problem, account, run, ideal)
        yield from mistakes.in_earlier_runs(problem, account, run, spoiled)
        yield from mistakes.in_sensors(problem, account, run, spoiled)

    def _scored(self, story: Story, count: int, spare: int, fit: Fit | None = None) -> Story:
        active, certainty = self.problem.active, self.regression.spreads.certainty
        fit = fit or self._fit(story.account, count)
        misfits = np.array([fit.misfit[active].sum()])
        if factors := self._open_factors(story):
            misfits = np.maximum(misfits - fit.factor.misfit(1), 0) + fit.factor.misfit(*factors)
        scores = -(certainty + spare) * np.log1p(misfits / certainty)
        best = int(scores.argmax())
        score = scores[best] + np.log(np.mean(np.exp(scores - scores[best]))) - fit.log_volume[active].sum()
        if story.account.variance is not None:
            read = self.problem.measured[:count] & active
            score -= np.log(story.account.variance[:count][read] / self.regression.variance[:count][read]).sum()
        score += sum(mistake.log_odds for mistake in story.mistakes)
        score += 0 if story.drifting is None else np.log(_DRIFT_ODDS / active.sum())
        if story.account.weights is not self.problem.weights and not self.regression.determines(fit):
            score = -np.inf
        factor = complex(factors[0][best]) if factors else None
        return replace(story, score=float(score), misfit=float(misfits[best]), spare=spare, factor=factor)

    def _open_factors(self, story: Story) -> tuple[Complexes, float] | None:
        if OTHER_RESPONSE in story.codes:
            return _RESIZED
        return _MOVED if MOVED_MARK in story.codes else _ANY_TURN if self.regression.prior.unturned else None

    def _fit(self, account: Account, count: int) -> Fit:
        self.work += self.fit_cost
        return self.regression.fit(account, count)
