"""Shows that a correction costs the same with a short history and a long one, and in a small fleet and a large one."""

from functools import partial

import numpy as np

from balancing.sheet import parts
from balancing.simulation import SimulatedRotor, World, design
from benchmarks.plant import by_service
from benchmarks.scratch import organization, start_django
from benchmarks.timing import seconds

SMALL, LARGE = 30, 600


def main() -> None:
    start_django()
    from jobs.corrections import compute
    from jobs.opening import open_job

    rng = np.random.default_rng(1)
    machine = design(rng, 2, 2)
    for label, tag in (("earlier jobs on the rotor", "{size}"), ("sister machines", "{size}-{number}")):
        with organization(label):
            jobs = []
            for size in (SMALL, LARGE):
                for number in range(size):
                    by_service(
                        SimulatedRotor.found_at(9, rng, World(), machine),
                        tag.format(size=size, number=number),
                        str(size),
                    )
                rotor = SimulatedRotor.found_at(9, rng, World(), machine)
                name = {"tag": tag.format(size=size, number="new"), "site": "Plant", "type": str(size)}
                jobs.append(open_job(parts.OpeningSheet(**rotor.sheet(machine=name, runs=[rotor.run([])])))[0])
            small, large = seconds(*(partial(compute, job) for job in jobs))
        print(
            f"With {LARGE} {label}, a correction takes {large / small:.2f} times as long as with {SMALL}.", flush=True
        )


if __name__ == "__main__":
    main()
