"""Shop and specialist work at a desk."""

import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser.conftest import sign_in
from tests.sheets import FAN, UNBALANCE, fan, vector

pytestmark = pytest.mark.long


def fill(page, **fields):
    for name, value in fields.items():
        field = page.locator(f"[name={name}]")
        if field.evaluate("each => each.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(str(value))


def press(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name, exact=True)).first.click()


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return [
        " ".join(each.extract_text().split())
        for each in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
    ]


def add_run(page, vectors, by="Add a run", **fields):
    press(page, by)
    for row, each in enumerate(vectors):
        fields |= {f"r{row}_amplitude": f"{abs(each):.5g}", f"r{row}_phase_deg": f"{np.degrees(np.angle(each)):.1f}"}
    fill(page, **fields)
    press(page, "Add the run")


def test_a_loose_rotor_from_indexing_to_its_certificate(page, engineer, technician):
    arbor, rotor = np.array([vector(60, 200), vector(45, 190)]), np.array([vector(400, 30), vector(300, 250)])
    engineer.create("tooling/", {"name": "Arbor 3"})
    engineer.create("customers/", {"name": "Mill"})
    engineer.create("instruments/", {"model": "Stand 20", "serial_number": "H-1", "calibration_due": "2099-01-31"})
    sign_in(page, technician)
    page.goto("/admin/jobs/job/add/")
    press(page, "On a loose rotor in the shop")
    fill(page, serial_number="P-4471", customer="Mill", mass_kg=20, service_rpm=2950, grade="G2.5")
    fill(page, key_convention="Half key", plane_names="Left, Right", radius_mm=100, tooling="Arbor 3")
    fill(page, measured_with="A balancing machine, in g·mm", shows="The heavy spot, where to remove")
    press(page, "Open a shop job")
    expect(page.locator("form.b-card")).to_contain_text("Say which way its angles count")
    fill(page, weight_angles="Against rotation")
    press(page, "Open a shop job")

    stand = {"rpm": 900, "instrument": "Stand 20 H-1"}
    add_run(page, arbor + rotor, **stand)
    expect(page.locator("#findings")).to_contain_text("The error of Arbor 3 is not known")
    add_run(page, arbor - rotor, by="Index", **stand)
    expect(page.locator("#next")).to_contain_text("Fit 4 g at 210° in plane Left and 3 g at 70° in plane Right")
    expect(page.locator("body")).to_contain_text("5.2 µm")  # |60∠200 + 45∠190| / 20 kg

    left = np.array([vector(30, 90), vector(20, 10)])
    add_run(page, arbor - left, **stand)
    expect(page.locator("#verdict")).to_contain_text("passed")
    for plane, each in zip(("Left", "Right"), left - arbor, strict=True):  # the arbor, seen from the turned rotor
        press(page, "Residual test")
        readings = " ".join(f"{abs(each + vector(120, angle)):.1f}" for angle in range(0, 360, 60))
        fill(page, plane=plane, trial_gmm=120, readings=readings, phase_followed="Yes")
        press(page, "Add the residual test")
    expect(page.locator("#tests")).to_contain_text(re.compile(r"30\S* g·mm at 90°"))
    expect(page.locator("#tests svg")).to_have_count(2)

    press(page, "Close")
    press(page, "Close the job")
    (text,) = downloaded(page, "Certificate")
    for words in ("Within tolerance", "P-4471", "half key", "900 rpm", "Arbor 3", "Stand 20 H-1", "technician-works"):
        assert words in text
    assert re.search(r"Left 400 g·mm 30\S* g·mm at 90° 80.9 g·mm", text)  # 2.5 mm/s over 308.9 rad/s, on 10 kg
    press(page, "Arbor 3")
    expect(page.locator("#errors")).to_contain_text("5.23 µm")


def test_a_couple_is_tried_cold_and_given_by_the_clock(page, engineer):
    sheet = fan()
    sheet["rotor"]["rotation"] = "counterclockwise"
    engineer.open(sheet)
    sign_in(page, engineer)
    page.goto("/admin/jobs/job/")
    page.get_by_role("link", name="FAN-1, job").click()
    press(page, "Procedures")
    fill(page, conditions="cold, hot", weight_sets="pair: P1 1; P2 minus 1", point_pairs="S1, S2")
    press(page, "Save the procedures")
    expect(page.locator("form.b-card")).to_contain_text("There is no plane 'P2 minus'")
    fill(page, weight_sets="pair: P1 1; P2 -1", angles_as="By the clock")
    press(page, "Save the procedures")

    unbalance = UNBALANCE[0] * np.array([1, -1])
    add_run(page, [*FAN @ (0.8 * unbalance), *FAN @ (1.2 * unbalance)], rpm=1480)
    expect(page.locator("#next")).to_contain_text("Try the set pair")
    trial = {"w0_plane": "The set pair", "w0_mass_g": 30, "w0_angle_deg": "3:00", "w1_mass_g": "", "w1_angle_deg": ""}
    add_run(page, FAN @ (0.8 * unbalance + np.array([30j, -30j])), rpm=1480, **trial)
    expect(page.locator("#next")).to_contain_text("at 140° in plane P1 (4:40 o'clock)")
    for heading in ("Weight sets", "Thermal or load vector", "Static and couple parts"):
        expect(page.get_by_role("heading", name=heading)).to_be_visible()


def test_blades_from_a_file_are_ordered_and_printed(page, viewer):
    masses = [1000, 1012, 995, 1007, 989, 1003, 1018, 992]
    content = "\n".join(["Blade,Mass (g)", *(f"B_{number},{mass}" for number, mass in enumerate(masses))])
    sign_in(page, viewer)
    page.goto("/admin/calculators/blade-order/")
    page.set_input_files("[name=file]", {"name": "blades.csv", "mimeType": "text/csv", "buffer": content.encode()})
    press(page, "Calculate")
    expect(page.locator("#answer")).to_contain_text("1.08")
    (text,) = downloaded(page, "Print the fitting list")
    assert all(words in text for words in ("1.08 g", "B_6 1018 g"))
