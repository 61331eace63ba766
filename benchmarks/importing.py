"""Imports of the register as whole commands, and an upload's wait meanwhile: `python -m benchmarks.importing`."""

import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

HEADINGS = (
    "Site,Tag,Type,Description,Rotor mass (kg),Service speed (rpm),Grade,Plane,Radius (mm),Holes,"
    "Unit,Detection,Phase convention,Weight angles,Point"
)
ROUNDS = {10: 5, 500: 5, 10_000: 1}


def fleet(count: int) -> str:
    """Each machine has a rotor with two planes, and a setup with two points."""
    rows = [HEADINGS]
    for number in range(count):
        name, radius = f"Site {number // 200},FAN-{number}", 200 + number % 400
        rotor = f"Model {number % 50},Fan {number},{50 + number / 10},1480,6.3"
        rows += [f"{name},{rotor},DE,{radius},12,mm/s,rms,lag,against,DE-H", f"{name},,,,,,NDE,{radius},12,,,,,NDE-H"]
    return "\n".join(rows)


def run(folder: Path, *arguments: str) -> tuple[float, float]:
    """Return how long a command took, and the longest that another writer would have waited for it."""
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    command = [str(Path(sys.executable).with_name("balsvc")), *arguments]
    began, longest, database = time.perf_counter(), 0.0, folder / "balsvc.sqlite3"
    with subprocess.Popen(
        command, env=environment | {"BALSVC_DATA_DIR": str(folder)}, stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            time.sleep(0.02)
            asked = time.perf_counter()
            if arguments[0] == "import":
                with closing(sqlite3.connect(database, timeout=600, isolation_level=None)) as other:
                    other.execute("BEGIN IMMEDIATE")
            longest = max(longest, time.perf_counter() - asked)
    if process.returncode:
        sys.exit(f"{' '.join(command)} failed.")
    return time.perf_counter() - began, longest


def main() -> None:
    results: dict[int, list[tuple[float, float]]] = {count: [] for count in ROUNDS}
    with TemporaryDirectory(prefix="balsvc-benchmark-") as name:
        folder, file = Path(name, "data"), Path(name, "register.csv")
        for turn in range(max(ROUNDS.values()) + 1):
            for count in [each for each, rounds in ROUNDS.items() if turn > max(ROUNDS.values()) - rounds]:
                file.write_text(fleet(count))
                owner = ("--organization", f"Works {turn}-{count}")
                run(folder, "token", "benchmark", *owner, "--role", "engineer")
                results[count].append(run(folder, "import", "register", str(file), *owner, "--store"))
    least = median(whole for whole, _ in results[min(ROUNDS)])
    for count, taken in results.items():
        whole, wait = map(median, zip(*taken, strict=True))
        print(f"{count:6} machines: {whole / least:.2f} times as long; writers wait for {wait / whole:.0%} of that")


if __name__ == "__main__":
    main()
