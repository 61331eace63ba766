import pytest
from playwright.sync_api import expect

from tests.browser.conftest import sign_in
from tests.sheets import mulcher


@pytest.mark.long
def test_a_whole_job_at_a_desk(page, engineer):
    sheet = mulcher()
    engineer.finish(sheet | {"runs": []})
    sign_in(page, engineer)
    page.goto("/admin/jobs/job/add/")
    page.get_by_role("link", name="MULCHER-1").click()
    page.get_by_role("button", name="Open the job").click()
    for run in sheet["runs"]:
        page.get_by_role("link", name="Add a run").click()
        for weight in run["weights"]:
            page.locator("#id_w0_plane").select_option(weight["plane"])
            page.fill("#id_w0_mass_g", str(weight["mass_g"]))
            page.fill("#id_w0_angle_deg", str(weight["angle_deg"]))
        for index, reading in enumerate(run["readings"]):
            page.fill(f"#id_r{index}_amplitude", str(reading["amplitude"]))
            page.fill(f"#id_r{index}_phase_deg", str(reading["phase_deg"]))
        page.get_by_role("button", name="Add the run").click()
    expect(page.locator("#correction")).to_contain_text("174.5 g at 40.7°")
    expect(page.locator("#runs tbody tr")).to_have_count(3)
    page.get_by_role("link", name="Close", exact=True).click()
    page.get_by_role("button", name="Close the job").click()
    expect(page.get_by_role("link", name="Reopen")).to_be_visible()
    assert len(engineer.all("coefficient-sets/")) == 1


def test_users_text_stays_text(page, engineer):
    trap = "<img src=x onerror=alert(1)>"
    engineer.open(mulcher(note=trap, machine={"tag": trap, "site": trap}))
    sign_in(page, engineer)
    page.goto("/admin/jobs/job/")
    page.get_by_role("link", name=trap).first.click()
    expect(page.locator(".b-page h1")).to_contain_text(trap)
    expect(page.locator("img[src=x]")).to_have_count(0)


@pytest.mark.long
def test_swagger_needs_no_other_host(page):
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("/api/v1/billing-details/").first).to_be_visible()
