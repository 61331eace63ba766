"""Decides what to do with a machine. The dashboard, its page and the jobs that are opened on it all say this."""

from datetime import datetime, timedelta
from typing import Literal

from django.db.models import Q
from django.utils import timezone
from pydantic import Field

from balancing.job.stopping import TO_GO_ON
from balancing.result import Output, Result
from balancing.severity import Limits, beyond_balancing
from fleet.levels import Levels
from fleet.models import MachineState

SOON = timedelta(days=90)

Pattern = MachineState.Pattern

NOT_1X = "The rise is not 1X, so balancing will not cure it. Look at bearings, alignment and looseness."
OTHER_CAUSE = "Its last job found that the cause is not unbalance. Look at bearings, alignment and looseness."
NO_1X = "Only its overall level is known. Measure 1X, which tells whether this is unbalance."
STEP = (
    "The vibration changed suddenly, as when a weight is lost or deposit is shed. Look at the rotor before "
    "balancing it."
)


class Plan(Output):
    action: Literal["inspect", "balance", "prepare", "watch", "measure"]
    headline: str
    message: str = Field(description="Why, and what to do.")

    @property
    def reason_to_look(self) -> str:
        return self.message[:1000] if self.action == "inspect" else ""

    @property
    def wants_weights(self) -> bool:
        """Whether weights are offered unasked. Without a zone, the reading itself must show that they are needed."""
        return self.action in ("balance", "prepare", "measure")


def attention(now: datetime, prefix: str = "") -> dict[str, Q]:
    """Return the filters on machine states that the dashboard's figures and the lists behind them share."""

    def where(**lookups: object) -> Q:
        return Q(**{f"{prefix}{name}": value for name, value in lookups.items()})

    return {
        "due": where(zone__gte="C"),
        "soon": where(zone__lt="C", due_at__lte=now + SOON),
        "chronic": where(chronic_until__gt=now),
    }


def plan_for(state: MachineState | None) -> Plan:
    if state is None or not state.zone:
        message = "Take a routine reading of velocity or acceleration, which gives its zone. Displacement does not."
        if state and state.last_job_at:
            message = f"Its zone has not been known since its last job. {message}"
        return Plan(action="measure", headline="Measure it", message=message)
    over, soon = state.zone >= "C", state.due_at is not None and state.due_at <= timezone.now() + SOON
    if state.obstacle == NO_1X and (over or soon):
        return Plan(action="measure", headline="Measure 1X", message=NO_1X)
    if state.obstacle and (over or soon or (state.zone == "B" and state.pattern in (Pattern.STEP, Pattern.NOT_1X))):
        return Plan(action="inspect", headline="Inspect it", message=state.obstacle)
    if over:
        return Plan(action="balance", headline="Balance it", message="It is over its limit, and mostly at 1X.")
    if soon:
        message = "It is within its limit, but not for long. Fit weights at the next planned stop."
        return Plan(action="prepare", headline="Plan a balancing", message=message)
    return Plan(action="watch", headline="Nothing to do", message="It is within its limit. Go on measuring it.")


def obstacle_in_readings(pattern: str, levels: Levels, limits: Limits) -> str:
    """Return why balancing would not be the first thing to do for a machine, as far as its readings show."""
    overall, first_order = max(levels.values(), key=lambda pair: pair[0] or pair[1] or 0)
    if pattern == Pattern.NOT_1X:
        return NOT_1X
    if first_order is None and pattern != Pattern.STEP:
        return NO_1X
    if overall is not None and first_order is not None and beyond_balancing(overall, first_order, limits):
        return (
            "Most of its vibration is not 1X, so balancing will not cure it. Look at bearings, alignment and looseness."
        )
    return STEP if pattern == Pattern.STEP else ""


def obstacle_in_advice(result: Result) -> str:
    """Return why a job that was opened from the latest reading would give no weights."""
    if result.next.action == "done":
        return next((each.message for each in result.findings if each.code == "vibration_still_high"), "")
    return result.next.message.removesuffix(f" {TO_GO_ON}") if result.next.action == "inspect" else ""
