"""A planned stop, at a desk and on a tablet; and the pages for monitors and webhooks."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.conftest import sign_in
from tests.browser.test_shop import downloaded, fill, press
from tests.fleet.test_planned_stops import DIRT, Fan, ago
from tests.plant_equipment import modbus_device
from tests.processes import wait_for
from tests.sheets import net

pytestmark = pytest.mark.long


def test_from_the_plan_to_the_fitting_at_a_desk(page, engineer, technician):
    Fan(engineer).drift()
    Fan(engineer, "FAN-2").drift(0.2 * DIRT, overall_rms=8)
    sign_in(page, engineer)
    page.goto("/admin/fleet/plannedstop/add/")
    page.locator("[name=site]").select_option(label="Kiln line")
    fill(page, name="March stop", starts_at_0=ago(days=-3)[:10], starts_at_1="06:00")
    page.locator("[name=_save]").click()
    expect(page.locator("#to-balance")).to_contain_text("Fit 16.6 g at 213° in plane P1")
    expect(page.locator("#not-helped")).to_contain_text("FAN-2")
    press(page, "Open the jobs")
    fill(page, assignee=str(technician.user))
    press(page, "Open the jobs")
    expect(page.locator("#to-balance")).to_contain_text("Weights may change")
    assert "Fit P1 16.6 g" in downloaded(page, "Kit list")[0]
    press(page, "Record as fitted")
    fill(page, w0_mass_g=16)
    press(page, "Record the weights as fitted")
    press(page, "Awaits its restart")
    expect(page.locator("#planned")).to_contain_text("recorded the weights as fitted")


def test_a_tablet_records_the_fitting_with_no_network(tablet, engineer, technician):
    machine = Fan(engineer).drift()
    (job,) = engineer.post(f"planned-stops/{(stop := machine.stop(hours=1))}/open-jobs/")["jobs"]
    tablet.sign_in(technician)
    tablet.sees("FAN-1")
    tablet.go_offline()
    tablet.page.evaluate(f"location.hash = 'job/{job}'")
    tablet.sees("follow the machine's readings until it stops")
    tablet.tap("Fit the weights")
    tablet.tap("Exactly this")
    tablet.is_at("Fitted. No start is needed")
    tablet.go_online()
    wait_for(
        lambda: engineer.get(f"planned-stops/{stop}/plan/")["machines"][0]["stage"] == "fitted",
        "sync",
    )
    np.testing.assert_allclose(net(engineer.post(f"jobs/{job}/close/")["weights_left_on"]), -DIRT, rtol=0.02)


def test_a_monitor_is_set_up_mended_and_tested(page, manager, settings):
    settings.OUTBOUND_HOSTS = "127.0.0.1"
    Fan(manager, known=False)
    sign_in(page, manager)
    with modbus_device([1480, 325, 400]) as (port, _):
        page.goto("/admin/acquisition/monitor/add/")
        fill(page, name="Rack", url=f"modbus://127.0.0.1:{port}/3", machine="FAN-1", rpm="holding 100 uint16")
        fill(page, points="DE | holding 101 float32 | holding 102 int16 * 0.1")
        for name, value in {
            "unit": "mm/s",
            "detection": "rms",
            "phase": "lag",
            "weight_angles": "against_rotation",
        }.items():
            page.locator(f"[name={name}]").select_option(value)
        press(page, "Save the monitor")
        expect(page.locator("form.b-card")).to_contain_text("Line 1, amplitude: Add the word order")
        fill(page, points="DE | holding 101 uint16 * 0.01 | holding 102 int16 * 0.1")
        press(page, "Save the monitor")
        press(page, "Test")
        expect(page.locator("#live")).to_contain_text("DE 3.25 40°", use_inner_text=True)


def test_a_webhook_shows_its_secret_once(page, manager, settings):
    sign_in(page, manager)
    page.goto("/admin/exchange/webhook/add/")
    fill(page, url="https://listed.test/hook")
    page.get_by_label("job.closed").check()
    page.locator("[name=_save]").click()
    expect(page.locator("body")).to_contain_text("listed.test is not listed in BALSVC_OUTBOUND_HOSTS")
    settings.OUTBOUND_HOSTS = "listed.test"
    page.locator("[name=_save]").click()
    secret = page.locator("#secret").inner_text()
    press(page, "I have copied it")
    assert secret.startswith("whsec_") and secret not in page.content()
