"""A small simulated plant, made through the product's own code."""

import numpy as np

from balancing.sheet import parts
from balancing.sheet.reading import read_part
from balancing.simulation import SimulatedRotor, World, design, stray
from jobs.closing import Closure, close_job
from jobs.computing import compute
from jobs.opening import open_job
from jobs.recording import record_run


def build_plant() -> None:
    rng, world = np.random.default_rng(7), World()
    fan = design(rng, points=2, planes=2)
    for number in range(1, 4):
        machine = stray(rng, fan, world.sister)
        for _ in range(2):
            rotor = SimulatedRotor.found_at(rng.uniform(5, 12), rng, world, machine)
            name = {"tag": f"FAN-10{number}", "site": "Kiln line (simulated)", "type": "ID fan 800"}
            job, _ = open_job(
                read_part(parts.OpeningSheet, rotor.sheet(machine=name, target_amplitude=1.0, note="Simulated."))
            )
            while (step := compute(job).result.next).action not in ("done", "inspect"):
                record_run(job, read_part(parts.Run, rotor.run([weight.to_json() for weight in step.weights])))
            close_job(job, Closure())
