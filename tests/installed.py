"""Checks the balsvc that is installed in FOLDER/env: `python -m tests.installed FOLDER`."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.processes import Http, Process, clean_environment, free_port
from tests.sheets import ROOT


def check(folder):
    (packages,) = folder.glob("env/lib/*/site-packages")
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        if (ROOT / name.split("/")[0] / "__init__.py").exists() and not name.startswith(("tests/", "benchmarks/")):
            assert (packages / name).exists(), f"{name} was not installed"
    port, data = free_port(), tempfile.mkdtemp(dir=folder)
    with Process(
        [folder / "env/bin/balsvc", "serve", "--port", port], folder / "log", env=clean_environment(data), cwd=folder
    ):
        server = Http(port).wait_until_up()
        files = re.findall(r'"(/static/[^"?]+)', server.call("GET", "/admin/login/").decode())
        assert "/static/accounts/admin.css" in files
        for file in [*files, "/field/", "/field/worker.js"]:
            server.call("GET", file)


if __name__ == "__main__":
    check(Path(sys.argv[1]))
