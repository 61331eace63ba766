import csv
import io
import json
import re
from datetime import timedelta

import numpy as np
import pytest
from django.utils import timezone

from assets.models import Machine
from fleet.models import Alert
from fleet.tasks import send_alert
from tests.exchange.test_imports import errors, store
from tests.sheets import FAN, UNBALANCE, fan, readings_of, run, totals, trials, weights_of

NOW = timezone.now()
NAMES = fan()["machine"]


def entry(days_ago, unbalance=None, level=None, **fields):
    readings = [{"point": "S1", "overall_rms": level}] if level else readings_of(FAN @ unbalance)
    return {
        "machine": NAMES,
        "measured_at": (NOW - timedelta(days=days_ago)).isoformat(),
        "rpm": 1480,
        "readings": readings,
        **fields,
    }


def send(member, *entries, status=201):
    return member.post("routine-readings/", {"entries": entries}, status)


@pytest.fixture
def machine(engineer):
    """A fan that was balanced 100 days ago."""
    at = (NOW - timedelta(days=100)).isoformat()
    past = {"sheet": fan([*trials(measured_at=at), run(-UNBALANCE, measured_at=at)]), "closed": {"at": at}}
    store(engineer, "sheets", json.dumps(past).encode())
    return engineer.all("machines/")[0]["id"]


def test_drift_gives_a_forecast_and_the_weights_and_a_job_of_one_start(engineer, technician, machine):
    drift = UNBALANCE / np.abs(FAN @ UNBALANCE).max() * 0.02  # 0.02 mm/s a day, so 2.8 mm/s is 40 days ahead
    send(technician, *(entry(ago, (100 - ago) * drift) for ago in range(84, -1, -7)))
    trend = technician.get(f"machines/{machine}/trend/")
    state, (advice,) = trend["state"], trend["advice"]
    assert (state["zone"], state["pattern"]) == ("B", "build_up")
    assert state["crosses_from"] <= str((NOW + timedelta(days=40)).date()) <= state["crosses_to"]
    assert [each["source"] for each in trend["points"][0]["samples"]][:3] == ["before", "after", "routine"]
    assert [each["weight"] for each in trend["weights"]] == weights_of(-UNBALANCE)
    np.testing.assert_allclose(totals(advice["result"]), -100 * drift, rtol=1e-3)

    job = technician.create(f"routine-readings/{advice['reading']}/open-job/", {})["id"]
    assert technician.post(f"routine-readings/{advice['reading']}/open-job/")["id"] == job
    technician.create(f"jobs/{job}/runs/", run(-99 * drift, unbalance=100 * drift))
    closed = technician.post(f"jobs/{job}/close/")
    assert (closed["starts"], closed["one_shot"], closed["first_time_right"]) == (1, True, True)
    trend = technician.get(f"machines/{machine}/trend/")
    assert (trend["advice"], trend["state"]["zone"], trend["state"]["crosses_from"]) == ([], "A", None)


def test_no_weights_from_a_reading_at_a_far_speed_or_with_an_edited_setup(engineer, machine):
    send(engineer, entry(2, UNBALANCE, rpm=600))
    assert engineer.get(f"machines/{machine}/trend/")["advice"] == []
    send(engineer, entry(1, UNBALANCE))
    engineer.patch(f"setups/{engineer.all('setups/')[0]['id']}/", {"phase": "lead"})
    assert engineer.get(f"machines/{machine}/trend/")["advice"] == []
    engineer.post(f"routine-readings/{engineer.all('routine-readings/')[0]['id']}/open-job/", status=409)


def test_a_batch_is_stored_whole_and_once_and_can_be_voided(engineer, outsider, machine):
    good = entry(3, level=9)
    assert engineer.refusal("routine-readings/", {"entries": [good, entry(-30, level=1)]})[0] == "entries.1.measured_at"
    assert outsider.refusal("routine-readings/", {"entries": [good | {"machine": machine}]})[0] == "entries.0.machine"
    assert [send(engineer, good, good), send(engineer, good, status=200)] == [
        {"stored": 1, "repeats": 1},
        {"stored": 0, "repeats": 1},
    ]
    send(engineer, entry(3, level=8), status=409)
    assert engineer.get(f"machines/{machine}/trend/")["state"]["zone"] == "D"
    engineer.post(f"routine-readings/{engineer.all('routine-readings/')[0]['id']}/void/", {"reason": "Wrong machine"})
    assert engineer.get(f"machines/{machine}/trend/")["state"]["zone"] == "A"


def test_readings_also_come_by_sync_import_and_the_admin(engineer, machine):
    assert (
        engineer.post("sync/", {"items": [{"kind": "reading", "reading": entry(3, level=1)}]})["results"][0]["status"]
        == "stored"
    )
    assert store(engineer, "readings", b"Site;Tag;Date;Point;Overall\nKiln line;FAN-1;13.01.2020 08:00;S1;1,5\n") == {
        "readings added": 1
    }
    engineer.admin.post(
        f"/admin/fleet/routinereading/enter/?machine={engineer.pk(Machine, machine)}",
        {"measured_at": "2020-02-01T10:00", "1.overall_rms": "2"},
    )
    assert [each["velocity_mm_s"] for each in engineer.all("routine-readings/")] == [2, 1.5, 1]
    assert store(engineer, "readings", engineer.get("exports/readings/")) == {"readings there already": 3}


def test_a_monitoring_systems_history_is_thinned_but_keeps_its_peak(engineer, machine):
    send(
        engineer, *(entry(minute / 1440, level=30 if minute == 2222 else 1 + minute % 7 / 10) for minute in range(5000))
    )
    point = engineer.get(f"machines/{machine}/trend/")["points"][0]
    assert (point["count"], len(point["samples"]) < 500, max(each["velocity_mm_s"] for each in point["samples"])) == (
        5002,
        True,
        30,
    )


def test_one_e_mail_for_each_crossing(manager, engineer, viewer, machine, mailoutbox):
    assert b"e-mail address" in viewer.admin.post("/admin/fleet/subscription/add/").content
    manager.patch(f"people/{viewer.user.uuid}/", {"email": "reliability@example.com"})
    viewer.admin.post("/admin/fleet/subscription/add/")
    # The boundaries are 2.8 and 4.5. It hovers about the first, goes on to D, recovers, and crosses again.
    for hour, level in enumerate([2, 2.9, 2.7, 2.9, 3.5, 5, 5.5, 1, 3]):
        send(engineer, entry(1 - hour / 24, level=level))
    send_alert(Alert.unscoped.first().pk)
    assert [(each.to, each.subject) for each in mailoutbox] == [
        (["reliability@example.com"], f"FAN-1 entered vibration zone {zone}") for zone in "CDC"
    ]


def test_each_figure_of_the_dashboard_leads_to_a_list_of_that_length(engineer, machine):
    for _ in range(3):
        engineer.finish(fan([run(), run(-UNBALANCE)], tag="FAN-2", kind="Fan"), outcome="balanced")
    engineer.open(fan([run()], tag="FAN-3"))
    send(engineer, entry(1, level=3))
    figures = re.findall(r'href="/admin/([^"]+)">(?:<b>)?(\d+)<', engineer.page(""))
    assert sum(int(count) for _, count in figures) >= 10
    for link, count in figures:
        if "finished_at" not in link:
            listed = engineer.admin.get(f"/admin/{link.replace('&amp;', '&')}").context_data["cl"]
            assert listed.result_count == int(count), link


def test_a_list_is_exported_as_it_is_filtered(engineer):
    for tag in ("=FAN-1", "PUMP-2"):
        engineer.open(fan([run()], tag=tag))
    rows = list(csv.reader(io.StringIO(engineer.page("assets/machine/export-csv/?q=fan").lstrip("\ufeff"))))
    assert (len(rows), rows[1][0], rows[1][rows[0].index("Zone")]) == (2, "'=FAN-1", "D")


@pytest.mark.parametrize(
    "later",
    [
        {"readings": [{"point": "S2", "overall_rms": 0.3}]},
        {"readings": readings_of([0.3, 0.3]), "rpm": 300},
        {"readings": readings_of([9, 0.3], overall_rms=0.3)},
    ],
    ids=["one point", "slowly", "overall below 1X"],
)
def test_a_reading_that_cannot_clear_a_machine_does_not(engineer, machine, later):
    send(engineer, entry(3, level=9), entry(2, level=1) | later)
    assert engineer.get(f"machines/{machine}/trend/")["state"]["velocity_mm_s"] == 9
    send(engineer, entry(1, level=1) | {"readings": readings_of([1, 1])})
    assert engineer.get(f"machines/{machine}/trend/")["state"]["zone"] == "A"


@pytest.mark.parametrize("heading", ["Overall (mm/s pk)", "Overall (g)", "Broadband velocity (in/s)"])
def test_an_overall_level_in_another_measure_is_not_imported(engineer, machine, heading):
    table = f"Site,Tag,Date,Point,{heading}\nKiln line,FAN-1,2024-01-01,S1,3\n".encode()
    stored = engineer.upload("imports/", [table], kind="readings")["id"]
    assert engineer.get(f"imports/{stored}/")["status"] == "failed"


def test_each_bad_row_of_readings_is_named_at_once(engineer, machine):
    table = """Site,Tag,Date,Point,Amplitude,Phase
Kiln line,FAN-1,2024-01-01,S1,1,20
Kiln line,FAN-1,2024-01-02,S1,-1,20
Kiln line,FAN-1,2024-01-03,S9,1,20
Kiln line,FAN-1,2024-01-04,S1,#N/A,20
Kiln line,FAN-1,2124-01-05,S1,1,20
Kiln line,FAN-I,2024-01-06,S1,1,20
Kiln line,FAN-I,2024-01-07,S1,1,20
"""
    found = dict(errors(engineer, "readings", table.encode()))
    columns = ["Amplitude", "Point", "Amplitude", "Date", "Tag"]
    assert list(found) == [f"row {row}, column {column}" for row, column in enumerate(columns, 3)]
    assert "'FAN-I'" in found["row 7, column Tag"]
    assert engineer.all("routine-readings/") == []


def test_letter_case_does_not_count_in_any_alphabet(engineer):
    for tag in ("LÜFTER_Д", "lüfter_д", "LÜFTER-Д"):
        engineer.create("jobs/", fan([], tag=tag))
    assert sorted(each["tag"] for each in engineer.all("machines/")) == ["LÜFTER-Д", "LÜFTER_Д"]
    found = engineer.page("assets/machine/?q=üfter_д")
    assert ("LÜFTER_Д" in found, "LÜFTER-Д" in found) == (True, False)
