"""Checks the balsvc that is installed in FOLDER/env: `python -m tests.installed FOLDER`."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.processes import Http, Process, clean_environment, free_port
from tests.sheets import MULCHER_TOTALS, ROOT, assert_totals, mulcher


def check(folder):
    (packages,) = folder.glob("env/lib/*/site-packages")
    for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
        if (ROOT / name.split("/")[0] / "__init__.py").exists() and not name.startswith(("tests/", "benchmarks/")):
            assert (packages / name).exists(), f"{name} was not installed"
    for sheet in ("mulcher", "indexed-impeller"):
        assert (packages / f"balsvc/demo/{sheet}.json").exists(), f"The demo lacks {sheet}"
    port, data = free_port(), tempfile.mkdtemp(dir=folder)
    program, where = folder / "env/bin/balsvc", {"env": clean_environment(data), "cwd": folder}
    made = subprocess.check_output([program, "token", "a", "--organization", "Works", "--role", "engineer"], **where)
    with Process([program, "serve", "--port", port], folder / "log", **where):
        server = Http(port, made.split()[-1].decode()).wait_until_up()
        files = re.findall(r'"(/static/[^"?]+)', server.call("GET", "/admin/login/").decode())
        assert "/static/accounts/admin.css" in files
        for file in [*files, "/field/", "/field/worker.js"]:
            server.call("GET", file)
        job = server.call("POST", "jobs/", mulcher(), 201)["id"]
        assert_totals(server.correction(job), MULCHER_TOTALS)
        assert server.call("GET", f"jobs/{job}/report/").startswith(b"%PDF")


if __name__ == "__main__":
    check(Path(sys.argv[1]))
