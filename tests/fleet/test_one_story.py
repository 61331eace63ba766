"""The dashboard, a machine's page, its job and its report say the same about what to do."""

from datetime import timedelta

import numpy as np
import pytest

from assets.models import Machine
from jobs.models import Correction, Job
from tests.fleet.test_fleet import NOW, entry, machine, send  # noqa: F401
from tests.jobs.test_reports import text_of
from tests.sheets import FAN, UNBALANCE, codes, fan, mulcher, run, trials, weights_of

pytestmark = pytest.mark.usefixtures("machine")

PER_MM_S = UNBALANCE / np.abs(FAN @ UNBALANCE).max()


def with_rest(reading, rest):
    for each in reading["readings"]:
        each["overall_rms"] = float(np.hypot(each["amplitude"], rest))
    return reading


def trend(member):
    return member.get(f"machines/{member.all('machines/')[-1]['id']}/trend/")


def page(member, query=""):
    return member.page(f"assets/machine/{Machine.unscoped.order_by('pk').first().pk}/change/{query}")


def test_a_rise_that_is_not_1x_is_to_be_inspected_everywhere(engineer):
    send(engineer, *(with_rest(entry(70 - 7 * week, 1.5 * PER_MM_S), 0.5 + 0.3 * week) for week in range(11)))
    found = trend(engineer)
    assert (found["plan"]["action"], found["advice"][0]["offered"]) == ("inspect", False)
    assert "Inspect it" in engineer.page("")
    assert ("will not cure it" in page(engineer), 'id="advice"' in page(engineer)) == (True, False)
    assert "finishes the job" not in page(engineer, "?weights=1")

    job = engineer.create(f"routine-readings/{found['advice'][0]['reading']}/open-job/", {})["id"]
    step = engineer.correction(job)["next"]
    assert (step["action"], found["plan"]["message"] in step["message"]) == ("inspect", True)
    assert "Next: inspect" in text_of(engineer.get(f"jobs/{job}/report/"))

    engineer.post(f"runs/{engineer.get(f'jobs/{job}/runs/')[0]['id']}/confirm/")
    assert engineer.correction(job)["next"]["action"] == "correct"
    engineer.create(f"jobs/{job}/runs/", with_rest(run(-1.48 * PER_MM_S, unbalance=1.5 * PER_MM_S), 3.5))
    assert "vibration_still_high" in codes(engineer.post(f"jobs/{job}/close/"))
    report = text_of(engineer.get(f"jobs/{job}/report/"))
    assert ("G6.3: passed" in report, "Balancing will not cure it" in report and "in zone C" in report) == (True, True)
    assert trend(engineer)["plan"]["action"] == "inspect"


def test_a_job_that_is_opened_another_way_hears_of_it_too(engineer):
    send(engineer, with_rest(entry(1, PER_MM_S), 4))
    result = engineer.correction(engineer.open(fan([run()])))
    assert (result["next"]["action"], codes(result)) == ("inspect", ["inspect_first"])
    (pulled,) = (each["data"] for each in engineer.post("sync/", {})["changes"] if each["kind"] == "machine")
    assert "not cure" in pulled["inspect_first"]


def test_a_smooth_machine_gets_weights_only_on_request(engineer):
    send(engineer, entry(1, 1.35 * PER_MM_S * [1, 0.2]))
    found = trend(engineer)
    assert (found["state"]["zone"], found["plan"]["action"], found["advice"][0]["offered"]) == ("A", "watch", False)
    assert ('id="advice"' in page(engineer), 'id="advice"' in page(engineer, "?weights=1")) == (False, True)


def test_a_machine_over_its_limit_says_since_when_and_its_open_job_has_the_weights(engineer):
    send(engineer, *(entry(ago, level * PER_MM_S) for ago, level in ((40, 2.5), (30, 2.9), (20, 3.2), (1, 3.6))))
    found, since = trend(engineer), (NOW - timedelta(days=30)).date().isoformat()
    assert (found["plan"]["action"], found["state"]["over_limit_since"][:10]) == ("balance", since)
    for text in (page(engineer), engineer.page(""), engineer.page("assets/machine/")):
        assert (f"since {since}" in text, "Balance it" in text) == (True, True)
    job = engineer.create(f"routine-readings/{found['advice'][0]['reading']}/open-job/", {})["id"]
    assert engineer.correction(job)["next"] == found["advice"][0]["result"]["next"]
    assert "Goes on" not in page(engineer)
    engineer.post(f"jobs/{job}/close/", {"outcome": "balanced"})
    assert trend(engineer)["state"]["over_limit_since"][:10] == since


def test_a_job_that_made_things_worse_is_not_closed_as_balanced_without_a_question(engineer):
    job = engineer.open(mulcher())
    url = f"/admin/jobs/job/{engineer.pk(Job, job)}/close/"
    form = {"w0_plane": "P2", "w0_mass_g": 300, "w0_angle_deg": 0, "outcome": "balanced"}
    assert b"7.85 mm/s RMS as found, and 17.4" in engineer.admin.post(url, form).content
    assert engineer.get(f"jobs/{job}/")["status"] == "open"
    engineer.admin.post(url, form | {"all_the_same": "on"})
    assert "closed_no_better" in codes(engineer.post(f"jobs/{job}/close/"))
    report = text_of(engineer.get(f"jobs/{job}/report/"))
    assert ("higher than it was found" in report, "Before: 7.85 mm/s After: 17.4" in report) == (True, True)


@pytest.mark.parametrize(
    ("runs", "closure", "doubts"),
    [
        ([], {"outcome": "balanced"}, ["closed_unchecked"]),
        (trials(), {"weights_left_on": weights_of(-UNBALANCE)}, ["closed_unchecked"]),
        (trials(), {}, []),
        ([*trials(), run(-0.97 * UNBALANCE)], {"outcome": "balanced"}, []),
    ],
)
def test_the_reply_to_a_closing_says_what_no_run_shows(engineer, runs, closure, doubts):
    reply = engineer.post(f"jobs/{engineer.open(fan(runs, tag='FAN-2'))}/close/", closure)
    assert [code for code in codes(reply) if code.startswith("closed_")] == doubts


def test_advice_from_an_earlier_version_can_be_worked_out_again(engineer):
    job = engineer.open(fan([run()], tag="FAN-2"))
    number, stored = engineer.pk(Job, job), engineer.correction(job)
    del stored["next"]["steps"]
    Correction.unscoped.filter(job=number).update(result=stored)
    assert "Work it out again" in engineer.page(f"jobs/job/{number}/change/")
    engineer.admin.post(f"/admin/jobs/job/{number}/compute/")
    assert engineer.correction(job)["next"]["steps"]["goes_on"]
