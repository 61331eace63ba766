"""Turns what is remembered of a rotor into a job's prior, and says where that came from."""

from collections.abc import Iterator
from dataclasses import replace

from balancing.job.analysis import SPEED_WARNING
from balancing.job.prior import Prior
from balancing.job.problem import Problem
from balancing.learning.pooling import Pooled, ResonanceSuspectedError, pool
from balancing.learning.speeds import SAME_SPEED
from balancing.result import Finding
from balancing.wording import counted, listed, number
from jobs.learning.layout import Layout
from jobs.learning.matching import Match, MismatchError
from jobs.learning.memory import Memory, Recalled, Subject, remember

NO_GAMBLE = 0.25  # the chance that the tach stands elsewhere, from which a trial comes before any shot

_STRAY_VARIANCE = 0.3  # what a bound allows for that chance, where it is smaller
_WORTH_SAYING = 0.1


def recall(subject: Subject, problem: Problem) -> tuple[Prior, Memory]:
    """Return what is known of a job's coefficients before its own runs, and the sets behind that."""
    memory = remember(subject, problem)
    nothing = Prior(spreads=memory.spreads, floors=memory.floors)
    if problem.sheet.coefficients or not problem.phased:
        return nothing, memory
    try:
        pooled = pool(memory.lessons)
    except ResonanceSuspectedError:
        return replace(nothing, findings=tuple(_unused(subject, memory, suspected=True))), memory
    if pooled is None:
        return replace(nothing, findings=tuple(_unused(subject, memory))), memory

    sisters = memory.sisters if pooled.sister_spread is not None else []
    used = [*memory.own, *(each for sets in sisters for each in sets)]
    own_rotor = any(each.stored.rotor_id == subject.rotor.pk for each in used)
    (belief, common), stray = pooled.today(memory.spreads), pooled.level.stray
    unturned = _why_unturned(subject, used) if stray > NO_GAMBLE else ""
    prior = replace(
        nothing,
        belief=belief.spread_over(problem.active),
        source="machine" if own_rotor else "type",
        origin=_origin(subject, memory.own, sisters, pooled) + _speeds(problem, used),
        sets=tuple(str(each.stored.uuid) for each in used),
        findings=(*_cautions(problem, used, pooled, common), *([] if own_rotor else _unused(subject, memory))),
        common=with_stray(common, stray),
        stray=stray,
        borrowed=pooled.borrowed_level or abs(pooled.nearest) > SAME_SPEED,
        unturned=unturned,
        other_quantity=bool(unturned) and own_rotor and all(each.match.other_quantity for each in used),
    )
    return prior, memory


def with_stray(common: float, stray: float) -> float:
    """Return the spread of a common factor, with room for the chance that the tach stands elsewhere."""
    return common if stray > NO_GAMBLE else (common**2 + _STRAY_VARIANCE * stray) ** 0.5


def _origin(subject: Subject, own: list[Recalled], sisters: list[list[Recalled]], pooled: Pooled) -> str:
    sources = []
    if jobs := [each.stored for each in own if each.stored.is_measured]:
        day = jobs[-1].effective_at.astimezone(subject.machine.site.zone).date()
        sources.append(f"{counted(len(jobs), 'earlier job')} on this rotor, the latest on {day}")
    if entered := len(own) - len(jobs):
        sources.append(f"{counted(entered, 'set')} entered for this rotor")
    places = [(sets[0].stored.rotor_id == subject.rotor.pk, sets[0].stored.machine) for sets in sisters]
    if (True, subject.machine) in places:
        sources.append("this rotor's jobs with another setup")
    if moved := dict.fromkeys(machine for same, machine in places if same and machine != subject.machine):
        sources.append(f"this rotor's jobs in {listed(moved)}")
    if (False, subject.machine) in places:
        sources.append("the rotor that was in this machine before")
    if others := dict.fromkeys(machine for same, machine in places if not same and machine != subject.machine):
        sources.append(f"sister machine{'s' if len(others) > 1 else ''} {listed(others)}")
    words = f"From {'; and from '.join(sources)}."
    if others and pooled.borrowed_level and pooled.sister_spread:
        spread = (pooled.sister_spread**2 + pooled.level.variance) ** 0.5
        words += f" Machines of this kind differ by about {number(100 * spread, 2)} %."
    if any(each.match.tach_turn_deg for sets in (own, *sisters) for each in sets):
        words += " They are turned to suit where the tach stands."
    newly_stated = own and all(each.match.only_our_tach_is_placed for each in own)
    if newly_stated or (pooled.borrowed_level and _WORTH_SAYING < pooled.level.stray <= NO_GAMBLE):
        words += " The tach is taken to stand where it did then."
    return words


def _speeds(problem: Problem, used: list[Recalled]) -> str:
    if all(abs(each.lesson.log_speed) <= SPEED_WARNING for each in used):
        return ""
    speeds = sorted({round(each.stored.rpm or 0) for each in used})
    then = listed(speeds) if len(speeds) <= 4 else f"{speeds[0]} to {speeds[-1]}"
    return f" They were measured at {then} rpm, and are carried to {problem.row_rpm[0]:.0f} rpm."


def _why_unturned(subject: Subject, used: list[Recalled]) -> str:
    mine = [each.match for each in used if each.stored.rotor_id == subject.rotor.pk]
    if any(each.other_conventions or each.other_quantity for each in mine):
        return (
            "This rotor's coefficients were measured with other conventions or units. "
            "If that is a slip, mend it before the next start."
        )
    if all(each.lesson.tach == "other" for each in used):
        return "The coefficients were measured with another tach reference, and its angle is not recorded."
    return "Tachs have stood in different places on sister machines, and their angles are not all recorded."


def _cautions(problem: Problem, used: list[Recalled], pooled: Pooled, common: float) -> Iterator[Finding]:
    if not problem.runs:
        return
    nearest = min(used, key=lambda each: abs(each.lesson.log_speed - pooled.nearest) + each.lesson.speed_gap)
    if not all(problem.row_rpm):
        message = "No speed is recorded, here or with the stored coefficients. They hold only if it is the same."
        yield Finding(code="speed_unknown", message=message)
    elif max(abs(pooled.nearest), nearest.lesson.speed_gap) > SPEED_WARNING:
        message = (
            f"The nearest stored coefficients were measured at {nearest.stored.rpm:.0f} rpm. Carried to this job's "
            f"speed, they are uncertain by about {number(100 * common, 2)} % more, and hold only if no resonance "
            "lies between. At their own speed the shot is surer."
        )
        yield Finding(code="coefficients_speed_differs", message=message)
    converted = all(each.match.other_conventions or each.match.other_units for each in used)
    if converted and not problem.weights.any():
        message = (
            "The stored coefficients were measured with other units or conventions, and are converted. "
            "Check this setup's against the instrument: a wrong one mirrors or scales the weights."
        )
        yield Finding(code="coefficients_converted", message=message)


def _unused(subject: Subject, memory: Memory, *, suspected: bool = False) -> Iterator[Finding]:
    """Say why stored coefficients do not serve, while that could still save the trial runs."""
    problem = memory.problem
    if not problem.runs or problem.weights.any():
        return
    if suspected or memory.cut_off:
        speeds = listed(sorted({round(each.stored.rpm or 0) for each in memory.cut_off or memory.recalled}))
        why = "they suggest a resonance on the way"
        if not suspected:
            known = listed(f"{each:.0f}" for each in memory.resonances_rpm)
            why = f"the rotor has or may have a resonance near {known} rpm"
        message = (
            f"Coefficients are stored for {speeds} rpm. They are not carried to {problem.row_rpm[0]:.0f} rpm, "
            f"since {why}. Make trial runs, or balance at a stored speed."
        )
        yield Finding(code="coefficients_not_used", message=message)
    elif stored := subject.sets.filter(rotor=subject.rotor).first():
        try:
            Match.of(Layout.of(problem), Layout(**stored.layout))
            why = "do not cover every plane and point"
        except MismatchError as mismatch:
            why = f"were measured {mismatch}"
        message = (
            f"This rotor's stored coefficients {why}, so they are not used. If that is a slip, "
            "mend it before any trial run."
        )
        yield Finding(code="coefficients_not_used", message=message)
