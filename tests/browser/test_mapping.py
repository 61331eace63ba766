"""Other systems' exports go in through the page, and an imported machine gets its first job."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import sign_in
from tests.exchange.exports import CONVENTIONS, SAP
from tests.exchange.test_imports import store
from tests.sheets import ROOT, run

pytestmark = pytest.mark.long


def upload(page, kind, name):
    page.goto(f"/admin/exchange/import/add/?kind={kind}")
    page.set_input_files("[name=file]", ROOT / f"tests/exchange/samples/{name}.csv")
    page.get_by_role("button", name="Preview the import").click()


def preview_again(page):
    with page.expect_navigation():
        page.get_by_role("button", name="Preview again").click()


def store_it(page, words):
    page.get_by_role("button", name="Store all of it").click()
    expect(page.locator("#outcome h2")).to_have_text("Stored")
    expect(page.locator("#outcome")).to_contain_text(words)


def test_four_exports(page, engineer):
    sign_in(page, engineer)
    upload(page, "register", "equipment_list")
    expect(page.get_by_label("Column for Weight unit")).to_have_value("Rotor mass unit")
    expect(page.locator("#read")).to_contain_text("1000-KLN-01-FAN01")
    page.get_by_label("Column for Object Type").select_option("Note")
    page.get_by_role("button", name="Store all of it").click()
    expect(page.locator("#read")).to_contain_text("Note")
    assert engineer.all("machines/") == []
    store_it(page, "Machines added: 3")

    upload(page, "register", "equipment_list_german")
    page.get_by_label("Column for Hersteller").select_option("Note")
    page.get_by_label("Unit of Gewicht").fill("stone")
    preview_again(page)
    expect(page.locator("#outcome")).to_contain_text("'stone' is no unit of mass")
    page.get_by_label("Unit of Gewicht").fill("kg")
    preview_again(page)
    store_it(page, "Machines added: 2")
    upload(page, "register", "equipment_list_german")
    expect(page.get_by_label("Column for Hersteller")).to_have_value("Note")

    upload(page, "register", "asset_list")
    page.get_by_label("Leave out rows whose STATUS is").fill("DECOMMISSIONED")
    preview_again(page)
    store_it(page, "Machines added: 1")

    upload(page, "runs", "one_row_per_job")
    expect(page.locator("#outcome")).to_contain_text("Phase convention")
    for line, (column, value) in enumerate((CONVENTIONS | {"Weight angles": "with rotation"}).items(), 1):
        expect(page.get_by_label(f"Given column {line}")).to_have_value(column)
        page.get_by_label(f"Given value {line}").fill(value)
    preview_again(page)
    store_it(page, "Jobs added: 1")
    assert (len(engineer.all("machines/")), len(engineer.all("coefficient-sets/"))) == (7, 1)


def test_the_first_job_at_a_desk_asks_for_planes_and_setup(page, engineer):
    store(engineer, "register", SAP)
    sign_in(page, engineer)
    page.goto("/admin/jobs/job/add/")
    page.get_by_role("link", name="30017").click()
    page.get_by_label("Correction planes").fill("DE, NDE")
    page.get_by_label("Measuring points").fill("DE-H; NDE-H")
    for name, value in {"unit": "mm/s", "detection": "rms"}.items():
        page.select_option(f"[name={name}]", value)
    for picture in ("Lag: tach to peak", "With rotation"):
        page.get_by_label(picture).check()
    page.get_by_role("button", name="Open the job").click()
    page.wait_for_url("**/change/")
    sheet = engineer.get(f"jobs/{engineer.all('jobs/')[0]['id']}/sheet/")
    assert (sheet["rotor"]["mass_kg"], [each["name"] for each in sheet["planes"]]) == (310, ["DE", "NDE"])


def test_the_first_job_on_a_tablet_asks_too(tablet, engineer):
    store(engineer, "register", SAP)
    tablet.sign_in(engineer)
    tablet.sees("30017")
    tablet.go_offline()
    tablet.tap("30017")
    for label in ("Two", "Lag", "Against rotation"):
        tablet.page.get_by_label(label, exact=True).check()
    tablet.type("radius", 400)
    tablet.tap("Start its first job")
    tablet.record(run(rpm=1470))
    tablet.sees("of the rotor's weight")
    tablet.send_all()
    assert [(each["mass_kg"], len(each["planes"])) for each in engineer.all("rotors/") if each["planes"]] == [(310, 2)]
