"""Tables that were released in another app keep their names."""

from fleet.models.alerts import Alert, Notice, Subscription
from fleet.models.planning import PlannedJob, PlannedStop
from fleet.models.readings import DaySummary, MachineState, RoutineReading
from fleet.models.rounds import Round, Stop, Visit
from fleet.models.scores import JobScore, ScoreSum

__all__ = [
    "Alert",
    "DaySummary",
    "JobScore",
    "MachineState",
    "Notice",
    "PlannedJob",
    "PlannedStop",
    "Round",
    "RoutineReading",
    "ScoreSum",
    "Stop",
    "Subscription",
    "Visit",
]
