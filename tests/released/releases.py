import hashlib
import json
import lzma
import tarfile
from pathlib import Path

import numpy as np

from tests.processes import Http, Process, free_port
from tests.sheets import UNBALANCE, totals

FOLDER = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in FOLDER.glob("*/known.json.xz"))

_PASSING = {"last_used_at", "state", "trouble"}  # these change with the clock, or as monitors are tried


def known(release):
    return json.loads(lzma.decompress((FOLDER / release / "known.json.xz").read_bytes()))


def unpack(release, folder):
    with tarfile.open(FOLDER / release / "data.tar.xz") as archive:
        archive.extractall(folder, filter="data")


def comparable(reply):
    return hashlib.sha256(reply).hexdigest() if isinstance(reply, bytes) else reply


def as_it_was(now, then):
    """Leave out the fields that a reply has gained since."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {
            name: then[name] if name in _PASSING else as_it_was(now[name], then[name]) for name in then if name in now
        }
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(as_it_was, now, then))
    return now


def assert_it_opens_whole(release, environment, log, restored=False):
    """Every record and file is as it was, and a tablet's unsent job is balanced in one shot from the old history."""
    then, port = known(release), free_port()
    with Process(["balsvc", "serve", "--port", port], log, env=environment):
        api = Http(port, then["token"]).wait_until_up()
        for route, reply in then["replies"].items():
            assert as_it_was(comparable(api.call("GET", route)), reply) == reply, route
        synced = api.call("POST", "sync/", {"items": then["unsent"], "cursor": then["cursor"]})
        assert ({each["status"] for each in synced["results"]}, synced["reset"]) == ({"stored"}, restored)
        result = api.correction(then["unsent"][0]["sheet"]["id"])
    assert result["coefficients"]["source"] == "machine"
    np.testing.assert_allclose(totals(result), -UNBALANCE, rtol=1e-3)
