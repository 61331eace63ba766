"""The mistakes that are known to spoil a job: what each would have done to the runs, and its remedy."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from balancing.job.ordinary import Ordinariness
from balancing.job.prior import Prior
from balancing.job.problem import Problem
from balancing.job.questions import READING_MISTYPED, WEIGHT_MISTYPED
from balancing.job.regression import Account, Regression
from balancing.job.steadiness import DOES_NOT_REPEAT
from balancing.job.trial_limits import TrialLimits
from balancing.job.typing_slips import REMEDY, retypings
from balancing.learning.belief import diagonal, scatter
from balancing.learning.history import CHANGED_SPREAD
from balancing.ledger import standing
from balancing.vectors import Complexes
from balancing.wording import listed, mass_at, number

LIKELY = 0.01  # the odds of a common mistake, in one run, against none
MOVED_MARK = "phase_reference_moved"
OTHER_RESPONSE = "response_differs"
COMMON_FACTOR = (MOVED_MARK, OTHER_RESPONSE)
DISAGREEMENT = "runs_disagree"
UNEXPLAINED = (DOES_NOT_REPEAT, "coefficients_changed", DISAGREEMENT)
MISFITTED = ("angles_mirrored", "weights_missing", "weight_opposite", "planes_swapped", "old_weight_left_on")
CURED = "The later runs show that this was put right."

_IN_ONE_PLANE = 0.6  # the odds of a slip in some one plane, against the same slip in all
_MISSING = "The readings are as they would be without them. Check that they were fitted, and are still there."
_OPPOSITE = "Check the zero mark, and whether material was removed where it should be added."
_MOST_PIECES = 24
_RECENT = 6  # how many runs back a forgotten weight is looked for


@dataclass(frozen=True)
class Mistake:
    code: str
    run: int | None  # the run that it spoiled; None where it concerns the stored coefficients
    cause: str  # reads on from "It looks as if"
    remedy: str
    log_odds: float
    about_weights: bool = False
    point: str | None = None
    plane: str | None = None


Variant = tuple[Mistake, Account]


def disagreement(problem: Problem) -> Mistake:
    cause = "a weight or a reading of some run is wrong: no one machine could have given all these runs"
    remedy = "Compare each run with the instrument and the rotor. Correct a wrong one; that takes no start."
    return Mistake(DISAGREEMENT, len(problem.runs) - 1, cause, remedy, 0)


def unexplained(problem: Problem, account: Account, run: int) -> Iterator[Variant]:
    remedy = (
        "Check all runs so far for a mistyped weight or reading, then look for looseness, "
        "a sensor on a guard or one that moved, "
        "and a machine still warming up. Run again without changing anything: the readings should repeat."
    )
    cause = f"the machine changed by itself before run {problem.numbers[run]}, or does not repeat"
    yield Mistake(DOES_NOT_REPEAT, run, cause, remedy, np.log(LIKELY)), replace(account, steps=(*account.steps, run))


def in_stored_coefficients(problem: Problem, account: Account, known: Prior) -> Iterator[Variant]:
    """Yield what may have happened since the prior's coefficients were measured."""
    prior = account.prior
    if prior is None:
        return
    cause = "the tach mark or the tach is not where it was when the coefficients were measured"
    remedy = "Leave both where they are now. The coefficients can be turned to suit, with no new trial runs."
    if not known.unturned:
        yield Mistake(MOVED_MARK, None, cause, remedy, np.log(max(3 * LIKELY, known.stray))), account

    cause = "this machine's coefficients all differ from those expected by one factor"
    remedy = (
        "Check that the weights have the listed masses. If so, the coefficients are scaled to suit, with no trial runs."
        if known.borrowed
        else "Check the weights' masses and radii, the speed and the unit; then look for a loose foot or a crack."
    )
    yield Mistake(OTHER_RESPONSE, None, cause, remedy, np.log((5 if known.borrowed else 1) * LIKELY)), account

    change = diagonal(CHANGED_SPREAD**2 * scatter(prior.mean) * problem.active[:, None])
    cause = "the machine no longer answers to weights as it did when the coefficients were measured"
    remedy = "Check the weights, sensors, supports and speed. If all are sound, new trial runs will settle it."
    mistake = Mistake("coefficients_changed", None, cause, remedy, np.log(2 * LIKELY) - prior.dilution(change))
    yield mistake, replace(account, prior=prior.widened(change))

    for names, order, odds in _sensor_swaps(problem):
        cause = f"sensors {names} have changed places since the coefficients were measured"
        remedy = "Check which cable goes where. If they are crossed, put that right and start a new job."
        yield Mistake("sensors_swapped", None, cause, remedy, odds), replace(account, prior=prior.take(order))


def in_weights(problem: Problem, account: Account, run: int) -> Iterator[Variant]:
    """Yield the ways in which the weights on the rotor may have differed from those recorded for a run."""
    recorded, shown = account.weights[run], problem.numbers[run]
    names = [plane.name for plane in problem.planes]

    def variant(
        code: str, weights: Complexes, cause: str, remedy: str, share: float = 1, plane: str | None = None
    ) -> Iterator[Variant]:
        if not np.allclose(weights, recorded, rtol=1e-3, atol=0):
            mistake = Mistake(
                code, run, f"{cause} in run {shown}", remedy, np.log(LIKELY * share), about_weights=True, plane=plane
            )
            yield mistake, _with_weights(account, slice(run, run + 1), weights)

    for earlier, forgotten in _forgotten(problem, run):
        cause = f"the weight of run {problem.numbers[earlier]} was still on"
        share = 1 if earlier == run - 1 else 0.2
        yield from variant("trial_left_on", recorded + forgotten, cause, "Look for it, and take it off.", share)

    # A slip may concern all the weights, or only those added to the ones that stayed on.
    stayed = problem.net(weight for weight in problem.runs[run].weights if weight in problem.runs[run - 1].weights)
    way = problem.convention.weight_angles.replace("_", " ")
    mirrored = f"This setup counts angles {way}: check that, and move the weights."
    # Older pieces that come off are where they are, however angles are counted.
    undoing = [weight for _, weight in standing(problem.ledger, problem.runs[run].weights).taken_off]
    for piece in [each for each in undoing if each not in problem.runs[run - 1].weights][:_RECENT]:
        cause = f"the older piece of {mass_at(-piece.mass_g, piece.angle_deg)} in plane {piece.plane} was still on"
        remedy = "Look for it, and take it off. If it was never there, have the ledger corrected."
        yield from variant("old_weight_left_on", recorded - problem.net([piece]), cause, remedy, 0.5)
    bases = [0 * stayed, stayed, problem.net(undoing)]
    for base in {each.tobytes(): each for each in bases}.values():
        new = recorded - base
        subject = "the added weights" if base.any() else "the weights"
        for code, slipped, words, remedy, share in (
            ("angles_mirrored", new.conj(), "counted the wrong way round", mirrored, 1),
            ("weights_missing", 0 * new, "not on the rotor", _MISSING, 0.5),
            ("weight_opposite", -new, "180° from {} place{}", _OPPOSITE, 1),
        ):
            yield from variant(code, base + slipped, f"{subject} were {words.format('their', 's')}", remedy, share)
            for plane in np.flatnonzero(new) if np.count_nonzero(new) > 1 else []:
                weights = np.where(np.arange(len(names)) == plane, base + slipped, recorded)
                cause = (
                    f"the {'added ' * bool(base[plane])}weight in plane {names[plane]} was {words.format('its', '')}"
                )
                yield from variant(code, weights, cause, remedy, _IN_ONE_PLANE / len(names), names[plane])
        pairs = _pairs(len(names))
        for first, second in pairs:
            grams = new / problem.levers
            grams[[first, second]] = grams[[second, first]]
            cause = f"{subject} for planes {names[first]} and {names[second]} were swapped"
            remedy = "Check which plane is which, and move the weights."
            yield from variant("planes_swapped", base + grams * problem.levers, cause, remedy, len(pairs) ** -0.5)


def in_earlier_runs(problem: Problem, account: Account, run: int, spoiled: set[int | None]) -> Iterator[Variant]:
    """Yield mistakes that spoil a trial run, and so show only in a later one."""
    for trial in range(max(1, run - _RECENT), run):
        for earlier, forgotten in _forgotten(problem, trial):
            if earlier != trial - 1 or trial in spoiled:
                continue
            for last, until in ((trial, ""), (run, " and ever since")):
                cause = (
                    f"the weight of run {problem.numbers[earlier]} was still on in run {problem.numbers[trial]}{until}"
                )
                remedy = "If so, correct the runs that it spoiled, so that they list that weight."
                mistake = Mistake("trial_left_on", trial, cause, remedy, np.log(0.2 * LIKELY), about_weights=True)
                runs = slice(trial, last + 1)
                yield mistake, _with_weights(account, runs, account.weights[runs] + forgotten)


def in_typed_weights(problem: Problem, account: Account, run: int, ideal: Complexes) -> Iterator[Variant]:
    """Yield slips of a weight's decimal point, where mending one brings it near to what was advised."""
    recent = range(max(1, run - _RECENT), run + 1)
    for first, piece in [(index, each) for index in recent for each in problem.runs[index].weights][-_MOST_PIECES:]:
        runs = [index for index in range(first, len(problem.runs)) if piece in problem.runs[index].weights]
        if piece in problem.runs[first - 1].weights or any(problem.runs[index].confirmed for index in runs):
            continue
        typed = problem.net([piece])
        plane = int(np.abs(typed).argmax())
        # A mass may also have been typed in another unit, and be out by any power of ten.
        power = round(np.log10(abs(typed[plane] / ideal[plane]))) if typed[plane] and ideal[plane] else 1
        for factor in sorted({0.1, 10.0, 10.0**-power} - {1.0}):
            weights = account.weights.copy()
            weights[runs] += (factor - 1) * typed
            if first == run:
                misses = [abs(each[first, plane] - ideal[plane]) for each in (weights, account.weights)]
                # What was advised rests on the trial, which may be the one that slipped.
                tried = np.abs(account.weights[:run, plane]).max()
                other_way = TrialLimits.of(problem, plane) and _nearer_a_trial(problem, plane, tried, 1 / factor)
                nearer, share = misses[0] < 0.4 * misses[1], 0.1 if other_way else 0.5
            else:
                nearer, share = _nearer_a_trial(problem, plane, abs(typed[plane]), factor), 0.5
            if nearer:
                cause = (
                    f"the {number(abs(piece.mass_g))} g in plane {piece.plane} was mistyped in run "
                    f"{problem.numbers[first]}: the readings are those of {number(abs(piece.mass_g) * factor)} g"
                )
                remedy = "Weigh it again. If so, correct the runs that list it; that takes no start."
                odds = np.log(share * LIKELY) + _rescaled(problem, account, weights[: run + 1, plane], plane)
                mistake = Mistake(WEIGHT_MISTYPED, first, cause, remedy, odds, about_weights=True, plane=piece.plane)
                yield mistake, replace(account, weights=weights)


def _rescaled(problem: Problem, account: Account, weights: Complexes, plane: int) -> float:
    """Return the log odds that keep an account from being favoured only because its coefficients are larger."""
    typed, meant = np.abs(account.weights[: len(weights), plane]).max(), np.abs(weights).max()
    return 0 if account.prior or not (typed and meant) else 2 * int(problem.active.sum()) * np.log(meant / typed)


def _nearer_a_trial(problem: Problem, plane: int, typed: float, factor: float) -> bool:
    if limits := TrialLimits.of(problem, plane):
        ratio = typed / problem.levers[plane] / limits.advised_g
        return bool(ratio) and abs(np.log(ratio * factor)) < abs(np.log(ratio))
    # A trial that was heavier than typed looks just like a correction that was left off.
    return factor < 1


def in_typed_readings(regression: Regression, account: Account, run: int, row: int) -> Iterator[Variant]:
    """Yield the slips of the pen that may have spoiled one point's readings."""
    problem = regression.problem
    ordinary = Ordinariness(problem, 1 if account.prior else min(len(problem.planes), run) + 1)
    for index in {0, *range(max(0, run - _RECENT), run + 1)}:
        for slip in retypings(problem, index, row):
            readings, odds, variance = account.readings.copy(), np.log(slip.odds), None
            readings[index, row] += slip.shift(problem)
            if not 0.4 < slip.factor < 2.5:
                # The noise that is expected, and how ordinary the machine is, both go by the readings' sizes.
                variance = Regression(slip.mend(problem), regression.prior).variance
                odds += ordinary.gain(slip)
            mended, point = replace(account, readings=readings, variance=variance), problem.rows[row].point.name
            yield Mistake(READING_MISTYPED, index, slip.cause(problem), REMEDY, odds, point=point), mended


def in_sensors(problem: Problem, account: Account, run: int, spoiled: set[int | None]) -> Iterator[Variant]:
    for index in range(max(0, run - _RECENT), run + 1):
        for names, order, odds in _sensor_swaps(problem) if index not in spoiled else []:
            readings = account.readings.copy()
            readings[index] = readings[index, order] / problem.scales[order] * problem.scales
            cause = f"sensors {names} were swapped in run {problem.numbers[index]}"
            remedy = "Check which cable goes where. If so, correct that run, with its readings the right way round."
            mistake = Mistake("sensors_swapped", index, cause, remedy, odds - (index < run) * np.log(5))
            yield mistake, replace(account, readings=readings)


def _forgotten(problem: Problem, run: int) -> Iterator[tuple[int, Complexes]]:
    """Yield the weights of recent runs that this run's record no longer lists."""
    seen = list(problem.runs[run].weights)
    for earlier in range(run - 1, max(-1, run - 1 - _RECENT), -1):
        gone = [weight for weight in problem.runs[earlier].weights if weight not in seen]
        seen += gone
        if (net := problem.net(gone)).any():
            yield earlier, net


def _with_weights(account: Account, runs: slice, weights: Complexes) -> Account:
    changed = account.weights.copy()
    changed[runs] = weights
    return replace(account, weights=changed)


def _sensor_swaps(problem: Problem) -> Iterator[tuple[str, list[int], float]]:
    points = [point.name for point in problem.sheet.setup.points]
    pairs = _pairs(len(points))
    for first, second in pairs:
        order = np.arange(len(problem.rows)).reshape(-1, len(points))
        order[:, [first, second]] = order[:, [second, first]]
        if problem.active[[first, second]].all():
            yield listed([points[first], points[second]]), order.ravel().tolist(), np.log(LIKELY / len(pairs))


def _pairs(count: int) -> list[tuple[int, int]]:
    """Return every pair among a few things, and the neighbours among many."""
    return list(combinations(range(count), 2)) if count <= 6 else [(index, index + 1) for index in range(count - 1)]
