"""Real Chromium. Every test fails on a console error, or a request to another host."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.tablet import Tablet
from tests.browser.watching import watch
from tests.cast import PASSWORD

# The first has no window of its own to draw, and starts in a third of the time.
PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
FLAGS += ["--disable-gpu", "--disable-software-rasterizer"]  # an emulated graphics card is slower than none

expect.set_options(timeout=30_000)


def launch_options():
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        pytest.skip("needs Chromium on the PATH")
    return {"executable_path": program, "args": FLAGS}


@pytest.fixture(scope="package")
def chromium():
    options = launch_options()
    with sync_playwright() as playwright:
        yield playwright.chromium, options


@pytest.fixture(scope="package")
def browser(chromium):
    launcher, options = chromium
    with launcher.launch(**options) as launched:
        yield launched


@pytest.fixture
def page(browser, live_server, transactional_db):
    problems = []
    with browser.new_context(base_url=live_server.url) as context:
        watch(context, problems)
        yield context.new_page()
    assert problems == []


def sign_in(page, member):
    page.goto("/admin/")
    page.get_by_label("Username").fill(member.user.username)
    page.get_by_label("Password").first.fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url(lambda url: "login" not in url)


@pytest.fixture
def tablet(chromium, tmp_path, live_server, transactional_db):
    device = Tablet(chromium, tmp_path / "profile", live_server.url)
    device.open()
    yield device
    device.context.close()
    assert [each for each in device.problems if "Failed to load resource" not in each] == []
