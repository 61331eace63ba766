from playwright.sync_api import expect

from tests.browser.conftest import sign_in


def test_a_preset_in_imperial_gives_an_answer_that_its_url_keeps(page, viewer):
    sign_in(page, viewer)
    page.goto("/admin/calculators/")
    page.get_by_role("link", name="Permissible unbalance").click()
    page.get_by_role("link", name="Imperial").click()
    page.get_by_role("link", name="Fan, blower").click()
    page.get_by_label("Speed (rpm)").fill("1500")
    page.get_by_label("Mass (lb)").fill("264.555")  # 120 kg
    page.get_by_role("button", name="Calculate").click()
    page.goto(page.url)
    expect(page.locator("#answer")).to_contain_text("6.684 oz·in")  # 4813 / 720.078
    expect(page.locator("#answer")).to_contain_text("1.579 mil")  # 40.11 / 25.4
    page.get_by_role("link", name="Metric").click()
    expect(page.locator("#answer")).to_contain_text("4813 g·mm")
