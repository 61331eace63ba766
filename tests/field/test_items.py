"""What a tablet adds to a job beside its runs: runout, photos that it deletes again, and the customer's signature."""

import base64

import numpy as np

from tests.field.test_sync import PNG, new_id, push
from tests.sheets import UNBALANCE, fan, readings_of, run, totals, trials

PICTURE = base64.b64encode(PNG).decode()


def test_runout_comes_after_the_runs_and_a_repeat_does_not_undo_a_later_change(engineer, technician):
    runout = np.array([2 + 1j, -1.5j])
    runs = [each | {"readings": readings_of(runout + vibration(each))} for each in trials()]
    job = engineer.open(fan(runs))
    item = {"kind": "settings", "id": new_id(), "job": job, "runout": readings_of(runout)}
    assert push(technician, item | {"runout": [{"point": "X", "amplitude": 1}]}, item) == ["refused", "stored"]
    np.testing.assert_allclose(totals(engineer.correction(job)), -UNBALANCE, rtol=1e-6)
    engineer.patch(f"jobs/{job}/", {"runout": []})
    assert push(technician, item) == ["repeat"]
    assert "runout" not in engineer.get(f"jobs/{job}/sheet/")


def vibration(entry):
    return np.array([each["amplitude"] * np.exp(1j * np.radians(each["phase_deg"])) for each in entry["readings"]])


def test_a_deleted_photo_shows_nowhere_and_does_not_come_back(engineer, technician):
    job = engineer.open(fan())
    own, others = ({"kind": "photo", "id": new_id(), "job": job, "subject": "weights", "data": PICTURE} for _ in "ab")
    push(technician, own)
    push(engineer, others)
    deleting = [{"kind": "delete_photo", "photo": each["id"]} for each in (own, own, others)]
    assert push(technician, *deleting, own) == ["stored", "repeat", "refused", "repeat"]
    assert [each["id"] for each in engineer.all("photos/")] == [others["id"]]
    engineer.get(f"photos/{own['id']}/image/", 404)
    machine = next(each["data"] for each in technician.post("sync/", {})["changes"] if each["kind"] == "machine")
    assert [each["id"] for each in machine["photos"]] == [others["id"]]


def signature(job, **fields):
    signed = {"name": "#Stores", "signed_at": "2026-03-04T10:00Z", "data": PICTURE}
    return {"kind": "signature", "id": new_id(), "job": job} | signed | fields


def signed_by(member):
    machine = next(
        each["data"] for each in member.post("sync/", {"version": 2})["changes"] if each["kind"] == "machine"
    )
    return machine["last_jobs"][0]["closing"]["signed_by"]


def test_a_signature_waits_for_its_closing_and_vouches_for_no_later_state(engineer, technician):
    job = engineer.open(fan([*trials(), run(-UNBALANCE)]))
    closing = {"kind": "close", "id": new_id(), "job": job}
    signed = signature(job, closing=closing["id"])
    assert push(technician, signature(job), signed, closing) == ["refused", "waiting", "stored"]
    unsigned = engineer.get(f"jobs/{job}/report/")
    broken = signature(job, data=base64.b64encode(PNG[:20]).decode())
    assert push(technician, broken, signed, signed) == ["refused", "stored", "repeat"]
    assert (b"/Subtype/Image" in unsigned.replace(b" ", b""), signed_by(technician)) == (False, "#Stores")
    assert b"/Subtype/Image" in engineer.get(f"jobs/{job}/report/").replace(b" ", b"")
    engineer.post(f"jobs/{job}/reopen/")
    engineer.post(f"jobs/{job}/close/", {"outcome": "abandoned"})
    assert (push(technician, signed), signed_by(technician)) == (["repeat"], None)
    assert b"/Subtype/Image" not in engineer.get(f"jobs/{job}/report/").replace(b" ", b"")
