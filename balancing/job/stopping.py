"""The reasons for which someone must look at the machine, or at the record, before the next start."""

from dataclasses import dataclass

from balancing.job.analysis import Analysis
from balancing.job.mistakes import MOVED_MARK, OTHER_RESPONSE
from balancing.job.observations import not_first_order
from balancing.job.questions import READING_MISTYPED, WEIGHT_IMPOSSIBLE, WEIGHT_MISTYPED
from balancing.job.steadiness import DOES_NOT_REPEAT, resonance, unrepeated

TO_GO_ON = "To balance it all the same, confirm the run."


@dataclass(frozen=True)
class Stop:
    message: str
    confirm_run: int | None = None  # the number of the run whose confirming lifts it


def doubt(analysis: Analysis) -> Stop | None:
    """Return the gravest reason not to trust the runs as they stand."""
    problem, last = analysis.problem, len(analysis.problem.runs) - 1
    if asked := next(iter(analysis.questions), None):
        return Stop(asked.message, None if asked.code == WEIGHT_IMPOSSIBLE else asked.run)
    if analysis.off_speed:
        message = f"Run {problem.numbers[analysis.off_speed[-1]]} was at another speed. Void it, and repeat it."
        return Stop(" ".join([message, *(each.message for each in filter(None, [resonance(problem)]))]))
    finding = unrepeated(problem, analysis.misfitted)
    differs = Stop(finding.message) if finding and finding.run == problem.numbers[last] else None
    if differs and analysis.diagnosis.story.codes <= {DOES_NOT_REPEAT}:
        return differs
    return _surprise(analysis) or differs


def doubt_of_the_record(analysis: Analysis) -> Stop | None:
    """Return why a job that reads well cannot be called done."""
    if not (analysis.doubts_its_weights or analysis.doubts_a_reading):
        return None
    if analysis.questions:
        return doubt(analysis)
    mistake = analysis.diagnosis.story.mistakes[-1]
    return _surprise(analysis) or Stop(f"It looks as if {mistake.cause}. {mistake.remedy}")


def not_unbalance(analysis: Analysis) -> Stop | None:
    """Return why balancing is not the first thing to do, until someone goes ahead with it all the same."""
    problem, first = analysis.problem, analysis.problem.runs[0]
    if any(run.confirmed or run.weights != first.weights for run in problem.runs):
        return None
    finding, beyond = not_first_order(problem, first)
    reason = problem.sheet.inspect_first or (finding.message if finding and beyond else "")
    return Stop(f"{reason} {TO_GO_ON}", problem.numbers[0]) if reason else None


def _surprise(analysis: Analysis) -> Stop | None:
    diagnosis, last = analysis.diagnosis, len(analysis.problem.runs) - 1
    # A cause is settled once a later run has gone as the likeliest account predicted.
    pressing = [each for each in diagnosis.suspects if each.run == last or last == diagnosis.story.noticed]
    harmless = {MOVED_MARK, OTHER_RESPONSE} if analysis.prior.borrowed else {MOVED_MARK}
    if not pressing or (not diagnosis.rivals and all(each.code in harmless for each in pressing)):
        return None
    if diagnosis.rivals:
        return Stop(
            "The last run was not as predicted, and more than one cause fits. Check each before the next start."
        )
    cause = pressing[-1]
    if cause.code in (READING_MISTYPED, WEIGHT_MISTYPED) and cause.run is not None:
        message = f"It looks as if {cause.cause}. {cause.remedy} If it is right, confirm the run."
        return Stop(message, analysis.problem.numbers[cause.run])
    return Stop(f"The last run was not as predicted. It looks as if {cause.cause}. {cause.remedy}")
