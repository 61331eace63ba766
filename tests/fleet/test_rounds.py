"""Rounds: their order, when they are due, and what tablets find on them."""

from datetime import UTC, datetime, timedelta

import pytest

from fleet.models import Round
from tests.field.test_sync import new_id, push
from tests.sheets import FAN, UNBALANCE, fan, readings_of

TAGS = ["FAN-3", "FAN-1", "FAN-2"]


@pytest.fixture
def walked(engineer):
    machines = [engineer.get(f"jobs/{engineer.finish(fan(tag=tag))}/")["machine"] for tag in TAGS]
    site = engineer.all("sites/")[0]["id"]
    return engineer.create("rounds/", {"site": site, "name": "Kiln", "interval_days": 7, "machines": machines})


def visit(walked, stop, days_ago=0, **fields):
    at = datetime.now(UTC) - timedelta(days=days_ago)
    found = {} if "skipped" in fields else {"rpm": 1480, "readings": readings_of(0.1 * FAN @ UNBALANCE)}
    where = {"round": walked["id"], "machine": walked["machines"][stop], "visited_at": at.isoformat()}
    return {"kind": "visit", "visit": {"id": new_id()} | where | found | fields}


def in_days(days):
    return (datetime.now(UTC) + timedelta(days=days)).date().isoformat()


def pulled(member, cursor=None, version=2):
    return member.post("sync/", {"cursor": cursor, "version": version})


def test_it_is_due_an_interval_after_its_oldest_visit_and_then_shows_on_the_dashboard(walked, technician):
    assert walked["due_on"] == in_days(0)
    visits = [visit(walked, 0, 10), visit(walked, 1, 9), visit(walked, 2, 2, skipped="Stopped")]
    assert push(technician, visits[2]) == ["stored"]
    assert technician.get(f"rounds/{walked['id']}/")["due_on"] == in_days(0)
    assert push(technician, *visits, *visits) == ["stored"] * 2 + ["repeat"] * 4
    assert technician.get(f"rounds/{walked['id']}/")["due_on"] == in_days(-3)
    assert "3 days overdue" in technician.page("")
    assert "Skipped: Stopped" in technician.page("fleet/visit/")
    push(technician, visit(walked, 0), visit(walked, 1), visit(walked, 1, 30))
    assert technician.get(f"rounds/{walked['id']}/")["due_on"] == in_days(5)
    assert "Overdue rounds" not in technician.page("")


def test_a_tablet_gets_the_order_and_each_machines_last_values(walked, engineer, technician):
    first = pulled(technician)
    assert [each["machine"] for each in first["rounds"][0]["data"]["stops"]] == walked["machines"]
    assert pulled(technician, version=1)["rounds"] == []
    entry = {"machine": walked["machines"][1], "measured_at": "2026-01-05T08:00Z"}
    engineer.create("routine-readings/", {"entries": [entry | {"readings": [{"point": "S1", "overall_rms": 2.5}]}]})
    engineer.patch(f"machines/{walked['machines'][0]}/", {"in_service": False})
    second = pulled(technician, first["cursor"])
    lasts = [
        each["last"] and each["last"]["readings"][0]["overall_rms"] for each in second["rounds"][0]["data"]["stops"]
    ]
    assert lasts == [2.5, None]
    engineer.call("DELETE", f"rounds/{walked['id']}/", status=204)
    assert pulled(technician, second["cursor"])["rounds"] == [{"id": walked["id"], "data": None}]


def test_a_visit_outlives_its_round_and_a_mistyped_one_is_replaced(walked, engineer, technician):
    wrong, others = visit(walked, 0), visit(walked, 1)
    push(technician, wrong)
    push(engineer, others)
    engineer.call("DELETE", f"rounds/{walked['id']}/", status=204)
    again = [visit(walked, stop, replaces=each["visit"]["id"]) for stop, each in enumerate([wrong, others])]
    assert push(technician, *again) == ["stored", "refused"]
    assert [each["id"] for each in engineer.all("routine-readings/") if each["void"]] == [wrong["visit"]["id"]]


@pytest.mark.parametrize(
    ("fields", "field"),
    [({"readings": []}, "visit.readings"), ({"readings": [{"point": "X", "amplitude": 1}]}, "visit.readings.0.point")],
)
def test_a_bad_visit_names_its_field_and_stores_nothing(walked, technician, fields, field):
    (answer,) = technician.post("sync/", {"items": [visit(walked, 0, **fields)]})["results"]
    assert (answer["status"], answer["errors"][0]["attr"]) == ("refused", field)
    assert technician.all("visits/") == technician.all("routine-readings/") == []


def test_the_admin_takes_tags_and_a_new_order_keeps_the_visits(walked, engineer):
    push(engineer, *(visit(walked, stop, 1) for stop in range(3)))
    stored = Round.unscoped.get(uuid=walked["id"])
    address, fields = (
        f"/admin/fleet/round/{stored.pk}/change/",
        {"site": stored.site_id, "name": "Kiln", "interval_days": 7},
    )
    for tags, words in (
        ("FAN-1\nFAN-9", "has no machine &#x27;FAN-9&#x27;"),
        ("FAN-1\nfan-1", "FAN-1 is listed twice"),
    ):
        assert words in engineer.admin.post(address, fields | {"machines": tags}).content.decode()
    assert engineer.admin.post(address, fields | {"machines": "fan-2\r\n\r\n FAN-3 "}).status_code == 302
    changed = engineer.get(f"rounds/{walked['id']}/")
    assert (changed["machines"], changed["due_on"]) == (walked["machines"][::-2], in_days(6))


def test_a_machine_of_another_site_is_refused(walked, engineer):
    sheet = fan() | {"machine": {"tag": "FAR-1", "site": "Quarry"}}
    far = engineer.get(f"jobs/{engineer.finish(sheet)}/")["machine"]
    refusal = engineer.refusal(f"rounds/{walked['id']}/", {"name": "New", "machines": [far]}, method="PATCH")
    assert refusal == ("machines", "FAR-1 is at another site.")
    assert engineer.get(f"rounds/{walked['id']}/") == walked
