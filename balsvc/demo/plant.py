"""Two years of a simulated plant, made week by week through the product's own rules."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.utils import timezone

from assets.models import Instrument, Machine, Site
from assets.registering import register
from balancing.result import Result
from balancing.sheet import parts
from balancing.simulation import SimulatedRotor, World, design, random_vectors, stray
from balancing.vectors import Complexes
from fleet.machine_states import assess
from fleet.models import MachineState, PlannedStop, Round
from fleet.rounds import set_stops
from fleet.routine_readings import RoutineEntry, collect
from fleet.stop_jobs import open_jobs
from fleet.weights_before_stop import open_from_reading
from jobs.closing import Closure, close_in_the_past
from jobs.correction_requests import request_correction
from jobs.corrections import fulfil, settle
from jobs.models import Job
from jobs.opening import edit_job, open_job
from jobs.runout_inspections import InspectionSheet, record_inspection
from jobs.runs import store_run

MOST_STARTS = 7
WEEKS = 104
WORLD = World(sister=0.08, visit=0.04)

# Each type's tag, site, count, mass in kg, speed, radius in mm, and holes.
TYPES = {
    "ID fan 800": ("FAN-1", "Kiln line", 9, 95, 1480, 350, 12),
    "Cooler fan 630": ("FAN-2", "Kiln line", 8, 60, 1470, 280, 10),
    "Mill fan 1250": ("FAN-3", "Cement mill", 7, 240, 990, 560, None),
    "Dust filter fan": ("FAN-4", "Cement mill", 8, 45, 1460, 250, 8),
    "Hammer crusher": ("CRU-5", "Quarry", 8, 320, 980, 400, None),
}


@dataclass
class DemoMachine:
    rng: np.random.Generator
    sheet: dict[str, Any]
    coefficients: Complexes
    unbalance: Complexes
    drift: Complexes  # grams a week
    background: float = 0.7  # what is not 1X
    entries: list[RoutineEntry] = field(default_factory=list)

    def __post_init__(self) -> None:
        entry = register(parts.OpeningSheet(**self.sheet))
        assert entry.machine and entry.setup
        self.machine_id, self.rotor_id = entry.machine.uuid, entry.rotor.uuid
        self.records = entry.machine, entry.rotor, entry.setup
        self.sheet["rotor"]["name"] = entry.rotor.name

    def rotor(self, coefficients: Complexes) -> SimulatedRotor:
        return SimulatedRotor(
            self.rng,
            WORLD,
            coefficients,
            self.unbalance,
            ["DE", "NDE"],
            ["DE-H", "NDE-H"],
            self.sheet["rotor"]["service_rpm"],
        )

    def measured(self, run: dict[str, Any]) -> dict[str, Any]:
        for reading in run["readings"]:
            overall = np.hypot(reading["amplitude"], self.background * self.rng.uniform(0.9, 1.1))
            reading |= {
                "amplitude": round(reading["amplitude"], 2),
                "phase_deg": round(reading["phase_deg"], 1),
                "overall_rms": round(float(overall), 2),
            }
        return run

    def pass_a_week(self, at: datetime) -> float:
        """Take a routine reading, and return its 1X level."""
        self.unbalance = self.unbalance + stray(self.rng, self.drift, 0.5)
        run = self.measured(self.rotor(self.coefficients).run([]))
        self.entries.append(
            RoutineEntry(machine=self.machine_id, measured_at=at, rpm=run["rpm"], readings=run["readings"])
        )
        return max(reading["amplitude"] for reading in run["readings"])

    def balance(self, at: datetime, instrument: Instrument | None = None) -> Job:
        """Do as the service advises, run by run."""
        rotor = self.rotor(stray(self.rng, self.coefficients, WORLD.visit))
        job, _ = open_job(parts.OpeningSheet(**self.sheet), queue=False, records=self.records, opened_at=at)
        weights: list[Any] = []
        for start in range(MOST_STARTS):
            when = at + timedelta(minutes=25 * start)
            facts = {"measured_at": when, "instrument": instrument and instrument.as_part()}
            store_run(job, parts.Run(**(run := self.measured(rotor.run(weights)) | facts)))
            fulfil(correction := request_correction(job, queue=False))
            correction.refresh_from_db()
            step = Result.model_validate(correction.result).next
            if step.action in ("done", "inspect"):
                break
            weights = [each.to_json() for each in step.weights]
        self.unbalance = self.unbalance + rotor.net(run["weights"])
        close_in_the_past(job, Closure(), when + timedelta(minutes=20))
        settle(job)
        job.refresh_from_db()
        return job


def new_machines(rng: np.random.Generator, kind: str, count: int | None = None, **names: str) -> list[DemoMachine]:
    prefix, site, usual_count, mass, rpm, radius, holes = TYPES[kind]
    fixing = "bolt" if holes else "weld"
    # A rotor that is just within its tolerance reads about 0.7 mm/s.
    allowed_g = 6.3 * 9549 / rpm * mass / 2 / radius
    family, machines = design(rng, 2, 2, 0.7 / allowed_g), []
    for number in range(1, (count or usual_count) + 1):
        sheet = {
            "note": "Simulated.",
            "machine": {"tag": f"{prefix}{number:02}", "site": f"{site} (simulated)", "type": kind} | names,
            "rotor": {"mass_kg": mass, "service_rpm": rpm, "grade": 6.3, "rotation": "clockwise"},
            "planes": [
                {"name": name, "radius_mm": radius, "holes": holes, "viewed_from": side, "fixing": fixing}
                for name, side in (("DE", "drive_end"), ("NDE", "non_drive_end"))
            ],
            "setup": {
                "points": [
                    {"name": f"{end}-H", "position": f"{end} bearing", "direction": "horizontal"}
                    for end in ("DE", "NDE")
                ],
                "unit": "mm/s",
                "detection": "rms",
                "phase": "lag",
                "weight_angles": "against_rotation",
            },
            "severity": {"group": 2, "support": "flexible"},
        }
        coefficients, direction = stray(rng, family, WORLD.sister), random_vectors(rng, 2)
        unit = direction / np.abs(coefficients @ direction).max()
        weekly = rng.choice([0.004, 0.04, 0.07, 0.1, 0.36], p=[0.25, 0.3, 0.23, 0.15, 0.07])
        machines.append(DemoMachine(rng, sheet, coefficients, unit * rng.uniform(0.3, 2.5), unit * weekly))
    return machines


def build_plant() -> None:
    rng, now = np.random.default_rng(7), timezone.now()
    machines = [machine for kind in TYPES for machine in new_machines(rng, kind)]
    instruments = [
        Instrument.objects.create(
            model="Simulated balancer", serial_number=f"SIM-{number}", calibration_due=now.date() + timedelta(days=days)
        )
        for number, days in enumerate([240, 12], 1)
    ]
    calm = sorted(machines, key=lambda each: np.abs(each.coefficients @ each.drift).max())
    for week in range(WEEKS, -1, -1):
        at = now - timedelta(weeks=week, hours=3)
        calm[0].background += 0.3 * (week < 16)  # a bearing wears out
        for machine, moment in ((calm[1], 2), (calm[2], 60)):  # deposit is shed
            machine.unbalance = (
                machine.unbalance
                + (week == moment) * 7.5 * machine.drift / np.abs(machine.coefficients @ machine.drift).max()
            )
        for machine in machines:
            if machine.pass_a_week(at) > 5 and week > 6:
                machine.balance(at + timedelta(days=1), instruments[week % 2])
                tir = round(float(rng.uniform(25, 60)))
                record_inspection(
                    InspectionSheet(rotor=machine.rotor_id, measured_at=at + timedelta(days=1), radial_um=tir)
                )
    collect([entry for machine in machines for entry in machine.entries])
    assess_all()
    worst = Machine.objects.filter(state__pattern="build_up").order_by("-state__severity")[1]
    job, _ = open_from_reading(worst.routine_readings.latest("measured_at"), worst.rotors.get())
    edit_job(job, {}, work_order="WO-1042", due_date=now.date() + timedelta(days=3))
    _plan_stops(worst.site, now)
    for site in Site.objects.all():
        set_stops(Round.objects.create(site=site, name="Weekly round", interval_days=7), list(site.machines.all()))


def _plan_stops(site: Site, now: datetime) -> None:
    morning = now.replace(hour=6, minute=0, second=0, microsecond=0)
    stop, _ = (
        PlannedStop.objects.create(site=site, name=name, starts_at=morning + timedelta(days=days))
        for name, days in (("Maintenance stop (simulated)", 9), ("Annual stop (simulated)", 200))
    )
    for job in Job.objects.filter(uuid__in=open_jobs(stop, None).jobs):
        fulfil(job.corrections.get(revision=job.revision))


def assess_all() -> None:
    for state in MachineState.objects.filter(owed__gt=0).select_related("machine__limit_set"):
        assess(state)
