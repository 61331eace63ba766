"""What is to be done in a planned stop: which machines, why, and with which weights."""

from datetime import date, datetime
from typing import Literal
from uuid import UUID

from django.db.models import Q
from pydantic import Field

from assets.models import Machine
from balancing.result import Output, Result
from fleet.models import MachineState, PlannedJob, PlannedStop
from fleet.plans import SOON, obstacle_in_advice
from fleet.weights_before_stop import Foreseen, foresee
from jobs.models import Correction, Job

Stage = Literal["proposed", "busy", "open", "following", "fixed", "overtaken", "fitted", "closed"]

OVERTAKEN = (
    "It has run again since the stop. If the weights are on, record them as fitted. "
    "If not, do not fit them: move the stop, or close the job."
)
_NO_WEIGHTS = "No stored coefficients suit its latest reading, so it needs trial runs."


class StopEntry(Output):
    machine: UUID
    tag: str
    zone: str
    velocity_mm_s: float | None
    reason: str
    stage: Stage = Field(
        description="`busy`: it has another open job. `following`: the weights may still change. "
        "`overtaken`: it runs again, with none recorded as fitted."
    )
    job: UUID | None = None
    one_shot: bool = Field(False, description="There are weights to fit, with no trial run.")
    chance: float | None = Field(None, description="That those weights will do. Null without a grade or a target.")
    advice: str
    result: Result | None = None


class StopPlan(Output):
    stop: UUID
    until: datetime = Field(description="The site's next stop; with none planned, 90 days after this one.")
    next_stop: UUID | None
    machines: list[StopEntry] = Field(description="Those that will cross their limit by then, worst first.")
    not_helped: list[StopEntry] = Field(description="The same, where balancing is not the first thing to do.")


def plan_of(stop: PlannedStop) -> StopPlan:
    following = stop.site.planned_stops.filter(starts_at__gt=stop.starts_at).order_by("starts_at").first()
    until = following.starts_at if following else stop.starts_at + SOON
    planned = {each.job.machine_id: each for each in stop.planned_jobs.select_related("job", "stop").order_by("pk")}
    crossing = Q(machine__in_service=True) & (Q(due_at__lte=until) | Q(due_from__lte=until))
    states = MachineState.objects.filter(crossing | Q(machine__in=list(planned)), machine__site=stop.site)
    helped, apart = list[StopEntry](), list[StopEntry]()
    for state in sorted(states.select_related("machine__site", "machine__limit_set"), key=_urgency):
        if own := planned.get(state.machine_id):
            helped.append(_planned(state, own))
        else:
            entry, obstacle = _proposed(state, until)
            (apart if obstacle else helped).append(entry)
    return StopPlan(
        stop=stop.uuid, until=until, next_stop=following and following.uuid, machines=helped, not_helped=apart
    )


def one_shot_for(machine: Machine) -> Foreseen | None:
    """With several rotors, a reading does not tell whose unbalance it is."""
    found = foresee(machine)
    return found[0] if len(found) == 1 and found[0].result.next.action != "trial" else None


def _urgency(state: MachineState) -> tuple[bool, float]:
    over = state.zone >= "C"
    return not over, -state.severity if over else (state.due_at.timestamp() if state.due_at else float("inf"))


def _reason(state: MachineState, until: datetime) -> str:
    def day(time: datetime | None) -> date | None:
        return time and time.astimezone(state.machine.site.zone).date()

    if state.zone >= "C":
        return f"It has been over its limit since {day(state.due_at)}."
    if state.due_at and state.due_at <= until:
        return f"It will cross its limit around {day(state.due_at)}, and perhaps from {day(state.due_from)}."
    return f"It may cross its limit from {day(state.due_from)}, though more likely around {day(state.due_at)}."


def _proposed(state: MachineState, until: datetime) -> tuple[StopEntry, str]:
    foreseen = None if state.obstacle else one_shot_for(state.machine)
    obstacle = state.obstacle or (obstacle_in_advice(foreseen.result) if foreseen else "")
    other = state.machine.jobs.filter(status=Job.Status.OPEN).first()
    entry = _entry(
        state, _reason(state, until), "busy" if other else "proposed", other, foreseen.result if foreseen else None
    )
    if obstacle or other:
        advice = obstacle or "It has an open job already, which says what to do."
        entry = entry.model_copy(update={"advice": advice, "one_shot": False, "chance": None, "result": None})
    return entry, obstacle


def _planned(state: MachineState, planned: PlannedJob) -> StopEntry:
    job, stage = planned.job, stage_of(planned)
    stored = job.corrections.filter(status=Correction.Status.READY).order_by("revision").last()
    result = Result.model_validate(stored.result) if stored else None
    entry = _entry(state, planned.reason, stage, job, result)
    advice = {
        "fitted": _awaiting(job),
        "overtaken": OVERTAKEN,
        "closed": result.verdict.message if result else "",
        "open": result.next.message if result and job.runs.exists() else _NO_WEIGHTS,
    }.get(stage, "" if result else "Its weights are being worked out.")
    return entry.model_copy(update={"advice": advice, "one_shot": False, "chance": None}) if advice else entry


def _awaiting(job: Job) -> str:
    rpm = job.runs.filter(void="").values_list("rpm", flat=True).first()
    speed = f" at about {rpm:.0f} rpm" if rpm else ""
    return f"The first warm reading{speed} after its restart will be the check run."


def stage_of(planned: PlannedJob) -> Stage:
    job = planned.job
    if not job.is_open:
        return "closed"
    if not job.from_reading or sum(not run.void for run in job.runs.all()) != 1:
        return "open"
    if planned.fitted_at:
        return "fitted"
    return "following" if not planned.is_fixed else "overtaken" if planned.ran_again else "fixed"


def _entry(state: MachineState, reason: str, stage: Stage, job: Job | None, result: Result | None) -> StopEntry:
    one_shot = result is not None and result.next.action == "correct"
    advice = result.next.message.replace(" Then make a check run.", "") if result else _NO_WEIGHTS
    if result and result.next.action == "done":
        advice = "It is within its tolerance for now, so there are no weights yet. They follow as it drifts."
    return StopEntry(
        machine=state.machine.uuid,
        tag=state.machine.tag,
        zone=state.zone,
        velocity_mm_s=state.velocity_mm_s,
        reason=reason,
        stage=stage,
        job=job and job.uuid,
        one_shot=one_shot,
        chance=result.chance_of_target if result and one_shot else None,
        advice=advice,
        result=result,
    )
