"""A machine's first job in the admin, on a day when things are mistyped or not known yet."""

from uuid import uuid4

import pytest

from jobs.models import Job, Run
from tests.billing.conftest import RATES, closed_job, issued
from tests.jobs.test_reports import text_of
from tests.jobs.test_what_a_report_says import CHECK
from tests.sheets import UNBALANCE, fan, mulcher, run, solved, totals, trials

NEW = {"tag": "FAN-9", "site": "Kiln", "plane_names": "DE", "point_names": "DE-H", "unit": "mm/s", "detection": "rms"}
CONVENTIONS = {"phase": "lag", "weight_angles": "with_rotation"}


def test_the_one_form_guesses_no_convention_and_stores_all_or_nothing(engineer):
    def faults(**typed):
        reply = engineer.admin.post("/admin/jobs/job/new-machine/", NEW | {"id": uuid4()} | typed)
        return reply.url if reply.status_code == 302 else set(reply.context_data["form"].errors)

    assert faults() == {"phase", "weight_angles"}
    assert faults(**CONVENTIONS, mass_kg="-5", plane_names="DE, DE") == {"mass_kg"}
    assert faults(**CONVENTIONS, plane_names="DE, DE") == {"plane_names"}
    assert engineer.all("sites/") == []
    once = {"id": uuid4(), "mass_kg": "80", "grade": "6.3", "radius_mm": "250", **CONVENTIONS}
    assert faults(**once) == faults(**once) == f"/admin/jobs/job/{Job.unscoped.get().pk}/change/"
    assert faults(**CONVENTIONS) == {"tag"}
    assert "needs its speed" in engineer.page(f"jobs/job/{Job.unscoped.get().pk}/change/")


def test_a_decimal_comma_is_read_and_one_that_may_mark_thousands_is_refused(engineer):
    job = engineer.open(fan())
    address, typed = f"/admin/jobs/job/{engineer.pk(Job, job)}", {"r0_amplitude": "5,86", "r1_amplitude": "0,594"}
    typed |= {"id": uuid4(), "measured_at": "2026-03-02T08:00"}
    assert b"Write 1480 or 1.480" in engineer.admin.post(f"{address}/add-run/", typed | {"rpm": "1,480"}).content
    engineer.admin.post(f"{address}/add-run/", typed | {"rpm": "1480,5"})
    (stored,) = engineer.get(f"jobs/{job}/sheet/")["runs"]
    assert [stored["rpm"], *(each["amplitude"] for each in stored["readings"])] == [1480.5, 5.86, 0.594]


def test_a_run_has_its_date_in_the_sites_zone_and_keeps_it_when_corrected(engineer):
    job = engineer.open(fan())
    engineer.patch(f"sites/{engineer.all('sites/')[0]['id']}/", {"time_zone": "Asia/Tokyo"})
    address, typed = f"/admin/jobs/job/{engineer.pk(Job, job)}", {"r0_amplitude": "5", "r1_amplitude": "4"}

    def post(to, at, **more):
        return engineer.admin.post(to, typed | {"id": uuid4(), "measured_at": at} | more)

    assert b"has not come yet" in post(f"{address}/add-run/", "2999-01-01T08:00").content
    post(f"{address}/add-run/", "2026-03-02T08:00")
    assert b'value="2026-03-02 08:00:00"' in engineer.admin.get(f"{address}/change/").content
    for at in ("2026-03-02T08:00", "2026-03-03T10:00"):
        post(f"/admin/jobs/run/{Run.unscoped.latest('pk').pk}/correct/", at, w0_plane="P1")
    times = [each["measured_at"][:16] for each in engineer.get(f"jobs/{job}/sheet/")["runs"]]
    assert times == ["2026-03-01T23:00", "2026-03-01T23:00", "2026-03-03T01:00"]


@pytest.mark.parametrize(("more", "offered"), [({}, True), ({"target_amplitude": 0.3}, False)])
def test_closing_is_offered_in_zone_a_where_nothing_else_decides(more, offered):
    step = solved(mulcher(runs=[*mulcher()["runs"], CHECK], **more))["next"]
    assert (step["action"], step["may_close"], "can be closed" in step["message"]) == ("trim", offered, offered)
    rough = solved(fan([*trials(), run(-0.7 * UNBALANCE)]) | {"rotor": {}})["next"]
    assert (rough["action"], rough["may_close"]) == ("trim", False)


def test_a_closed_job_takes_what_its_verdict_needs_later_and_on_record(engineer, technician):
    bare = fan([*trials(), run(-0.98 * UNBALANCE)]) | {"rotor": {}, "planes": [{"name": "P1"}, {"name": "P2"}]}
    job = engineer.finish(bare)
    first, address = engineer.get(f"jobs/{job}/report/"), f"/admin/jobs/job/{engineer.pk(Job, job)}/complete/"
    technician.post(f"jobs/{job}/take-from-register/", status=403)
    form = engineer.admin.get(address).context_data["form"]
    typed = dict.fromkeys(form.planes, "250") | {
        "grade": form.fields["grade"].queryset.model.unscoped.get(value=6.3).pk
    }
    assert engineer.admin.post(address, typed | {"mass_kg": "-8"}).status_code == 200
    assert engineer.admin.post(address, typed | {"mass_kg": "8"}).status_code == 302
    assert engineer.get(f"jobs/{job}/")["verdict"] != "passed"  # the mass was mistyped
    engineer.patch(f"rotors/{engineer.get(f'jobs/{job}/')['rotor']}/", {"mass_kg": 80})
    for _ in range(2):
        assert engineer.post(f"jobs/{job}/take-from-register/")["verdict"] == "passed"
    assert "1626 g·mm" in text_of(engineer.get(f"jobs/{job}/report/"))  # half of 1000 × 6.3 / 155.0 × 80
    assert engineer.get(f"jobs/{job}/report/?revision=1") == first
    assert engineer.get(f"jobs/{job}/history/")[0]["by"] == "engineer-works: took mass_kg 80.0 from the register"
    again = engineer.open({"machine": bare["machine"], "runs": [run()]})
    assert totals(engineer.correction(again)) == pytest.approx(-UNBALANCE, rel=0.02)


def test_one_box_finds_a_machine_a_work_order_or_an_invoice_as_far_as_the_role_may(manager, viewer):
    manager.create("rate-cards/", RATES)
    manager.patch(f"jobs/{(job := closed_job(manager))}/", {"work_order": "WO-4711"})
    number = issued(manager, job)["number"]

    def found(member, words):
        reply = member.admin.get("/admin/find/", {"q": words})
        return (
            reply.url.split("/")[3] if reply.status_code == 302 else [each[0] for each in reply.context_data["groups"]]
        )

    assert [found(manager, each) for each in ("wo-4711", job[:8], number)] == ["job", "job", "invoice"]
    assert (found(viewer, "fan-1"), found(viewer, number), found(viewer, '"%')) == (["machines", "jobs"], [], [])
