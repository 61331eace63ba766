"""The plant stack as real processes: the very commands of docker-compose.yml, with no containers."""

import subprocess
from contextlib import ExitStack

import yaml

from tests.processes import Http, Process, balsvc, clean_environment, free_port
from tests.servers import Postgres, Redis
from tests.sheets import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


class Stack(ExitStack):
    def __init__(self, folder, **variables):
        super().__init__()
        self.folder, self.port, self.variables = folder, free_port(), variables

    def __enter__(self):
        with ExitStack() as started:
            self.postgres, self.redis = started.enter_context(Postgres()), started.enter_context(Redis())
            urls = {"DATABASE_URL": self.postgres.url, "REDIS_URL": self.redis.url}
            self.environment = clean_environment(
                self.folder / "data", **urls, **{"BALSVC_OUTBOUND_HOSTS": "127.0.0.1"} | self.variables
            )
            self.run(SERVICES["migrate"]["command"])
            self.web, self.worker, self.beat = (
                started.enter_context(self.process(name)) for name in ("web", "worker", "beat")
            )
            self.api = Http(self.port, self.token("Works", "manager")).wait_until_up()
            self.push(started.pop_all())
        return self

    def local(self, command):
        """A container's own port becomes a free one on loopback."""
        return [
            word.replace("0.0.0.0:", "127.0.0.1:").replace(":8000", f":{self.port}").replace("/etc/caddy", str(ROOT))
            for word in command
        ]

    def run(self, command):
        done = subprocess.run(
            self.local(command), env=self.environment, cwd=self.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr

    def process(self, name, **variables):
        command = self.local(SERVICES[name]["command"])
        return Process(command, self.folder / f"{name}.log", env=self.environment | variables, cwd=self.folder)

    def token(self, organization, role):
        arguments = ["token", role, "--organization", organization, "--role", role]
        return balsvc(*arguments, environment=self.environment).stdout.split()[-1]
