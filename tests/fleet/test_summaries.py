"""A dense history is shown and forecast from its summaries."""

from datetime import UTC, datetime, timedelta

import pytest

from accounts.scoping import Actor, acting_as
from fleet import summaries
from fleet.models import MachineState
from fleet.routine_readings import RoutineEntry, collect
from tests.fleet.test_planned_stops import Fan

NOW = datetime.now(UTC)


def entry(machine, hours_ago, size):
    readings = [{"point": name, "amplitude": size, "phase_deg": 30} for name in ("S1", "S2")]
    return {"machine": machine, "measured_at": (NOW - timedelta(hours=hours_ago)).isoformat(), "readings": readings}


@pytest.fixture
def machine(engineer):
    return Fan(engineer, known=False).id


def test_the_forecast_and_the_peaks_survive(engineer, machine, monkeypatch):
    monkeypatch.setattr(summaries, "MOST_READINGS", 100)
    entries = [entry(machine, hours, 3.5 - hours / 24 / 30) for hours in range(0, 60 * 24, 2)]  # 4.5 in 30 days
    engineer.create("routine-readings/", {"entries": [*entries, entry(machine, 1001, 12)]})

    def shown():
        trend = engineer.get(f"machines/{machine}/trend/")
        point = trend["points"][0]
        return trend["state"], point["count"], max(each["amplitude"] for each in point["samples"])

    state, count, peak = shown()
    assert abs((datetime.fromisoformat(state["crosses_likely"]).date() - NOW.date()).days - 30) <= 1
    assert (state["pattern"], count, peak) == ("build_up", 721, 12)
    spike = engineer.all("routine-readings/")[0]
    engineer.post(f"routine-readings/{spike['id']}/void/", {"reason": "Someone knocked the sensor."})
    assert shown()[1:] == (720, 3.5)


def test_a_stream_is_assessed_hourly_and_at_once_when_it_brings_news(engineer, machine):
    noon = (NOW - NOW.replace(hour=12, minute=0) + timedelta(days=1)) / timedelta(hours=1)
    assessed = []
    for minutes, size in ((0, 4.3), (1, 4.4), (2, 4.6), (3, 4.6), (4, 5.6), (70, 5.6)):
        with acting_as(Actor(engineer.organization.pk)), engineer.committing():
            collect([RoutineEntry(**entry(machine, noon - minutes / 60, size))], streamed=True)
        assessed.append(MachineState.unscoped.get().measured_at.minute)
    assert [(each - assessed[0]) % 60 for each in assessed] == [0, 0, 2, 2, 4, 10]
