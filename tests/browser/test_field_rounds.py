"""A round, walked with no network."""

import pytest
from playwright.sync_api import expect

from tests.field.test_sync import PNG, push
from tests.fleet.test_rounds import visit
from tests.sheets import UNBALANCE, fan, net, run, trials

HIGH, SKIPPED, NOTED, MISTYPED = 6, 9, 12, 15


@pytest.mark.long
def test_twenty_machines(tablet, engineer, technician):
    jobs = [engineer.finish(fan(trials() * (stop == HIGH), f"F-{stop}"), weights_left_on=[]) for stop in range(20)]
    machines = [engineer.get(f"jobs/{job}/")["machine"] for job in jobs]
    site = engineer.all("sites/")[0]["id"]
    walked = engineer.create("rounds/", {"site": site, "name": "Kiln", "interval_days": 7, "machines": machines})
    push(technician, *(visit(walked, stop, 10, readings=[{"point": "S1", "overall_rms": 1.3}]) for stop in range(20)))
    tablet.sign_in(technician)
    tablet.sees("3 days overdue · 0 of 20 done")
    tablet.go_offline()
    tablet.tap("Round: Kiln")
    tablet.tap("Next: F-0")

    for stop in range(20):
        tablet.is_at(f"F-{stop}")
        tablet.sees("Last: 1.3")
        if stop == SKIPPED:
            tablet.unfold("Skip this machine")
            tablet.tap("Not running")
        elif stop == HIGH:
            read_high(tablet)
        else:
            tablet.type("overall_rms0", "2,1" if stop == MISTYPED else "1,2")
            tablet.sees("Zone B: 2.1" if stop == MISTYPED else "Zone A: 1.2")
            if stop == NOTED:
                tablet.unfold("A note or a photo")
                tablet.type("note", "Belt guard loose")
                tablet.page.set_input_files("[type=file]", {"name": "a.png", "mimeType": "image/png", "buffer": PNG})
                tablet.sees("This visit's photo")
            tablet.tap("Save, and go on")
    tablet.sees("20 of 20 done")
    tablet.page.get_by_label("Search machines").fill(f"{tablet.address}/field/#machine/{machines[MISTYPED]}")
    expect(tablet.page.locator("[name^=overall_rms0]")).to_have_value("2.1")
    tablet.type("overall_rms0", "1.2")
    tablet.tap("Save, and go on")
    tablet.sees("The round is done.")

    tablet.send_all()
    assert "Overdue rounds" not in technician.page("")
    visits = engineer.all("visits/")
    assert len(visits) == 20 + 22
    assert {each["skipped"] for each in visits} == {"", "Not running"}
    (noted,) = (each for each in visits if each["note"])
    assert (noted["machine"], noted["has_photo"]) == (machines[NOTED], True)
    replaced = [each["readings"][0]["overall_rms"] for each in engineer.all("routine-readings/") if each["void"]]
    assert replaced == [2.1, 9.5]  # the slip, and the high reading before its 1X was added
    job = engineer.all("jobs/")[0]
    assert (job["tag"], job["status"], job["starts"]) == (f"F-{HIGH}", "open", 0)


def read_high(tablet):
    tablet.type("overall_rms0", "9.5")
    tablet.sees("That is far from the last value, 1.3.")
    tablet.tap("Save, and go on")
    tablet.sees("press the button again")
    tablet.tap("Save, and go on")
    tablet.tap("Add 1X and phase")
    tablet.type("rpm", 1480)
    for key, reading in enumerate(run()["readings"]):
        tablet.type(f"amplitude{key}", f"{reading['amplitude']:.2f}")
        tablet.type(f"phase_deg{key}", f"{reading['phase_deg']:.0f}")
    tablet.type("overall_rms1", "3")
    tablet.tap("Save, and go on")
    tablet.sees("At S2, 1X is more than the overall level")
    tablet.type("overall_rms1", "8")
    tablet.tap("Save, and go on")
    weights = tablet.shown("goes-on")
    assert net(weights) == pytest.approx(-UNBALANCE, rel=0.03)
    tablet.sees("The vibration jumped from 1.3 to 9.5 mm/s")
    tablet.tap("Open a job from this reading")
    tablet.is_at("Stop and look")
    tablet.tap("Balance it all the same")
    tablet.is_at("Correction")
    assert tablet.shown("goes-on") == weights
    tablet.page.go_back()
    tablet.tap("Go on with the round")
