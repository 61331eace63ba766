"""The field app's user, as the tests play them."""

import re

from playwright.sync_api import expect

from tests.browser.watching import watch
from tests.cast import PASSWORD
from tests.processes import wait_for

# A page that reloads can be online for a moment, whatever Playwright has been told. This holds from its first line on.
# On a network that hangs, requests arrive, and no answer ever does.
_NETWORK = """{
    const reach = fetch;
    window.fetch = (url, options) => {
        if (!`${url}`.includes("/api/")) return reach(url, options);
        if (localStorage.cutOff) return Promise.reject(new TypeError("Failed to fetch"));
        if (!localStorage.hanging) return reach(url, options);
        reach(url, { ...options, signal: null }).catch(() => {});
        return new Promise((_, reject) => options.signal.addEventListener("abort", reject));
    };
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
        self.taps = 0

    def open(self, offline=False):
        launcher, options = self.chromium
        if self.context:
            self.context.close()
        self.context = launcher.launch_persistent_context(
            self.folder, offline=offline, viewport={"width": 800, "height": 1280}, **options
        )
        watch(self.context, self.problems)
        self.context.add_init_script(_NETWORK)
        self.page = self.context.new_page()
        self.page.goto(f"{self.address}/field/")

    def sign_in(self, member):
        self.page.get_by_label("Username").fill(member.user.username)
        self.page.get_by_label("Password").fill(PASSWORD)
        self.page.get_by_role("button", name="Sign in").click()
        self.sees("Scan a label")

    def tap(self, name):
        self.taps += 1
        self.page.get_by_role("button", name=name).or_(self.page.get_by_role("link", name=name)).first.click()

    def type(self, name, text):
        self.taps += 1
        self.page.fill(f"[name='{name}'], [name^='{name}:']", str(text))

    def unfold(self, summary):
        fold = self.page.locator("details", has=self.page.locator("> summary", has_text=summary))
        if fold.get_attribute("open") is None:
            fold.locator("> summary").click()

    def sees(self, words):
        expect(self.page.locator("body")).to_contain_text(words)

    def is_at(self, title):
        expect(self.page.locator("h1")).to_have_text(title)

    def go_offline(self):
        self.page.wait_for_function("() => navigator.serviceWorker.controller")
        self.context.set_offline(True)
        self.lose_the_server()
        self.page.reload()

    def start_job(self, tag):
        self.tap(re.compile(f"^{tag}"))
        self.tap("Start a job")
        self.is_at("Run it as found")

    def start_job_offline(self, tag):
        self.page.get_by_role("link", name=re.compile(f"^{tag}")).wait_for()
        self.go_offline()
        self.start_job(tag)

    def type_readings(self, entry):
        self.type("rpm", str(entry["rpm"]).replace(".", ","))
        for index, reading in enumerate(entry["readings"]):
            self.type(f"size{index}", f"{reading['amplitude']:.4f}".replace(".", ","))
            if "phase_deg" in reading:
                self.type(f"phase{index}", f"{reading['phase_deg']:.2f}")

    def save(self, entry):
        self.type_readings(entry)
        self.tap("Save the run")
        self.sees("The runs so far")

    def record(self, entry):
        """Start the machine with the weights as they are shown."""
        self.tap("everyone is clear")
        self.save(entry)

    def record_with_own_trial(self, entry):
        (trial,) = entry["weights"]
        self.tap("Fit the trial weight")
        self.tap(re.compile("Something differs|Enter the trial weight"))
        self.type("mass0", trial["mass_g"])
        self.type("angle0", trial["angle_deg"])
        self.insist("everyone is clear", until="Readings of run")
        self.save(entry)

    def insist(self, button, until):
        """Press a button, and once more if the app asks."""
        self.tap(button)
        asked = self.page.get_by_text("press the button again")
        asked.or_(self.page.get_by_role("heading", name=until)).wait_for()
        if asked.count():
            self.tap(button)

    def shown(self, *kinds):
        """Return the pieces that the planes' lists name, as a technician reads them."""
        self.page.locator(".plane").first.wait_for()
        return [
            {
                "plane": plane.locator("h2").inner_text().split()[1].strip(","),
                "mass_g": float(mass),
                "angle_deg": float(at),
            }
            for plane in self.page.locator(".plane").all()
            for line in plane.locator(", ".join(f"li.{kind}" for kind in kinds)).all_inner_texts()
            for mass, at in re.findall(r"([\d.]+) g at ([\d.]+)°", line)
        ]

    def hang(self):
        self.page.evaluate("localStorage.hanging = true")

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
        self.page.evaluate("localStorage.clear()")
        self.context.set_offline(False)
        self.page.locator("#unsent").click()
        self.tap("Sync now")

    def send_all(self):
        self.go_online()
        self.sees("Everything is sent")

    def open_job(self, tag):
        self.tap("Machines")
        self.tap(f"Job on {tag}")
