"""Starts real processes on loopback, and ends those that it started."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, what, seconds=90):
    """Return the condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError, http.client.HTTPException):
            if value := condition():
                return value
        time.sleep(0.05)
    raise AssertionError(f"Gave up waiting for {what}")


def clean_environment(folder, **variables):
    """Return an environment that leads to no other installation."""
    ours = ("BALSVC_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "PYTHONPATH", "EMAIL_URL")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"BALSVC_DATA_DIR": str(folder), "PATH": f"{BIN}{os.pathsep}{kept['PATH']}", **variables}


def balsvc(*arguments, environment, check=True, **options):
    done = subprocess.run(
        ["balsvc", *map(str, arguments)], env=environment, capture_output=True, text=True, timeout=240, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert not check or done.returncode == 0, done.stderr
    return done


class Process:
    def __init__(self, command, log, **options):
        self.command, self.log, self.options, self.running = list(map(str, command)), Path(log), options, None

    def start(self):
        with self.log.open("ab") as sink:
            self.running = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink, start_new_session=True, **self.options
            )
        return self

    def kill(self):
        """End it and its children, with no chance to tidy up."""
        if self.running:
            with suppress(ProcessLookupError):
                os.killpg(self.running.pid, signal.SIGKILL)
            self.running.wait()
            self.running = None

    @contextmanager
    def frozen(self):
        os.killpg(self.running.pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.killpg(self.running.pid, signal.SIGCONT)

    def give_way(self):
        """Leave it a tenth of the others' claim to the processors. Linux may weigh whole sessions instead."""
        os.setpriority(os.PRIO_PGRP, self.running.pid, 10)
        with suppress(OSError):
            Path(f"/proc/{self.running.pid}/autogroup").write_text("10")

    def limit(self, kind, most):
        """Set a resource's soft limit for it and its children. `most` may be a function of the process."""
        leader = psutil.Process(self.running.pid)
        for each in (leader, *leader.children(recursive=True)):
            each.rlimit(kind, (most(each) if callable(most) else most, each.rlimit(kind)[1]))

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    __enter__ = start

    def __exit__(self, *_):
        self.kill()


class Http:
    """Calls a server on loopback, as its proxy would."""

    def __init__(self, port, token=""):
        self.port, self.token = port, token

    def send(self, method, route, body=None, content_type="application/json"):
        headers = {"Content-Type": content_type, "X-Forwarded-Proto": "https"} | (
            {"Authorization": f"Bearer {self.token}"} if self.token else {}
        )
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            path = route if route.startswith("/") else f"/api/v1/{route}"
            connection.request(
                method, path, body if body is None or isinstance(body, bytes) else json.dumps(body), headers
            )
            reply = connection.getresponse()
            content = reply.read()
        finally:
            connection.close()
        return reply.status, json.loads(content) if "json" in reply.getheader("Content-Type", "") else content

    def call(self, method, route, body=None, status=200):
        got, content = self.send(method, route, body)
        assert got == status, content
        return content

    def wait_until_up(self):
        wait_for(lambda: self.send("GET", "/health/")[0] == 200, "the server")
        return self

    def correction(self, job):
        def ready():
            status, result = self.send("GET", f"jobs/{job}/correction/")
            return status == 200 and result

        return wait_for(ready, "a correction")
