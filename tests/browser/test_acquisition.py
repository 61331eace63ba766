import pytest
from playwright.sync_api import expect

from tests.browser.conftest import sign_in
from tests.exchange.test_imports import REGISTER
from tests.sheets import fan
from tests.waveforms import accelerometers


def choose(page, label, content):
    page.locator(f"input[type=file][name={label}]").set_input_files(
        {"name": "data.csv", "mimeType": "text/csv", "buffer": content}
    )


def test_an_import_is_previewed_and_then_stored(page, engineer):
    sign_in(page, engineer)
    page.goto("/admin/exchange/")
    page.get_by_role("link", name="Import", exact=True).first.click()
    choose(page, "file", REGISTER.encode("cp1252"))
    page.get_by_role("button", name="Preview the import").click()
    expect(page.get_by_text("Machines added: 2")).to_be_visible()
    assert engineer.all("machines/") == []
    page.get_by_role("button", name="Store all of it").click()
    expect(page.get_by_role("heading", name="Stored", exact=True)).to_be_visible()
    assert len(engineer.all("machines/")) == 2


@pytest.mark.long
def test_a_recording_is_uploaded_and_plotted(page, engineer):
    engineer.open(fan())
    sign_in(page, engineer)
    page.goto("/admin/jobs/job/")
    page.get_by_role("link", name="FAN-1").first.click()
    page.get_by_role("link", name="Upload a recording").click()
    choose(page, "file0", accelerometers([5, 3j]))
    page.get_by_label("Tach channel").fill("Trigger")
    for index in range(2):
        page.fill(f"#id_c{index}_channel", str(index + 1))
        page.select_option(f"#id_c{index}_unit", "g")
        page.fill(f"#id_c{index}_sensitivity", "0.1")
    page.get_by_role("button", name="Upload the recording").click()
    expect(page.locator("svg.b-plot")).to_have_count(5)  # the tach, and two for each point
    page.get_by_role("link", name="To FAN-1").click()
    expect(page.locator("#runs")).to_contain_text("S1: 4.99")
