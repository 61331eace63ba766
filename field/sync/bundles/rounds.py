"""What a tablet holds of a round."""

from datetime import date, datetime
from uuid import UUID

from django.db.models import OuterRef, Prefetch, QuerySet, Subquery
from pydantic import Field

from balancing.result import Output
from fleet.models import Round, RoutineReading, Stop
from fleet.models.readings import BY_HAND
from fleet.rounds import due_on, with_progress
from fleet.routine_readings import PointReading


class LastReading(Output):
    measured_at: datetime
    setup: UUID | None
    rpm: float | None
    readings: list[PointReading]

    @classmethod
    def of(cls, stored: RoutineReading) -> "LastReading":
        setup = stored.setup.uuid if stored.setup else None
        return cls(measured_at=stored.measured_at, setup=setup, rpm=stored.rpm, readings=stored.readings)


class StopBundle(Output):
    machine: UUID
    visited_at: datetime | None
    last: LastReading | None = Field(description="The machine's latest routine reading, other than a monitor's.")


class RoundBundle(Output):
    name: str
    site: str
    interval_days: int
    due_on: date | None
    stops: list[StopBundle]


def round_bundles(rounds: QuerySet[Round]) -> dict[UUID, RoundBundle]:
    newest = RoutineReading.objects.filter(BY_HAND, machine=OuterRef("machine"), void="").order_by("-measured_at")
    stops = Stop.objects.filter(machine__in_service=True).select_related("machine")
    stops = stops.annotate(last=Subquery(newest.values("pk")[:1]))
    found = list(with_progress(rounds).prefetch_related(Prefetch("stops", stops)))
    wanted = [stop.last for each in found for stop in each.stops.all()]
    last = {
        pk: LastReading.of(each) for pk, each in RoutineReading.objects.select_related("setup").in_bulk(wanted).items()
    }
    return {
        each.uuid: RoundBundle(
            name=each.name,
            site=each.site.name,
            interval_days=each.interval_days,
            due_on=due_on(each),
            stops=[
                StopBundle(machine=stop.machine.uuid, visited_at=stop.visited_at, last=last.get(stop.last))
                for stop in each.stops.all()
            ],
        )
        for each in found
    }
