"""A balancing with no start of its own: weights before a planned stop, and the restart as the check run."""

import io
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from django.core import mail
from pypdf import PdfReader

from fleet.restarts import Watch
from tests.sheets import FAN, UNBALANCE, fan, net, readings_of, run, trials, vector, weights_of

DIRT = np.array([14 + 9j, -6 - 13j])  # grams; 2.85 mm/s
LIMITS = {"name": "Fans", "ab_mm_s": 2.3, "bc_mm_s": 4.5, "cd_mm_s": 7.1}


def ago(**time):
    return (datetime.now(UTC) - timedelta(**time)).isoformat()


class Fan:
    """One whose coefficients are known, and that is watched all the time."""

    def __init__(self, member, tag="FAN-1", known=True):
        self.member, self.since = member, ago(days=100)
        sheet = fan(tag=tag)
        job = member.get(f"jobs/{member.open(sheet)}/")
        member.post(f"jobs/{job['id']}/close/", {"outcome": "abandoned"})
        self.id, self.site = job["machine"], member.get(f"machines/{job['machine']}/")["site"]
        limits = member.create("limit-sets/", LIMITS | {"name": tag})["id"]
        member.patch(f"machines/{self.id}/", {"limit_set": limits})
        if known:
            values = [
                {"plane": f"P{plane}", "point": each["point"], "amplitude_per_g": each["amplitude"]}
                | {"phase_deg": each["phase_deg"], "uncertainty_per_g": 0.003}
                for plane in (1, 2)
                for each in readings_of(FAN[:, plane - 1])
            ]
            member.create("coefficient-sets/", {"machine": sheet["machine"], "coefficients": values})

    def entry(self, grams, at, rpm=1480, **fields):
        readings = readings_of(FAN @ grams, **fields)
        return {"machine": self.id, "measured_at": at, "rpm": rpm, "running_since": self.since, "readings": readings}

    def read(self, grams, rpm=1480, **time):
        self.member.create("routine-readings/", {"entries": [self.entry(grams, ago(**time), rpm)]})

    def drift(self, to=DIRT, **fields):
        entries = [self.entry(to * (1 - day / 70), ago(days=day + 1), **fields) for day in range(63, -1, -7)]
        self.member.create("routine-readings/", {"entries": entries})
        return self

    def stop(self, **time):
        made = {"site": self.site, "name": "#Kiln *stop*", "starts_at": ago(**time)}
        return self.member.create("planned-stops/", made)["id"]


@pytest.fixture
def planned(engineer, technician, manager):
    """A fan whose job is open, for a stop that began five hours ago."""
    manager.patch(f"people/{technician.user.uuid}/", {"email": "fitter@example.com"})
    made = Fan(engineer).drift()
    made.planned = made.stop(hours=5)
    opened = engineer.post(f"planned-stops/{made.planned}/open-jobs/", {"assignee": str(technician.user.uuid)})
    (made.job,) = opened["jobs"]
    made.advised = lambda: engineer.correction(made.job)["next"]["weights"]
    made.stage = lambda: engineer.get(f"planned-stops/{made.planned}/plan/")["machines"][0]["stage"]
    return made


def fit(technician, planned, weights=None, hours=4):
    weights = weights or planned.advised()
    technician.post(f"jobs/{planned.job}/fitted/", {"weights": weights, "fitted_at": ago(hours=hours)})
    planned.since = ago(hours=3)
    return net(weights)


def test_the_plan_lists_what_will_cross_before_the_stop_after(engineer):
    fans = {
        "slow": Fan(engineer, "slow").drift(0.3 * DIRT),
        "soon": Fan(engineer, "soon").drift(),
        "over": Fan(engineer, "over").drift(2 * DIRT),
        "new": Fan(engineer, "new", known=False).drift(1.1 * DIRT),
        "bearing": Fan(engineer, "bearing").drift(0.2 * DIRT, overall_rms=8),
    }
    stop, following = fans["slow"].stop(days=-3), fans["slow"].stop(days=-90)
    plan = engineer.get(f"planned-stops/{stop}/plan/")
    assert [each["tag"] for each in plan["machines"]] == ["over", "new", "soon"]
    assert ([each["tag"] for each in plan["not_helped"]], plan["next_stop"]) == (["bearing"], following)
    over, new, soon = plan["machines"]
    np.testing.assert_allclose(net(soon["result"]["next"]["weights"]), -DIRT, rtol=0.03)
    assert (soon["chance"] > 0.8, "will cross" in soon["reason"], "over its limit" in over["reason"]) == (True,) * 3
    assert (new["one_shot"], "trial runs" in new["advice"]) == (False, True)

    assert len(engineer.post(f"planned-stops/{stop}/open-jobs/")["jobs"]) == 3
    assert engineer.post(f"planned-stops/{stop}/open-jobs/") == {"jobs": [], "left_out": {}}
    assert {each["stage"] for each in engineer.get(f"planned-stops/{following}/plan/")["machines"]} == {"busy"}
    text = " ".join(
        PdfReader(io.BytesIO(engineer.get(f"planned-stops/{stop}/kit-list/"))).pages[0].extract_text().split()
    )
    assert all(words in text for words in ("#Kiln *stop*", "Fit P1 16.6 g 213°", "may still change", "not 1X"))


def test_the_kit_list_says_which_old_weights_come_off(engineer):
    made = Fan(engineer).drift(2 * DIRT)
    rotor = engineer.all("rotors/")[0]["id"]
    old = [each | {"fixing": "bolt"} for each in weights_of([2 * DIRT[0], 0])]
    engineer.post(f"rotors/{rotor}/ledger/", {"pieces": old, "reason": "Seen on the rotor"})
    kit = engineer.get(f"planned-stops/{made.stop(days=-3)}/kit-list/")
    assert "Take off P1 33.29 g 32.7°" in " ".join(PdfReader(io.BytesIO(kit)).pages[0].extract_text().split())


def test_the_weights_follow_until_the_machine_stops(planned, engineer):
    planned.read(1.01 * DIRT, hours=20)
    assert len(engineer.get(f"jobs/{planned.job}/runs/")) == 1
    planned.read(1.2 * DIRT, hours=4.5)  # the stop is late
    np.testing.assert_allclose(net(planned.advised()), -1.2 * DIRT, rtol=0.03)
    assert planned.stage() == "following"

    planned.since = ago(hours=2)
    planned.read(0.5 * DIRT, hours=1)  # someone has fitted weights, and not said so yet
    np.testing.assert_allclose(net(planned.advised()), -1.2 * DIRT, rtol=0.03)
    assert (planned.stage(), engineer.get(f"jobs/{planned.job}/")["starts"]) == ("overtaken", 0)

    engineer.patch(f"planned-stops/{planned.planned}/", {"starts_at": ago(days=-20)})  # none were, after all
    assert planned.stage() == "following"
    assert engineer.correction(planned.job)["verdict"]["planes"][0]["found_g"] == pytest.approx(
        abs(DIRT[0]) / 2, rel=0.03
    )


def test_a_slow_run_before_the_stop_changes_nothing(planned):
    planned.read(0.02 * DIRT, rpm=400, hours=6)
    np.testing.assert_allclose(net(planned.advised()), -DIRT, rtol=0.03)


def test_the_time_of_a_fitting_can_be_put_right(planned, technician):
    route, weights, planned.since = f"jobs/{planned.job}/fitted/", planned.advised(), ago(hours=3)
    planned.read(DIRT + net(weights), hours=1)
    assert technician.refusal(route, {"weights": weights, "fitted_at": ago(days=40)})[0] == "fitted_at"
    assert technician.post(route, {"weights": weights})["status"] == "open"
    fit(technician, planned, weights)
    assert planned.stage() == "closed"


def test_the_restart_is_the_check_run_once_warm_and_at_speed(planned, technician, engineer):
    left = DIRT + fit(technician, planned)
    planned.read(left + 2, minutes=170)
    planned.read(left, rpm=1200, minutes=120)
    assert planned.stage() == "fitted"
    planned.read(left, minutes=100)

    job = engineer.get(f"jobs/{planned.job}/")
    assert (job["status"], job["outcome"], job["verdict"], job["starts"]) == ("closed", "balanced", "passed", 0)
    assert [(each.to, each.subject) for each in mail.outbox] == [
        (["fitter@example.com"], "FAN-1 after its restart: verdict passed")
    ]
    assert engineer.get("score/")["overall"]["starts_per_job"]["ratio"] == 0
    assert len(engineer.get(f"rotors/{job['rotor']}/ledger/")["pieces"]) == 2
    assert engineer.get(f"machines/{planned.id}/trend/")["state"]["zone"] == "A"


def test_a_machine_that_got_worse_raises_an_alert_before_it_is_warm(planned, technician, engineer):
    wrong = DIRT - fit(technician, planned)  # fitted opposite
    planned.read(wrong, minutes=178)
    assert [each.subject for each in mail.outbox] == ["FAN-1 is worse after its restart"]
    planned.read(wrong, minutes=177)
    planned.read(wrong, minutes=100)
    assert [each.subject for each in mail.outbox[1:]] == ["FAN-1 after its restart: look at it"]
    assert engineer.get(f"jobs/{planned.job}/")["status"] == "open"
    again = {"weights": engineer.get(f"jobs/{planned.job}/runs/")[-1]["weights"]}
    assert "next run" in technician.refusal(f"jobs/{planned.job}/fitted/", again, 409)[1]


def test_a_machine_that_has_not_stopped_has_not_restarted(planned, technician):
    since = planned.since
    fit(technician, planned)
    planned.since = since
    planned.read(DIRT, hours=1)
    assert (planned.stage(), mail.outbox) == ("fitted", [])


def test_a_fitting_that_is_reported_late_takes_the_reading_before_it_as_found(engineer, technician):
    made = Fan(engineer).drift()
    (made.job,) = engineer.post(f"planned-stops/{made.stop(days=-9)}/open-jobs/")["jobs"]
    weights, made.since = engineer.correction(made.job)["next"]["weights"], ago(hours=3)
    made.read(DIRT + net(weights), hours=1)  # the stop came early, and the tablet had no network
    fit(technician, made, weights)
    assert engineer.get(f"jobs/{made.job}/")["verdict"] == "passed"
    assert engineer.correction(made.job)["verdict"]["planes"][0]["found_g"] == pytest.approx(abs(DIRT[0]), rel=0.03)


def test_fitted_weights_reach_the_ledger_if_the_job_is_closed_by_hand(planned, technician):
    fitted = fit(technician, planned)
    np.testing.assert_allclose(net(technician.post(f"jobs/{planned.job}/close/")["weights_left_on"]), fitted)


def test_wrong_fittings_are_refused(planned, technician, engineer):
    route, plain = f"jobs/{planned.job}/fitted/", engineer.open(fan(trials(), tag="other"))
    assert (
        technician.refusal(route, {"weights": [{"plane": "P9", "mass_g": 1, "angle_deg": 0}]})[0] == "weights.0.plane"
    )
    assert technician.refusal(route, {"weights": weights_of([5e4, 0])})[0] == "weights.0.mass_g"
    assert "next run" in technician.refusal(f"jobs/{plain}/fitted/", {"weights": weights_of([1, 0])}, 409)[1]


# A monitor has other sensors, and its tach stands elsewhere.
SEEN = np.array([[0.8], [1.3]]) * FAN * vector(1, 115)


@pytest.mark.parametrize("saw_the_trials", [True, False])
def test_a_monitor_learns_beside_a_handheld_job(manager, settings, saw_the_trials):
    settings.OUTBOUND_HOSTS, machine = "listed.test", Fan(manager, known=False)
    mapping = {"machine": machine.id, "rpm": "rpm"} | fan()["setup"]
    mapping["points"] = [each | {"amplitude": "a", "phase_deg": "p"} for each in mapping["points"]]
    setup = manager.create("monitors/", {"name": "Rack", "url": "mqtt://listed.test/a", "mapping": mapping})["setup"]

    def watch(grams, since, minutes):
        entry = {"machine": machine.id, "setup": setup, "rpm": 1480, "readings": readings_of(SEEN @ grams)}
        times = {"measured_at": ago(minutes=minutes), "running_since": ago(minutes=since)}
        manager.create("routine-readings/", {"entries": [entry | times]})

    def advice():
        return manager.get(f"machines/{machine.id}/trend/")["advice"][0]["result"]

    watch(UNBALANCE, 900, 301)
    steps = [(np.zeros(2), 300), (np.array([40, 0]), 270), (np.array([0, 40]), 240), (-0.98 * UNBALANCE, 210)]
    for grams, minutes in steps[1:] if saw_the_trials else []:
        watch(UNBALANCE + grams, minutes + 5, minutes + 1)
    job = manager.finish(fan([run(grams, measured_at=ago(minutes=minutes)) for grams, minutes in steps]))
    watch(0.02 * UNBALANCE, 215, 200)
    watch(0.02 * UNBALANCE, 215, 170)
    (learned,) = [each for each in manager.all("coefficient-sets/") if each["beside"] == job]
    assert (learned["setup"], learned["complete"]) == (setup, saw_the_trials)

    watch(2 * DIRT, 215, -1)
    result = advice()
    left = SEEN @ (2 * DIRT + np.array([vector(*each["total"].values()) for each in result["corrections"]]))
    assert np.abs(left).max() < (0.05 if saw_the_trials else 0.35) * np.abs(SEEN @ (2 * DIRT)).max()


def test_a_handhelds_coefficients_alone_give_a_monitor_no_weights(manager, settings):
    settings.OUTBOUND_HOSTS, machine = "listed.test", Fan(manager)
    mapping = {"machine": machine.id, "rpm": "rpm"} | fan()["setup"]
    mapping["points"] = [each | {"amplitude": "a", "phase_deg": "p"} for each in mapping["points"]]
    setup = manager.create("monitors/", {"name": "Rack", "url": "mqtt://listed.test/a", "mapping": mapping})["setup"]
    manager.create("routine-readings/", {"entries": [machine.entry(2 * DIRT, ago(hours=1)) | {"setup": setup}]})
    stop = machine.stop(days=-2)
    assert not manager.get(f"planned-stops/{stop}/plan/")["machines"][0]["one_shot"]
    (job,) = manager.post(f"planned-stops/{stop}/open-jobs/")["jobs"]
    assert manager.get(f"jobs/{job}/")["setup"] != setup


def test_a_job_that_cannot_be_followed_leaves_the_machine_its_zone(planned, engineer, monkeypatch):
    monkeypatch.setattr(Watch, "follow", lambda *_: 1 / 0)
    planned.read(3 * DIRT, hours=6)
    assert engineer.get(f"machines/{planned.id}/trend/")["state"]["zone"] == "D"
