"""From an empty server to the mulcher's report, as a new user goes; and the main pages by keyboard and by axe."""

import re
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from assets.models import Machine
from jobs.models import Job
from tests.browser.conftest import sign_in
from tests.browser.watching import watch
from tests.cast import PASSWORD
from tests.jobs.test_reports import text_of
from tests.jobs.test_what_a_report_says import CHECK
from tests.processes import Http, Process, clean_environment, free_port, wait_for
from tests.sheets import fan, mulcher, trials
from tests.world import populate

PLANES = {"P1": "DE", "P2": "NDE"}


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [
        f"{urlsplit(page.url).path} {each['id']}: {node['html'][:150]}"
        for each in found
        if each["impact"] in ("serious", "critical")
        for node in each["nodes"][:3]
    ]


def enter(page, run):
    """By keyboard alone from the speed on, and with decimal commas where they cannot mark thousands."""
    for line, weight in enumerate(run["weights"]):
        expect(page.locator(f"[name=w{line}_plane]")).to_have_value(PLANES[weight["plane"]])
        page.fill(f"[name=w{line}_mass_g]", str(weight["mass_g"]))
        page.fill(f"[name=w{line}_angle_deg]", str(weight["angle_deg"]))
    page.fill("[name=rpm]", str(run["rpm"]))
    page.focus("[name=r0_amplitude]")
    for reading in run["readings"]:
        for name in ("amplitude", "phase_deg", "overall_rms"):
            page.keyboard.type(f"{reading[name]:.4f}".replace(".", ",") if name in reading else "")
            page.keyboard.press("Tab")
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_from_an_empty_server_to_the_mulchers_report(browser, new_data_folder, tmp_path):
    port, problems, loaded = free_port(), [], []
    server = Process(["balsvc", "serve", "--port", port], tmp_path / "log", env=clean_environment(new_data_folder()))
    with server, browser.new_context(timezone_id="Europe/Lisbon") as context:
        link = wait_for(lambda: re.search(r"http\S+key=\S+", server.output), "the link")[0].replace(
            "127.0.0.1", "localhost"
        )
        watch(context, problems)
        page = context.new_page()
        page.on("domcontentloaded", lambda _: loaded.append(urlsplit(page.url).path))
        page.goto(link)
        expect(page.get_by_label("Time zone")).to_have_value("Europe/Lisbon")
        for label, text in {"Your plant or company": "Farm service", "Username": "owner", "Password": PASSWORD}.items():
            page.get_by_label(label).fill(text)
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Balance a machine").click()
        page.get_by_label("Kind of machine").select_option(label="Mulcher, flail mower")
        expect(page.locator("[name=grade]")).to_have_value("16")
        expect(page.locator("input[type=radio]:checked")).to_have_count(0)
        page.get_by_label("Name or tag").fill("MULCHER-1")
        page.fill("[name=site]", "Workshop")
        page.select_option("[name=unit]", "mm/s")
        page.select_option("[name=detection]", "rms")
        for picture in ("Lag: tach to peak", "With rotation"):
            page.get_by_label(picture).check()
        page.get_by_role("button", name="Register it, and open the job").click()
        expect(page.locator("#run-form")).to_contain_text("Run 1, as found")
        expect(page.locator("[name=w0_mass_g]")).to_have_count(0)
        for run in mulcher()["runs"]:
            enter(page, run)
        expect(page.locator("#correction")).to_contain_text("174.5 g at 40.7°")
        enter(page, CHECK)
        page.get_by_role("button", name="Exactly these stay on").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Report", exact=True).click()
        assert "from zone D to zone A" in text_of(download.value.path().read_bytes())
        assert Http(port).send("GET", link.partition(str(port))[2])[0] == 404

    # Four pages and the report. The job's is loaded again after each of its four runs, and after closing.
    assert (len(set(loaded)) + 1, len(loaded) + 1 <= 10, problems) == (5, True, [])


@pytest.mark.long
def test_axe_finds_no_serious_fault_on_the_main_pages(page, manager):
    machine, open_job = populate(manager), manager.open(fan(trials(), tag="OPEN"))
    closed = Job.unscoped.filter(status="closed", photos__isnull=False).get().pk
    page.goto("/admin/login/")
    faults = serious_faults(page)
    sign_in(page, manager)
    for address in (
        *("", "find/?q=Zq", "jobs/job/new-machine/", "jobs/job/", "assets/machine/", "billing/invoice/add/"),
        *(f"jobs/job/{each}/change/" for each in (closed, manager.pk(Job, open_job))),
        f"assets/machine/{manager.pk(Machine, machine)}/change/",
    ):
        page.goto(f"/admin/{address}")
        faults += serious_faults(page)
    for address in ("/sign-in/second-factor/", "/field/"):
        page.goto(address)
        page.locator("h1").first.wait_for()
        faults += serious_faults(page)
    assert not faults, "\n".join(faults)
