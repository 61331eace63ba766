import argparse
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.load import measures
from benchmarks.load.clients import Clients
from tests.plant.stack import Stack
from tests.processes import Http, Process, balsvc, clean_environment, free_port

ROOT = Path(__file__).parents[2]
VARIABLES = {"DJANGO_SETTINGS_MODULE": "benchmarks.load.settings", "PYTHONPATH": str(ROOT)}


def seed(environment: dict[str, str], machines: int) -> str:
    command = [sys.executable, "-m", "benchmarks.load.seeding", str(machines)]
    return subprocess.check_output(command, env=environment, text=True).split()[-1]


@contextmanager
def plant(machines: int) -> Iterator[tuple[Clients, Any]]:
    with TemporaryDirectory(prefix="balsvc-load-") as folder, Stack(Path(folder), **VARIABLES) as stack:
        with stack.worker.frozen():
            session = seed(stack.environment, machines)
        stack.worker.give_way()  # as its `cpu_shares` do in Compose
        yield Clients(stack.port, stack.api.token, session), stack


@contextmanager
def embedded() -> Iterator[tuple[Clients, Any]]:
    with TemporaryDirectory(prefix="balsvc-load-") as folder:
        environment, port = clean_environment(Path(folder) / "data", **VARIABLES), free_port()
        made = balsvc("token", "load", "--organization", "Works", "--role", "manager", environment=environment)
        session = seed(environment, 10)
        with Process(["balsvc", "serve", "--port", port], Path(folder) / "log", env=environment) as server:
            Http(port).wait_until_up()
            yield Clients(port, made.stdout.split()[-1], session), server


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--machines", type=int, default=10_000, help="each has 10 jobs and 100 routine readings")
    machines = parser.parse_args().machines
    with plant(machines) as (clients, stack):
        with plant(machines // 10) as (tenth, _):
            measures.growth(clients, tenth)
        measures.latency(clients)
        measures.throughput(clients)
        measures.crowd("plant stack", clients, [each.running.pid for each in (stack.web, stack.worker, stack.beat)])
    with embedded() as (clients, server):
        measures.crowd("embedded, 10 machines", clients, [server.running.pid])


if __name__ == "__main__":
    main()
