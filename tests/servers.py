"""Throwaway PostgreSQL and Redis servers on loopback.

`python -m tests.servers COMMAND…` runs a command with DATABASE_URL and REDIS_URL leading to a pair of them.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psycopg

from tests.processes import Process, free_port, wait_for


def _program(name):
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if not found:
        sys.exit(f"{name} is not installed. On Debian: apt-get install postgresql redis-server")
    return found


class _Server:
    def __init__(self):
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="balsvc-server-")), free_port()

    def start(self):
        self.process.start()
        wait_for(self.answers, type(self).__name__)
        return self

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


class Postgres(_Server):
    def __init__(self, *settings):
        super().__init__()
        owner = {"user": "postgres"} if os.geteuid() == 0 else {}  # it refuses to run as root
        if owner:
            shutil.chown(self.folder, **owner)
        data, options = self.folder / "data", {"cwd": self.folder, **owner}
        initdb = [_program("initdb"), "-D", data, "-U", "balsvc", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "-N"]
        subprocess.run(initdb, check=True, capture_output=True, **options)
        command = [_program("postgres"), "-D", data, "-h", "127.0.0.1", "-p", self.port, "-k", self.folder]
        self.process = Process([*command, *(f"--{each}" for each in settings)], self.folder / "log", **options)
        self.url = f"postgres://balsvc@127.0.0.1:{self.port}/postgres"

    def answers(self):
        try:
            psycopg.connect(self.url).close()
        except psycopg.OperationalError:
            return False
        return True

    def stop(self):
        """Stop at once, so that the next start has to recover as after a crash."""
        if self.process.running:
            self.process.running.send_signal(signal.SIGQUIT)
            self.process.running.wait()
            self.process.running = None


class Redis(_Server):
    """It keeps nothing on disk, and so always comes back empty."""

    def __init__(self, *settings):
        super().__init__()
        command = [_program("redis-server"), "--bind", "127.0.0.1", "--port", self.port, "--save", "", *settings]
        self.process = Process(command, self.folder / "log", cwd=self.folder)
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def answers(self):
        socket.create_connection(("127.0.0.1", self.port)).close()
        return True

    def stop(self):
        self.process.kill()


if __name__ == "__main__":
    with Postgres("fsync=off") as postgres, Redis() as redis:
        status = subprocess.call(sys.argv[1:], env=os.environ | {"DATABASE_URL": postgres.url, "REDIS_URL": redis.url})
    sys.exit(status)
