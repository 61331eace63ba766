import pytest
from django.utils import timezone

from acquisition.models import EnrolmentCode
from tests.cast import Caller
from tests.sheets import codes, fan, run

STRANGER = Caller("")


@pytest.fixture
def instrument(engineer):
    return engineer.create(
        "instruments/", {"model": "Balancer", "serial_number": "B-7", "calibration_due": "2020-01-31"}
    )["id"]


def new_code(engineer, instrument):
    return engineer.post(f"instruments/{instrument}/enrolment-code/", status=201)["code"]


def enrolled(engineer, instrument):
    return Caller(STRANGER.create("enrol/", {"code": new_code(engineer, instrument)})["token"])


def test_a_code_works_once_however_it_is_typed_and_not_after_it_expires(engineer, instrument):
    code = new_code(engineer, instrument)
    assert STRANGER.create("enrol/", {"code": code.lower().replace("-", " ")})["instrument"] == instrument
    assert STRANGER.refusal("enrol/", {"code": code})[0] == "code"
    code = new_code(engineer, instrument)
    EnrolmentCode.unscoped.update(expires_at=timezone.now())
    assert STRANGER.refusal("enrol/", {"code": code})[0] == "code"


def test_its_runs_name_it_and_an_overdue_calibration_is_a_finding(engineer, instrument):
    job, device = engineer.open(fan()), enrolled(engineer, instrument)
    sent = run(id="0b1e4f0e-6f5d-4d0a-9d0b-0a1b2c3d4e5f")
    assert device.create(f"jobs/{job}/runs/", sent)["instrument"]["serial_number"] == "B-7"
    engineer.patch(f"instruments/{instrument}/", {"calibration_due": "2199-01-01"})
    device.post(f"jobs/{job}/runs/", sent)
    assert codes(device.correction(job)) == ["calibration_overdue"]
    assert engineer.get(f"instruments/{instrument}/")["last_seen_at"]
    assert codes(engineer.correction(engineer.open(fan([run(instrument={"serial_number": "b-7"})])))) == []


def test_rotation_survives_a_lost_reply(engineer, instrument):
    old = enrolled(engineer, instrument)
    lost, new = (Caller(old.post("token/rotate/", status=201)["token"]) for _ in range(2))
    new.get("machines/")
    for each in (old, lost):
        each.get("machines/", 401)
    new.get("people/", 403)


@pytest.mark.parametrize("way", ["revoke", "retire", "delete", "enrol again"])
def test_its_token_can_be_ended(engineer, instrument, way):
    device, route = enrolled(engineer, instrument), f"instruments/{instrument}/"
    {
        "revoke": lambda: engineer.post(f"{route}revoke/"),
        "retire": lambda: engineer.patch(route, {"in_service": False}),
        "delete": lambda: engineer.call("DELETE", route, status=204),
        "enrol again": lambda: enrolled(engineer, instrument),
    }[way]()
    device.get("machines/", 401)
