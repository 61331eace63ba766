"""Schemathesis finds no server error, and no reply outside the OpenAPI document.

FUZZ_OPTIONS takes the place of the quick run's options: `--max-examples 50 --phases coverage,fuzzing`.
"""

import os
import subprocess

import pytest

from tests.access.routes import api_url
from tests.processes import BIN
from tests.world import populate

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
QUICK = "--max-examples 4 --phases fuzzing --seed 1"


@pytest.mark.long
def test_schemathesis(live_server, transactional_db, manager, tmp_path):
    populate(manager)
    secret = manager.create("tokens/", {"name": "fuzz", "role": "manager"})["secret"]
    paths = [path.removeprefix("/api/v1/") for path in manager.get("schema/?format=json")["paths"]]
    config = ['[[operations]]\ninclude-path-regex = "/token/"\nenabled = false']  # it would end its own token
    for name in sorted({path.partition("/")[0] for path in paths if "{id}" in path}):
        known = api_url(f"{name}/ID", manager).partition("/")[2]
        config.append(f'[[operations]]\ninclude-path-regex = "^/api/v1/{name}/.id"\nparameters = {{id = "{known}"}}')
    (tmp_path / "schemathesis.toml").write_text("\n".join(config))
    command = [BIN / "schemathesis", "run", f"{live_server.url}/api/v1/schema/?format=json", "--checks", CHECKS]
    command += ["--header", f"Authorization: Bearer {secret}", "--suppress-health-check", "all", "--no-shrink"]
    command += ["--generation-database", "none", *os.environ.get("FUZZ_OPTIONS", QUICK).split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=os.environ | {"no_proxy": "*"})
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Tested:" in done.stdout
