"""Tables that were released in another app keep their names."""

from fleet.models.alerts import Alert, Subscription
from fleet.models.readings import MachineState, RoutineReading
from fleet.models.rounds import Round, Stop, Visit
from fleet.models.scores import JobScore

__all__ = ["Alert", "JobScore", "MachineState", "Round", "RoutineReading", "Stop", "Subscription", "Visit"]
