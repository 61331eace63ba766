"""What a plant of simulated monitors costs, at a reading a minute from each. No network takes part."""

import time
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np

from benchmarks.scratch import organization, start_django
from benchmarks.timing import seconds

MACHINES, MINUTES, SAMPLES_A_MINUTE = 1000, 5, 6
WEEK, YEAR = 7, 365
POINTS = ["DE-H", "NDE-H"]
MEASURE = {"unit": "mm/s", "detection": "rms", "phase": "lag", "weight_angles": "against_rotation"}
RNG, NOW = np.random.default_rng(1), datetime.now(UTC).replace(second=0, microsecond=0)


def new_monitor(tag: str) -> Any:
    from acquisition.models import Monitor
    from acquisition.monitors.saving import save_monitor
    from assets.registering import register
    from balancing.sheet import parts

    sheet: dict[str, Any] = {
        "machine": {"tag": tag, "site": "Plant"},
        "planes": [{"name": "DE"}, {"name": "NDE"}],
        "setup": {"points": [{"name": each} for each in POINTS], **MEASURE},
    }
    machine = register(parts.OpeningSheet(**sheet)).machine
    assert machine
    points = [{"name": each, "amplitude": f"{each} size", "phase_deg": f"{each} lag"} for each in POINTS]
    mapping = {"machine": str(machine.uuid), "rpm": "rpm", "points": points, **MEASURE}
    save_monitor(monitor := Monitor(name=tag, url="mqtt://unused.invalid/fan", mapping=mapping))
    return monitor


def with_history(days: int) -> Any:
    """Return the state of a machine that has drifted for so many days."""
    from fleet.levels import digest_of
    from fleet.machine_states import ask_for_assessment
    from fleet.models import MachineState, RoutineReading
    from fleet.summaries import note_changes

    setup = new_monitor(f"{days} days").setup
    same = {"organization_id": setup.organization_id, "machine_id": setup.machine_id, "setup": setup, "rpm": 1480}
    same |= {"setup_digest": digest_of(setup.as_part()), "running_since": NOW - timedelta(days=days)}
    for day in range(days, 0, -1):
        rows = [
            RoutineReading(
                measured_at=NOW - timedelta(days=day, minutes=-minute),
                readings=[{"point": each, "amplitude": size, "phase_deg": 40} for each in POINTS],
                levels={each: [None, size] for each in POINTS},
                velocity_mm_s=size,
                **same,
            )
            for minute, size in enumerate((2 - day / days + RNG.normal(0, 0.03, 1440)).tolist())
        ]
        note_changes(RoutineReading.objects.bulk_create(rows))
    ask_for_assessment([setup.machine_id])
    return MachineState.objects.get(machine=setup.machine_id)


def history() -> float:
    """Return how long it takes to assess a machine that has a year of readings."""
    from fleet.machine_states import assess
    from fleet.trend import trend_of

    states = [with_history(days) for days in (WEEK, YEAR)]
    short, long = seconds(*(partial(assess, each) for each in states))
    pages = seconds(*(partial(trend_of, each.machine) for each in states))
    print(
        f"With a year of readings rather than a week, the forecast takes {long / short:.2f} times as long, "
        f"and the trend {pages[1] / pages[0]:.2f} times."
    )
    return long


def collecting() -> float:
    """Return the time that a minute's samples take, from their values to stored readings."""
    from acquisition.monitors.channels import Channel
    from acquisition.monitors.collector import Collector
    from acquisition.monitors.links.base import Heard
    from fleet.models import RoutineReading

    collector, monitors = Collector(), [new_monitor(f"Fan {number}") for number in range(MACHINES)]
    collector.channels = {each.pk: Channel(each, each.state) for each in monitors}
    began, before = time.perf_counter(), RoutineReading.objects.count()
    for step in range(MINUTES * SAMPLES_A_MINUTE + 1):
        at = NOW + timedelta(seconds=60 * step / SAMPLES_A_MINUTE)
        for monitor, noise in zip(monitors, RNG.normal(0, 0.03, MACHINES).tolist(), strict=True):
            values = {f"{each} {name}": size + noise for each in POINTS for name, size in (("size", 2), ("lag", 40))}
            collector.inbox.put(Heard(monitor.pk, values | {"rpm": 1480}, at=at))
        while not collector.inbox.empty():
            collector.listen(0)
            collector.store_readings()
        collector.store_states(everything=True)
    taken = time.perf_counter() - began
    assert RoutineReading.objects.count() - before == MACHINES * MINUTES
    return taken / MINUTES


def main() -> None:
    start_django()
    with organization("Plant"):
        assessing = history() * MACHINES / 3600
        print(f"Assessing {MACHINES} such machines once an hour takes {100 * assessing:.0f} % of one core.")
        print(f"Collecting from them takes {100 * collecting() / 60:.0f} % of one core.")


if __name__ == "__main__":
    main()
