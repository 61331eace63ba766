"""The reasons for which someone must look at the machine, or at the record, before the next start."""

from dataclasses import dataclass

from balancing.job.analysis import Analysis
from balancing.job.mistakes import MOVED_MARK
from balancing.job.observations import not_first_order
from balancing.job.questions import READING_MISTYPED, WEIGHT_IMPOSSIBLE, WEIGHT_MISTYPED
from balancing.job.steadiness import unrepeated

LOOK_FIRST = "inspect_first"  # the code of a run's own finding that asks for a look before any weight is fitted


@dataclass(frozen=True)
class Stop:
    message: str
    confirm_run: int | None = None  # the number of the run whose confirming lifts it


def doubt(analysis: Analysis) -> Stop | None:
    """Return the gravest reason not to trust the runs as they stand."""
    problem, last = analysis.problem, len(analysis.problem.runs) - 1
    if asked := next((each.finding for each in analysis.questions if each.stops), None):
        return Stop(asked.message, None if asked.code == WEIGHT_IMPOSSIBLE else asked.run)
    if analysis.off_speed:
        return Stop(f"Run {problem.numbers[analysis.off_speed[-1]]} was at another speed. Void it, and repeat it.")
    if stop := _surprise(analysis):
        return stop
    finding = unrepeated(problem)
    return Stop(finding.message) if finding and finding.run == problem.numbers[last] else None


def doubt_of_the_record(analysis: Analysis) -> Stop | None:
    """Return why a job that reads well cannot be called done."""
    if not (analysis.doubts_its_weights or analysis.doubts_a_reading):
        return None
    if analysis.questions:
        return doubt(analysis) or Stop(analysis.questions[0].finding.message, analysis.questions[0].finding.run)
    mistake = analysis.diagnosis.story.mistakes[-1]
    return _surprise(analysis) or Stop(f"It looks as if {mistake.cause}. {mistake.remedy}")


def not_unbalance(analysis: Analysis) -> Stop | None:
    """Return why balancing is not the first thing to do, until someone goes ahead with it all the same."""
    problem, first = analysis.problem, analysis.problem.runs[0]
    if any(run.confirmed or run.weights != first.weights for run in problem.runs):
        return None
    finding, beyond = not_first_order(problem, first)
    reasons = [each.message for each in first.findings if each.code == LOOK_FIRST]
    reasons += [finding.message] if finding and beyond else []
    if not reasons:
        return None
    return Stop(f"{reasons[0]} To balance it all the same, confirm the run.", problem.numbers[0])


def _surprise(analysis: Analysis) -> Stop | None:
    diagnosis, last = analysis.diagnosis, len(analysis.problem.runs) - 1
    # A cause is settled once a later run has gone as the likeliest account predicted.
    pressing = [each for each in diagnosis.suspects if each.run == last or last == diagnosis.story.noticed]
    if not pressing or (not diagnosis.rivals and all(each.code == MOVED_MARK for each in pressing)):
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
