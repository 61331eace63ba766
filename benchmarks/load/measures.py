"""The four things that are measured."""

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any
from uuid import uuid4

import psutil

from benchmarks.load.clients import Clients, at_once, timed
from benchmarks.timing import seconds

UPLOADERS, CROWD, ROUNDS = 8, 50, 24


def as_found() -> dict[str, Any]:
    readings = [("DE-H", 6.5, 40), ("NDE-H", 5.0, 215)]
    return {
        "id": str(uuid4()),
        "rpm": 1480,
        "weights": [],
        "readings": [{"point": point, "amplitude": size, "phase_deg": phase} for point, size, phase in readings],
    }


def sheets(clients: Clients) -> list[dict[str, Any]]:
    """Name some machines, each of which has ten earlier jobs."""
    sites = {each["id"]: each["name"] for each in clients.call("sites/?page_size=500")["results"]}
    machines = clients.call("machines/?page_size=500")["results"]
    return [{"machine": {"site": sites[each["site"]], "tag": each["tag"]}} for each in machines]


def new_jobs(clients: Clients, count: int) -> list[str]:
    named = sheets(clients)
    jobs = [clients.call("jobs/", named[index % len(named)])["id"] for index in range(count)]
    clients.drain()
    return jobs


def throughput(clients: Clients) -> None:
    """Every upload goes to a job of its own, so that the workers can skip no correction."""
    count, floors, uploads, computed = 200, [], [], []
    for _ in range(3):
        jobs = new_jobs(clients, count)
        floors.append(timed(at_once, UPLOADERS, lambda _: clients.call("/floor/", as_found()), range(4 * count)) / 4)
        uploads.append(timed(at_once, UPLOADERS, lambda job: clients.call(f"jobs/{job}/runs/", as_found()), jobs))
        computed.append(uploads[-1] + timed(clients.drain))
    floor, upload, whole = (count / median(each) for each in (floors, uploads, computed))
    print(f"Throughput: floor {floor:.0f}/s; uploads {upload:.0f}/s, {upload / floor:.2f} of it (goal: 0.25 or more)")
    print(f"  until every correction is ready too: {whole:.0f}/s, {whole / floor:.3f} of it (goal: 0.12)")


def latency(clients: Clients) -> None:
    def upload_and_wait(job: str) -> None:
        clients.call(f"jobs/{job}/runs/", as_found())
        assert clients.correction(job)["coefficients"]["source"] == "machine"

    floors, waits = [], []
    for job in new_jobs(clients, 100):
        waits.append(timed(upload_and_wait, job))
        time.sleep(0.15)  # the machine's zone is worked out next, and must not slow the floor
        floors += [timed(clients.call, "/floor/", as_found()) for _ in range(8)]
    floor, wait = 1000 * median(floors), 1000 * median(waits)
    print(f"Latency: floor {floor:.1f} ms; upload to correction {wait:.0f} ms, {wait / floor:.1f}× (goal: 15 or less)")


def _views(clients: Clients) -> dict[str, Callable[[], object]]:
    machine = clients.call("machines/?page_size=500")["results"][-1]["id"]
    job = clients.call(f"jobs/?machine={machine}&status=closed")["results"][0]["id"]
    site = clients.call("sites/")["results"][0]["id"]
    pages = {
        "dashboard": "/admin/",
        "machines": "/admin/assets/machine/",
        "machines that are due": "/admin/assets/machine/?attention=due",
        "jobs": "/admin/jobs/job/",
        "runs": "/admin/jobs/run/",
        "corrections": "/admin/jobs/correction/",
        "coefficient sets": "/admin/jobs/coefficientset/",
        "routine readings": "/admin/fleet/routinereading/",
        "rotors": "/admin/assets/rotor/",
        "a machine's page": "/admin/assets/machine/1/change/",
        "a job's page": "/admin/jobs/job/1/change/",
        "the score": "/admin/score/",
        "the search box": "/admin/find/?q=FAN-101",
        "a search for nothing": "/admin/find/?q=WO-404",
        **{f"API {name}": f"{name}/" for name in ("machines", "jobs", "runs", "routine-readings")},
        "API open jobs": "jobs/?status=open&page_size=10",
        "trend": f"machines/{machine}/trend/",
        "one-shot look-up": f"jobs/{job}/sheet/",
    }
    pulls = {"sync pull": {"limit": 20}, "sync pull of a site": {"limit": 20, "sites": [site]}}
    calls = {name: partial(clients.call, route) for name, route in pages.items()}
    return {**calls, **{name: partial(clients.call, "sync/", body) for name, body in pulls.items()}}


def growth(whole: Clients, tenth: Clients) -> None:
    print("With ten times the data (goal: 1.3× or less):")
    small = _views(tenth)
    for name, view in _views(whole).items():
        before, after = seconds(small[name], view, rounds=21)
        print(f"  {name:24}{1000 * before:6.0f} ms{1000 * after:6.0f} ms{after / before:6.2f}×")


def crowd(name: str, clients: Clients, pids: list[int]) -> None:
    """Each client does whole jobs. The first error ends the benchmark."""
    named = sheets(clients)

    def visit(index: int) -> None:
        job = clients.call("jobs/", named[index % len(named)])
        clients.call(f"jobs/{job['id']}/runs/", as_found())
        clients.correction(job["id"])
        clients.call(["jobs/", "/admin/", f"machines/{job['machine']}/trend/"][index % 3])
        clients.call(f"jobs/{job['id']}/close/", {})

    def megabytes() -> float:
        leaders = [psutil.Process(pid) for pid in pids]
        return float(
            sum(each.memory_full_info().pss for leader in leaders for each in (leader, *leader.children())) / 1e6
        )

    sizes = []
    for _ in range(ROUNDS):
        at_once(CROWD, visit, range(CROWD))
        sizes.append(megabytes())
    levels = ", ".join(f"{size:.0f}" for size in sizes)
    print(f"{CROWD} clients, {name}: no error in {ROUNDS * CROWD} jobs. MB after each round: {levels}")
    print(f"  the last round is {sizes[-1] / sizes[0]:.2f}× the first, and {sizes[-1] / sizes[-7]:.2f}× six rounds ago")
