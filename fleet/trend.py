"""A machine's history, as its page and its route both give it."""

from collections.abc import Iterator
from datetime import UTC, date, datetime
from typing import Any, Literal
from uuid import UUID

from django.db.models import F, Prefetch
from pydantic import Field

from assets.models import Machine, Rotor
from balancing.forecast import Pattern
from balancing.result import Output, PlaneResidual, Result, Status
from balancing.severity import Zone
from balancing.sheet import parts
from fleet.levels import limits_of
from fleet.models import MachineState
from fleet.plans import NOT_1X, STEP, Plan, plan_for
from fleet.point_histories import MOST_SAMPLES, PointHistory, point_histories
from fleet.weights_before_stop import foresee
from jobs.ledger.reading import Ledger, latest_of_each
from jobs.models import CoefficientSet, Correction, Job, RunoutInspection

MOST_JOBS = 50

_MEANINGS = {
    "too_thin": "There are too few routine readings since the last job for a forecast. It takes five, "
    "over a week or more.",
    "steady": "The vibration shows no drift to speak of.",
    "build_up": "The 1X vector drifts slowly, as with deposit or wear.",
    "step": STEP,
    "not_1x": NOT_1X,
    "rising": "The level rises. Without 1X vectors, its cause cannot be told.",
}


class JobHistory(Output):
    id: UUID
    at: datetime
    rotor: str
    outcome: str
    starts: int
    one_shot: bool
    verdict: Status
    planes: list[PlaneResidual]
    weights_left_on: list[parts.Weight]


class SetHistory(Output):
    id: UUID
    at: datetime
    values: list[parts.Coefficient]


class InspectionHistory(Output):
    id: UUID
    at: datetime
    radial_um: float | None
    verdict: str


class FittedWeight(Output):
    rotor: str
    job: UUID
    at: datetime
    weight: parts.Weight


class State(Output):
    error: str | None = Field(None, description="Why the state could not be worked out.")
    measured_at: datetime | None = None
    velocity_mm_s: float | None = None
    zone: Zone | None = None
    basis: Literal["overall", "1x"] | None = None
    pattern: Pattern = "too_thin"
    message: str = _MEANINGS["too_thin"]
    step_at: datetime | None = None
    over_limit_since: datetime | None = Field(None, description="The first of its readings in a row in zone C or D.")
    crosses_from: date | None = Field(
        None, description="Eight times in ten it enters zone C between this day and `crosses_to`."
    )
    crosses_likely: date | None = None
    crosses_to: date | None = Field(None, description="Null, with the others given: too far ahead to say.")


class Advice(Output):
    """What the latest routine reading calls for."""

    reading: UUID
    rotor: UUID
    rotor_name: str
    measured_at: datetime
    offered: bool = Field(description="There is something to do. If not, show these weights only on request.")
    result: Result


class Trend(Output):
    machine: UUID
    limits: str
    boundaries_mm_s: list[float]
    state: State
    plan: Plan = Field(description="What to do with the machine.")
    advice: list[Advice]
    points: list[PointHistory]
    jobs: list[JobHistory] = Field(description=f"The latest {MOST_JOBS}, oldest first.")
    coefficient_sets: list[SetHistory]
    inspections: list[InspectionHistory]
    ledgers: list[Ledger] = Field(description="What is on each of its rotors.")
    weights: list[FittedWeight] = Field(description="The pieces in those ledgers that jobs left, newest first.")


def trend_of(machine: Machine, since: datetime | None = None) -> Trend:
    since, limits = since or datetime(1900, 1, 1, tzinfo=UTC), limits_of(machine)
    latest = Prefetch("corrections", Correction.objects.filter(revision=F("job__revision")), to_attr="latest")
    found: Any = (
        machine.jobs.filter(opened_at__gte=since)
        .select_related("rotor")
        .prefetch_related("runs__weights", "runs__readings", latest)
    )
    jobs = list(found.order_by("-opened_at", "-pk")[:MOST_JOBS])[::-1]
    sets = machine.coefficient_sets.filter(state=CoefficientSet.State.ACTIVE, effective_at__gte=since).prefetch_related(
        "coefficients"
    )
    inspections = RunoutInspection.objects.filter(rotor__machine=machine, void="", measured_at__gte=since).order_by(
        "-measured_at"
    )[:MOST_SAMPLES]
    state, rotors = MachineState.objects.filter(machine=machine).first(), list(machine.rotors.all())
    plan, stored = plan_for(state), latest_of_each(rotors)
    ledgers = {rotor.name: Ledger.of(rotor, stored.get(rotor.pk)) for rotor in rotors}
    return Trend(
        machine=machine.uuid,
        limits=limits.name,
        boundaries_mm_s=list(limits.boundaries_mm_s),
        state=_state(machine, state),
        plan=plan,
        advice=[
            Advice(
                reading=each.reading.uuid,
                rotor=each.rotor.uuid,
                rotor_name=each.rotor.name,
                measured_at=each.reading.measured_at,
                offered=plan.wants_weights and each.result.next.action != "done",
                result=each.result,
            )
            for each in foresee(machine, plan.reason_to_look)
        ],
        points=point_histories(machine, jobs, since),
        jobs=[_job(job) for job in jobs],
        coefficient_sets=[
            SetHistory(id=each.uuid, at=each.effective_at, values=each.values)
            for each in list(sets.order_by("-effective_at")[:MOST_JOBS])[::-1]
        ],
        inspections=[
            InspectionHistory(id=each.uuid, at=each.measured_at, radial_um=each.radial_um, verdict=each.verdict)
            for each in list(inspections)[::-1]
        ],
        ledgers=list(ledgers.values()),
        weights=sorted(_weights(ledgers, rotors), key=lambda each: each.at, reverse=True),
    )


def _state(machine: Machine, state: MachineState | None) -> State:
    if state and state.error:
        return State(error=state.error)
    if state is None or not state.zone:
        return State()
    days = [
        time and time.astimezone(machine.site.zone).date()
        for time in (state.due_from, state.due_from and state.due_at, state.due_to)
    ]
    fields = {
        name: getattr(state, name) for name in ("measured_at", "velocity_mm_s", "zone", "basis", "pattern", "step_at")
    }
    fields["over_limit_since"] = state.due_at if state.zone >= "C" else None
    return State(
        **fields, message=_MEANINGS[state.pattern], crosses_from=days[0], crosses_likely=days[1], crosses_to=days[2]
    )


def _result(job: Any) -> dict[str, Any]:
    return next((each.result for each in job.latest if each.result), {"verdict": {"planes": []}, "run_kinds": []})


def _job(job: Job) -> JobHistory:
    return JobHistory.model_validate(
        {
            "id": job.uuid,
            "at": job.closed_at or job.opened_at,
            "rotor": job.rotor.name,
            "outcome": job.outcome or "open",
            "starts": job.starts,
            "one_shot": job.one_shot,
            "verdict": job.verdict or "unverified",
            "planes": _result(job)["verdict"]["planes"],
            "weights_left_on": job.left_on(),
        }
    )


def _weights(ledgers: dict[str, Ledger], rotors: list[Rotor]) -> Iterator[FittedWeight]:
    for rotor in rotors:
        radii = dict(rotor.planes.values_list("name", "radius_mm"))
        for piece in ledgers[rotor.name].pieces:
            radius = None if piece.radius_mm == radii.get(piece.plane) else piece.radius_mm
            weight = parts.Weight(plane=piece.plane, mass_g=piece.mass_g, angle_deg=piece.angle_deg, radius_mm=radius)
            if piece.job and piece.fitted_at:
                yield FittedWeight(rotor=rotor.name, job=piece.job, at=piece.fitted_at, weight=weight)
