import pytest
from playwright.sync_api import expect

from assets.models import Setup
from tests.billing.conftest import RATES, closed_job, name_the_parties
from tests.browser.conftest import sign_in
from tests.fleet.test_fleet import entry, send
from tests.fleet.test_score import job_with_shots
from tests.jobs.test_reports import text_of
from tests.sheets import FAN, UNBALANCE, fan, run, trials
from tests.speed import in_long_runs


@pytest.mark.parametrize("role", ["manager", *in_long_runs("viewer", "technician", "engineer")])
@pytest.mark.long
def test_from_the_dashboard_to_a_report(page, request, engineer, outsider, role):
    outsider.open(fan([run()], tag="THEIRS"))
    engineer.finish(fan([*trials(), run(-UNBALANCE)]))
    send(engineer, entry(-0.5, UNBALANCE))
    sign_in(page, request.getfixturevalue(role))
    expect(page.locator("body")).not_to_contain_text("THEIRS")
    page.locator("#due").get_by_role("link", name="FAN-1").click()
    expect(page.locator("#vibration svg")).to_be_visible()
    expect(page.locator("#plan")).to_contain_text("Balance it")
    # The last job's 39.05 g come off, and one piece does for both.
    expect(page.locator("#advice tr", has_text="Comes off")).to_contain_text("P1: 39.1 g at 140.2°")
    expect(page.locator("#advice tr", has_text="Goes on")).to_contain_text("P1: 78.1 g at 140°")
    expect(page.get_by_role("button", name="Open a job from this reading")).to_have_count(int(role != "viewer"))
    page.locator("#jobs a").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Report", exact=True).click()
    assert "Balance grade G6.3: passed" in text_of(download.value.path().read_bytes())
    if role != "viewer":
        page.go_back()
        page.get_by_role("button", name="Open a job from this reading").click()
        expect(page.locator("#next")).to_contain_text("Next: correct")


@pytest.mark.long
def test_an_engineer_corrects_the_ledger_and_the_advice_follows(page, engineer):
    bolted = {"holes": 12, "fixing": "bolt"}
    engineer.finish(fan([*trials()], plane=bolted), weights_left_on=[{"plane": "P1", "mass_g": 20, "angle_deg": 150}])
    engineer.open(fan([run()], plane=bolted))
    sign_in(page, engineer)
    page.locator("#open a").first.click()
    expect(page.locator("#next tr", has_text="Comes off")).to_contain_text("P1: 20 g at 150°")
    page.locator(".b-page h1 a").click()
    expect(page.locator("#weights svg").first).to_contain_text("20 g")
    page.get_by_role("link", name="Correct the ledger").click()
    page.get_by_label("Fixing").first.select_option("weld")
    page.get_by_label("Reason").fill("It is welded.")
    page.get_by_role("button", name="Correct the ledger").click()
    expect(page.locator("#weights tbody")).to_contain_text("weld, stays")
    page.locator("#plan a").click()
    expect(page.locator("#next tr", has_text="Stays")).to_contain_text("P1: 20 g at 150°")
    expect(page.locator("#next tr", has_text="Goes on")).not_to_contain_text("at 150°")


def test_the_score_can_be_narrowed(page, engineer):
    job_with_shots(engineer, trials(), FAN)
    job_with_shots(engineer, [run()], FAN)
    sign_in(page, engineer)
    page.get_by_role("link", name="Score").click()
    everything = page.locator("#score tr", has_text="All jobs")
    expect(everything).to_contain_text("4 of 4 readings")
    page.get_by_role("link", name="The rotor's earlier jobs").click()
    page.get_by_role("link", name="By year").click()
    expect(everything).to_contain_text("2 of 2 readings")


def test_a_setups_picture_shows_where_its_tach_stands(page, engineer):
    engineer.open(fan())
    sign_in(page, engineer)
    page.goto(f"/admin/assets/setup/{engineer.pk(Setup, engineer.all('setups/')[0]['id'])}/change/")
    page.locator("[name=tach_angle_deg]").fill("135")
    page.locator("[name=_continue]").click()
    expect(page.locator("#mounting svg").first).to_contain_text("Tach 135°")


@pytest.mark.long
def test_from_a_closed_job_to_a_paid_invoice(page, manager):
    manager.patch(f"organizations/{manager.organization.uuid}/", {"bills": True})
    manager.create("rate-cards/", RATES)
    closed_job(manager)
    sign_in(page, manager)
    page.goto("/admin/jobs/job/")
    page.get_by_role("link", name="FAN-1").first.click()
    page.get_by_role("link", name="Log work").click()
    page.get_by_label("Quantity").fill("2")
    page.get_by_role("button", name="Log the work").click()
    page.get_by_role("link", name="To bill").click()
    page.get_by_role("button", name="Draft an invoice").click()
    page.get_by_role("link", name="Edit", exact=True).click()
    page.fill("[name=lines-0-discount_percent]", "50")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#lines")).to_contain_text("310.59")  # (50 + 50 + 161) × 1.19
    expect(page.locator("#differences")).to_contain_text("Your address is missing")
    name_the_parties(manager)
    manager.create("work-entries/", {"job": manager.all("jobs/")[0]["id"], "what": "distance", "quantity": 10})
    page.reload()
    page.get_by_role("button", name="Keep as it is").click()
    expect(page.locator("#differences")).to_have_count(0)
    page.get_by_role("link", name="Issue", exact=True).click()
    page.get_by_role("button", name="Issue the invoice").click()
    for amount, state in (("110.59", "part paid"), (None, "paid")):
        page.get_by_role("link", name="Record a payment").click()
        if amount:
            page.get_by_label("Amount").fill(amount)
        page.get_by_role("button", name="Record the payment").click()
        expect(page.locator(".b-page h1 .b-badge")).to_have_text(state)
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF", exact=True).click()
    assert "Total, EUR 310.59" in text_of(download.value.path().read_bytes())

    page.get_by_role("link", name="Credit note").click()
    page.get_by_label("Reason").fill("Goodwill")
    page.get_by_label("Call-out").check()
    page.get_by_role("button", name="Issue a credit note").click()
    expect(page.locator("#lines")).to_contain_text("-59.50")
    page.get_by_role("link", name="To bill").click()
    page.get_by_role("button", name="Draft an invoice").click()
    further = manager.post(f"invoices/{manager.all('invoices/')[0]['id']}/issue/")
    page.get_by_role("link", name="Invoices").first.click()
    page.get_by_role("link", name="-0001").click()
    page.get_by_role("link", name="Move money").click()
    page.locator("[name=to]").select_option(label=f"Invoice {further['number']}")
    page.get_by_role("button", name="Move the money").click()
    expect(page.locator("#payments")).to_contain_text("To refund: 52.90")  # less 10 km × 0.555 × 1.19
