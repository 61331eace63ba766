"""A service company's owner, and then the customer."""

import pytest
from playwright.sync_api import expect

from tests.billing.conftest import BUYER, RATES, SELLER, closed_job
from tests.billing.en16931 import broken_rules, totals
from tests.browser.conftest import sign_in
from tests.cast import PASSWORD
from tests.jobs.test_reports import text_of
from tests.sheets import UNBALANCE, run


@pytest.mark.long
def test_from_a_quote_to_a_paid_e_invoice_which_the_customer_then_sees(page, manager):
    def press(name):
        page.get_by_role("button", name=name, exact=True).or_(
            page.get_by_role("link", name=name, exact=True)
        ).last.click()

    def go(name):
        page.locator("#nav-sidebar").get_by_role("link", name=name).click()

    def fetch(name):
        with page.expect_download() as download:
            press(name)
        return download.value.path().read_bytes()

    def fill_address(party):
        page.get_by_text("For e-invoices").click()
        page.select_option("[name=country]", party["country"])
        for name in party.keys() - {"country"}:
            page.fill(f"[name={name}]", party[name])

    manager.patch(f"organizations/{manager.organization.uuid}/", {"bills": True})
    manager.create("rate-cards/", RATES)
    manager.post(f"jobs/{closed_job(manager)}/billing/", {"not_billable": "Last year's"})
    closed_job(manager, "THEIRS", "Rival")
    sign_in(page, manager)
    go("handshake Customers")
    press("Cement works")
    fill_address(BUYER)
    page.select_option("[name=e_invoice]", "factur_x")
    press("Save and continue editing")
    press("Draft a quote")
    page.get_by_label("FAN-1, Kiln line").check()
    page.get_by_label("Labour hours").fill("2")
    for name in ("Draft the quote", "Issue", "Issue the quote", "Accept"):
        press(name)
    page.get_by_label("Their order number").fill("PO-7")
    press("Accept the quote")
    expect(page.locator("#lines")).to_contain_text("370.09")  # (100 + 50 + 161) × 1.19

    (job,) = manager.all("jobs/?status=open")
    for each in (run(), run(-0.98 * UNBALANCE)):
        manager.create(f"jobs/{job['id']}/runs/", each)
    page.locator("#machines").get_by_role("link").click()
    press("Close")
    press("Close the job")
    expect(page.locator("#story h2")).to_have_text("The vibration is down by 98 %, from zone D to zone A")
    go("To bill")
    page.locator("form", has_text="at fixed prices").get_by_role("button", name="Draft an invoice").click()
    expect(page.locator("#differences")).to_contain_text("An e-invoice needs your street, city and country")
    draft = page.url
    go("Billing details")
    fill_address(SELLER)
    press("Save")
    page.goto(draft)
    for name in ("Issue", "Issue the invoice", "Record a payment", "Record the payment"):
        press(name)
    expect(page.locator("h1 .b-badge")).to_have_text("paid")
    xml = fetch("XML")
    assert (broken_rules(xml), totals(xml)[2], b">PO-7<" in xml) == ([], "370.09", True)

    go("Customers' people")
    page.goto(page.url + "add/")
    page.get_by_label("Customer").select_option(label="Cement works")
    page.get_by_label("E-mail").fill("buyer@example.com")
    press("Invite them")
    link = page.locator("#secret").inner_text()
    page.context.clear_cookies()
    page.goto(link)
    for name in ("new_password1", "new_password2"):
        page.fill(f"[name={name}]", PASSWORD)
    press("Save the password")
    press("Sign out")
    page.get_by_label("Username").fill("buyer@example.com")
    page.get_by_label("Password").first.fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    expect(page.locator("tbody tr")).to_contain_text(["zone A"])
    expect(page.locator("body")).not_to_contain_text("THEIRS")
    press("FAN-1")
    expect(page.locator("svg")).to_be_visible()
    assert "from zone D to zone A" in text_of(fetch("Report"))
    press("Invoices")
    assert fetch("XML") == xml
    page.goto(draft)
    expect(page.locator("h1")).to_have_text("Your machines, worst first")
