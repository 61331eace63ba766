"""The report as its customer reads it."""

import io
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image
from pypdf import PdfReader

from jobs.models import Job, Photo
from tests.jobs.test_reports import text_of
from tests.sheets import FAN, UNBALANCE, fan, mulcher, readings_of, run, trials

# The mulcher's real check run, as its sheet's note gives it.
CHECK = {
    "rpm": 2043.3,
    "weights": [{"plane": "P1", "mass_g": 174, "angle_deg": 40}, {"plane": "P2", "mass_g": 189, "angle_deg": 193}],
    "readings": [
        {"point": "S1", "amplitude": 0.594, "phase_deg": 150.1, "overall_rms": 0.91},
        {"point": "S2", "amplitude": 0.818, "phase_deg": 95.2},
    ],
}


def pages_of(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def of_customer(name, sheet):
    return sheet | {"machine": sheet["machine"] | {"customer": name, "site": f"Site of {name}"}}


def test_the_mulchers_first_page_answers_and_so_does_its_job_page(technician, engineer):
    sheet = mulcher()
    sheet["runs"][0]["measured_at"] = "2026-03-02T09:30:00Z"
    job = engineer.open(sheet)
    technician.create(f"jobs/{job}/runs/", CHECK)
    technician.post(f"jobs/{job}/close/")
    first, *rest = pages_of(engineer.get(f"jobs/{job}/report/"))
    told = [  # 0.91 is 12 % of 7.854
        "The vibration is down by 88 %, from zone D to zone A",
        *("What was wrong", "7.85 mm/s RMS at S2", "What was done", "We fitted 2 weights"),
        *("How it is now", "zone A, as new", "What to do next", "Before: 7.85 mm/s", "After: 0.91 mm/s"),
        *("Fitted in P1: 174 g at 40°", "No verdict on the balance grade"),
    ]
    page = engineer.page(f"jobs/job/{engineer.pk(Job, job)}/change/")
    for text in (first, page):
        assert [text.index(each) for each in told[:-2]] == sorted(text.index(each) for each in told[:-2])
        assert (all(each in text for each in told), "unverified" in text.lower()) == (True, False)
    assert "Correction that the runs call for" not in page
    for words in ("2026-03-02 09:30", "2043.3 rpm", "S2: 7.854 at 299.7°", "Overall, RMS", "technician-works"):
        assert words in " ".join([first, *rest])


@pytest.mark.parametrize(
    ("last", "closure", "headline", "advice"),
    [
        (-0.4, {}, "down by 40 %, but still in zone D", "Stop it as soon as you can. Have it balanced further."),
        (0.5, {}, "higher than it was found", "weights taken off"),
        (-0.74, {}, "to zone B, but the rotor is above its tolerance", "balanced further at the next stop"),
        (None, {"outcome": "not_unbalance"}, "The cause is not unbalance", "Balancing will not cure it"),
        (None, {"outcome": "abandoned"}, "left as it was found, in zone D", "Have it balanced, and look"),
    ],
)
def test_a_job_that_fell_short_says_so(engineer, last, closure, headline, advice):
    runs = [*trials(), run(last * UNBALANCE)] if last else [run()]
    first = pages_of(engineer.get(f"jobs/{engineer.finish(fan(runs), **closure)}/report/"))[0]
    assert (headline in first, advice in first, "Nothing now" in first) == (True, True, False)


def test_it_holds_nothing_of_anyone_elses_and_no_internal_note(engineer):
    engineer.finish(of_customer("Rival", fan([*trials(), run(-0.98 * UNBALANCE)], tag="THEIRS-9", kind="ID fan")))
    runs = [run(note="secret"), run((5, 5), void="secret"), run(-0.95 * UNBALANCE)]
    job = engineer.finish(of_customer("Cement works", fan(runs, kind="ID fan", note="secret")))
    notes = [{"text": "secret"}, {"text": "The guard is cracked.", "for_customer": True}]
    engineer.post("sync/", {"items": [{"kind": "note", "id": str(uuid4()), "job": job, **each} for each in notes]})
    assert "THEIRS-9" in engineer.correction(job)["coefficients"]["origin"]
    pdf = engineer.get(f"jobs/{job}/report/")
    text = text_of(pdf)
    assert ("The guard is cracked." in text, "machines of the same build" in text) == (True, True)
    assert [each for each in ("secret", "THEIRS-9", "Rival") if each in text] == []
    engineer.patch(f"jobs/{job}/", {"note": "more secret"})
    assert engineer.get(f"jobs/{job}/report/") == pdf


def test_a_photo_from_the_desk_is_printed_upright_until_it_is_deleted(technician, engineer):
    job = engineer.finish(fan([run()]))
    address, sideways, turn = f"/admin/jobs/job/{engineer.pk(Job, job)}", io.BytesIO(), Image.Exif()
    turn[0x0112] = 6  # the camera was held on its side
    Image.new("RGB", (4000, 3000), "gray").save(sideways, "JPEG", exif=turn)

    def add(content):
        sent = {"id": uuid4(), "subject": "other", "caption": "The <cracked> guard"}
        return technician.admin.post(f"{address}/add-photo/", sent | {"file": SimpleUploadedFile("a.jpg", content)})

    def printed():
        pdf = engineer.get(f"jobs/{job}/report/")
        return [each.image.size for page in PdfReader(io.BytesIO(pdf)).pages for each in page.images], text_of(pdf)

    assert b"Must be a JPEG" in add(sideways.getvalue()[:900]).content
    assert (printed()[0], add(sideways.getvalue()).status_code) == ([], 302)
    sizes, text = printed()
    assert (sizes, "The <cracked> guard" in text, "revision 2" in text) == ([(675, 900)], True, True)
    technician.admin.post(f"{address}/delete-photo/?photo={Photo.unscoped.get().pk}")
    assert printed()[0] == []


@pytest.mark.long
def test_however_long_the_notes_are_no_last_page_is_nearly_empty(engineer):
    job = engineer.finish(fan([*trials(), run(-0.98 * UNBALANCE)]))
    for lines in range(0, 60, 4):
        engineer.patch(f"jobs/{job}/", {"customer_note": "A line.\n" * lines})
        assert len(pages_of(engineer.get(f"jobs/{job}/report/"))[-1]) > 400, lines


def test_the_trend_is_printed_once_there_is_one(engineer):
    job = engineer.finish(fan([*trials(), run(-0.98 * UNBALANCE)]))
    assert "trend" not in text_of(engineer.get(f"jobs/{job}/report/"))
    earlier = {"measured_at": (datetime.now(UTC) - timedelta(days=40)).isoformat(), "rpm": 1480}
    entry = earlier | {"machine": engineer.get(f"jobs/{job}/")["machine"], "readings": readings_of(FAN @ UNBALANCE)}
    engineer.create("routine-readings/", {"entries": [entry]})
    engineer.patch(f"jobs/{job}/", {"work_order": "WO-1"})
    assert "trend" in text_of(engineer.get(f"jobs/{job}/report/"))


def test_a_summary_has_a_visits_or_a_sites_machines_worst_first(engineer):
    today = datetime.now(UTC).date()
    for tag, left, day in (("GOOD", 0.02, today), ("POOR", 0.45, today), ("OLD", 0.25, today - timedelta(days=9))):
        runs = [each | {"measured_at": f"{day}T00:00Z"} for each in (*trials(), run((left - 1) * UNBALANCE))]
        engineer.finish(fan(runs, tag=tag), outcome="abandoned" if tag == "POOR" else "balanced")
    engineer.finish(of_customer("Rival", fan([run()], tag="THEIRS")))
    route = f"sites/{engineer.all('sites/')[-1]['id']}/summary/"

    def order(text):
        return [each for each in text.split() if each in ("GOOD", "POOR", "OLD", "THEIRS")]

    visit, site = text_of(engineer.get(f"{route}?first_day={today}")), text_of(engineer.get(route))
    assert (order(visit), order(site)) == (["POOR", "GOOD"], ["POOR", "OLD", "GOOD"])
    assert ("1 in zone C and 1 in zone A" in visit, "3.84 mm/s" in site) == (True, True)  # 0.45 of |8.4 - 1.45j|
    assert engineer.refusal(f"{route}?last_day={today}", method="GET")[0] == "first_day"
    assert engineer.refusal(f"{route}?first_day=0206-01-10", method="GET")[0] == "first_day"


def in_conditions(grams, **factors):
    readings = [
        each for name, size in factors.items() for each in readings_of(size * FAN @ (UNBALANCE + grams), condition=name)
    ]
    return run(grams) | {"readings": readings}


@pytest.mark.parametrize(
    ("runs", "why"),
    [
        ([*trials(), run(-0.9 * UNBALANCE, rpm=740)], "the last run was at 740 rpm"),
        (
            [in_conditions(each, cold=1, hot=1.3) for each in ((0, 0), (40, 0), (0, 40))]
            + [in_conditions(-0.98 * UNBALANCE, cold=1)],
            "hot was not measured again",
        ),
    ],
)
def test_a_last_run_that_is_unlike_the_first_shows_no_cure(engineer, runs, why):
    job = engineer.finish(fan(runs))
    text, summary = (
        text_of(engineer.get(route))
        for route in (f"jobs/{job}/report/", f"sites/{engineer.all('sites/')[0]['id']}/summary/")
    )
    assert (why in text, "down by" in text, "After:" in text, "Void it" in text) == (True, False, False, False)
    assert "Nothing to do" not in summary


def test_a_machine_is_not_sent_back_to_be_balanced_for_another_cause(engineer):
    engineer.finish(fan([*trials(), run(-0.98 * UNBALANCE)]))
    job = engineer.finish(fan([run()]), outcome="not_unbalance")
    engineer.open(fan(trials(), tag="OPEN"))
    text = text_of(engineer.get(f"jobs/{job}/report/"))
    assert ("failed" in text, "g·mm" in text) == (False, False)
    summary = text_of(engineer.get(f"sites/{engineer.all('sites/')[0]['id']}/summary/"))
    assert ("2 in zone D" in summary, "Inspect it. Its last job found" in summary) == (True, True)


def test_a_trial_weight_that_stays_on_is_called_one(engineer):
    job = engineer.finish(fan([run(), run((-25, 0))]), outcome="abandoned")
    assert "not finished. What stays on is a trial weight." in text_of(engineer.get(f"jobs/{job}/report/"))
