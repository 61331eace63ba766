from uuid import uuid4

import numpy as np
import pytest

from acquisition.models import Recording
from acquisition.tasks import extract_recording
from tests.balancing.test_signals import coast_down
from tests.sheets import FAN, UNBALANCE, codes, fan, run, totals, vector, weights_of
from tests.waveforms import WIRING, accelerometers, as_csv, pulses, shaft, upload

SEQUENCE = [(0, 0), (40, 0), (0, 40)]


def recorded(grams):
    return [accelerometers(FAN @ (UNBALANCE + np.array(grams)))]


@pytest.mark.parametrize(
    ("setup", "factor", "sign"),
    [
        ({}, 1, 1),
        ({"phase": "lead"}, 1, -1),
        ({"unit": "um", "detection": "peak_to_peak"}, 1j * 2 * 2**0.5 * 1000 / 154.98, 1),
    ],
)
def test_acceleration_becomes_the_setups_own_reading(engineer, setup, factor, sign):
    sheet = fan()
    sheet["setup"] |= setup
    job = engineer.open(sheet)
    upload(engineer, job, recorded((0, 0)), **WIRING)
    (stored,) = engineer.get(f"jobs/{job}/runs/")
    got = [vector(each["amplitude"], sign * each["phase_deg"]) for each in stored["readings"]]
    np.testing.assert_allclose(got, factor * FAN @ UNBALANCE, rtol=0.005)
    assert stored["rpm"] == pytest.approx(1480, rel=1e-3)
    zone = engineer.correction(job)["verdict"]["zones"]["before"]
    assert (zone["basis"], zone["velocity_mm_s"]) == ("overall", pytest.approx(abs(FAN @ UNBALANCE).max(), rel=0.01))


def test_recordings_read_out_of_order_keep_their_order_and_give_the_correction(engineer, monkeypatch):
    job = engineer.open(fan())
    with monkeypatch.context() as held:
        held.setattr("acquisition.uploading.enqueue", lambda *_: None)
        ids = [upload(engineer, job, recorded(grams), weights=weights_of(grams), **WIRING)["id"] for grams in SEQUENCE]
    engineer.get(f"jobs/{job}/correction/", 202)
    with engineer.committing():
        for each in [*ids[::-1], ids[0]]:
            extract_recording(engineer.pk(Recording, each))
    assert [each["id"] for each in engineer.get(f"jobs/{job}/runs/")] == ids
    np.testing.assert_allclose(totals(engineer.correction(job)), -UNBALANCE, rtol=0.01)


def test_the_original_is_kept_a_repeat_is_harmless_and_the_wiring_is_remembered(engineer, outsider):
    job, files, name = engineer.open(fan()), recorded((0, 0)), str(uuid4())
    upload(engineer, job, files, id=name, **WIRING)
    upload(engineer, job, files, 200, id=name, **WIRING)
    upload(engineer, job, recorded((1, 0)), 409, id=name, **WIRING)
    assert engineer.get(f"recordings/{name}/files/1/") == files[0]
    outsider.get(f"recordings/{name}/files/1/", 404)
    upload(engineer, job, files)
    assert len(engineer.get(f"jobs/{job}/runs/")) == 2
    assert "with tach marks" in engineer.page(f"acquisition/recording/{engineer.pk(Recording, name)}/change/")


def test_a_file_for_each_condition(engineer):
    job = engineer.open(fan())
    upload(engineer, job, [accelerometers([1, 2], 900), accelerometers([3, 4])], conditions=["slow", "fast"], **WIRING)
    readings = engineer.get(f"jobs/{job}/runs/")[0]["readings"]
    assert [(each["condition"], round(each["rpm"], -1), round(each["amplitude"])) for each in readings] == [
        ("slow", 900, 1),
        ("slow", 900, 2),
        ("fast", 1480, 3),
        ("fast", 1480, 4),
    ]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"tach": "trigger"}, "channels"),
        (WIRING | {"tach": "key"}, "tach"),
        (WIRING | {"channels": [{"channel": "CH1", "point": "S1"}]}, "channels.0.unit"),
        (WIRING | {"weights": [{"plane": "P9", "mass_g": 1, "angle_deg": 0}]}, "weights.0.plane"),
    ],
)
def test_what_is_wrong_is_refused_at_once(engineer, fields, field):
    assert upload(engineer, engineer.open(fan()), recorded((0, 0)), 400, **fields)["errors"][0]["attr"] == field
    assert engineer.all("recordings/") == []


def test_a_dead_channel_gives_no_run_and_the_job_says_so(engineer):
    job = engineer.open(fan())
    name = upload(engineer, job, [accelerometers([5, 0])], **WIRING)["id"]
    assert "S2 shows no signal" in engineer.get(f"recordings/{name}/")["error"]
    assert (codes(engineer.correction(job)), engineer.get(f"jobs/{job}/runs/")) == (["recording_unusable"], [])
    engineer.create(f"jobs/{job}/runs/", run())
    assert codes(engineer.correction(job)) == []


def test_a_recordings_troubles_become_the_jobs_findings(engineer):
    job, (time, turns) = engineer.open(fan(points=1, planes=1)), shaft(0.4)
    upload(engineer, job, [as_csv({"time": time, "S1 (mm/s)": np.cos(2 * np.pi * turns), "tach": pulses(turns)})])
    assert codes(engineer.correction(job)) == ["too_few_turns"]


def test_a_coast_down_warns_of_a_resonance_near_the_jobs_speed(engineer):
    job = engineer.open(fan(points=1, planes=1))
    name = upload(engineer, job, [as_csv(dict(zip(["time", "S1 (um)", "tach"], coast_down(), strict=True)))])["id"]
    assert codes(engineer.correction(job)) == ["near_resonance"]
    assert "1X lag" in engineer.page(f"acquisition/recording/{engineer.pk(Recording, name)}/change/")
