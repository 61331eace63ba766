"""The field app's user, as the tests play them."""

import re

from playwright.sync_api import expect

from tests.browser.conftest import watch
from tests.cast import PASSWORD
from tests.processes import wait_for

# A page that reloads can be online for a moment, whatever Playwright has been told. This holds from its first line on.
_CUT_OFF = """{
    const reach = fetch;
    const lost = (url) => localStorage.cutOff && `${url}`.includes("/api/");
    window.fetch = (url, options) => lost(url) ? Promise.reject(new TypeError("Failed to fetch")) : reach(url, options);
}"""
_UPDATE = """async () => {
    const worker = await navigator.serviceWorker.ready;
    await worker.update();
    return !worker.installing;
}"""


class Tablet:
    """A browser with a profile of its own, so that it can be closed and opened again."""

    def __init__(self, chromium, folder, address):
        self.chromium, self.folder, self.address, self.problems, self.context = chromium, folder, address, [], None

    def open(self, offline=False):
        launcher, options = self.chromium
        if self.context:
            self.context.close()
        self.context = launcher.launch_persistent_context(
            self.folder, offline=offline, viewport={"width": 800, "height": 1280}, **options
        )
        watch(self.context, self.problems)
        self.context.add_init_script(_CUT_OFF)
        self.page = self.context.new_page()
        self.page.goto(f"{self.address}/field/")

    def sign_in(self, member):
        self.page.get_by_label("Username").fill(member.user.username)
        self.page.get_by_label("Password").fill(PASSWORD)
        self.page.get_by_role("button", name="Sign in").click()
        self.sees("Scan a label")

    def tap(self, name):
        self.page.get_by_role("button", name=name).or_(self.page.get_by_role("link", name=name)).first.click()

    def sees(self, words):
        expect(self.page.locator("body")).to_contain_text(words)

    def start_job_offline(self, tag):
        self.page.get_by_role("link", name=re.compile(f"^{tag}")).click()
        self.page.evaluate("navigator.serviceWorker.ready")
        self.page.wait_for_function("navigator.serviceWorker.controller")
        self.context.set_offline(True)
        self.lose_the_server()
        self.page.reload()
        self.tap("Start a job")
        self.sees("Check the setup")

    def answer_weights(self, other=None):
        self.sees("What is really on the rotor?")
        for label in ("Taken off", "On the rotor"):
            for choice in self.page.get_by_label(label, exact=True).all():
                choice.check()
        if other:
            if not self.page.locator("[name=mass0]").count():
                self.tap("Another weight")
                self.page.select_option("[name=plane0]", other["plane"])
            self.page.fill("[name=mass0]", str(other["mass_g"]))
            self.page.fill("[name=angle0]", str(other["angle_deg"]))
        self.page.get_by_label("All weights are secure").check()
        self.tap("Start the machine")

    def type_readings(self, entry):
        self.page.fill("[name=rpm]", str(entry["rpm"]).replace(".", ","))
        for index, reading in enumerate(entry["readings"]):
            self.page.fill(f"[name=size{index}]", f"{reading['amplitude']:.4f}".replace(".", ","))
            self.page.fill(f"[name=phase{index}]", f"{reading['phase_deg']:.2f}")

    def record(self, entry, other=None):
        self.answer_weights(other)
        self.type_readings(entry)
        self.tap("Save the run")
        self.sees("The runs so far")

    def lose_the_server(self):
        self.page.evaluate("localStorage.cutOff = true")

    def versions(self):
        return set(self.page.evaluate("caches.keys()"))

    def update_from(self, versions):
        """Let the app fetch its next version, put the tablet away, and take it up again."""
        wait_for(lambda: self.page.evaluate(_UPDATE) and self.versions() - versions, "the app's next version")
        self.open()
        wait_for(lambda: not versions & self.versions(), "the next version to take over")
        self.page.reload()

    def go_online(self):
        self.page.evaluate("delete localStorage.cutOff")
        self.context.set_offline(False)
        self.page.locator("#unsent").click()
        self.tap("Sync now")
