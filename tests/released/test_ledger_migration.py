"""An upgrade builds each rotor's ledger from the jobs that 0.1.0 closed."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.processes import Http, Process, clean_environment, free_port
from tests.released.releases import known, unpack


def piece(mass_g, angle_deg):
    return {"plane": "P1", "mass_g": mass_g, "angle_deg": angle_deg}


@pytest.mark.long
def test_the_ledger_is_built_from_closed_jobs(tmp_path):
    then = known("0.1.0")
    unpack("0.1.0", tmp_path / "data")
    third, second, first = (each for each in then["replies"]["jobs/"]["results"] if each["status"] == "closed")
    left = {first["id"]: [piece(20, 30), piece(10, 60)], second["id"]: [piece(-20, 30), piece(50, 90)]}
    with closing(sqlite3.connect(tmp_path / "data/balsvc.sqlite3")) as database, database:
        for job, weights in left.items():
            database.execute(
                "UPDATE jobs_job SET weights_left_on = ? WHERE uuid = ?", [json.dumps(weights), job.replace("-", "")]
            )
    port = free_port()
    with Process(["balsvc", "serve", "--port", port], tmp_path / "log", env=clean_environment(tmp_path / "data")):
        api = Http(port, then["token"]).wait_until_up()
        ledger = api.call("GET", f"rotors/{third['rotor']}/ledger/")
        pulled = api.call("POST", "sync/", {"cursor": then["cursor"]})["changes"]
        found = api.call("GET", f"jobs/{second['id']}/sheet/")["ledger"]
        # Closing an old job again changes only what differs.
        api.call("POST", f"jobs/{third['id']}/reopen/", {})
        api.call("POST", f"jobs/{third['id']}/close/", {"weights_left_on": third["weights_left_on"][:1]})
        later = api.call("GET", f"rotors/{third['rotor']}/ledger/")
    expected = [
        (10, first["id"]),
        (50, second["id"]),
        *((each["mass_g"], third["id"]) for each in third["weights_left_on"]),
    ]
    assert [(each["mass_g"], each["job"]) for each in ledger["pieces"]] == expected
    assert [each["mass_g"] for each in found] == [20, 10]
    assert (ledger["revision"], ledger["pieces"][0]["radius_mm"], later["pieces"]) == (3, 250, ledger["pieces"][:-1])
    assert ledger in [
        rotor["ledger"] for each in pulled if each["kind"] == "machine" for rotor in each["data"]["rotors"]
    ]
