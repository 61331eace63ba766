"""Loose rotors, a balancing machine's readout, residual tests and certificates, through the API."""

import io
import json
from uuid import uuid4

import numpy as np
import pytest
from django.core.management import call_command
from pypdf import PdfReader

from tests.billing.conftest import RATES, issued
from tests.sheets import ROOT, UNBALANCE, codes, fan, net, run, trials, vector

ROTOR = {"serial_number": "SN-7", "mass_kg": 120, "service_rpm": 1500, "grade": 6.3}  # 2406 g·mm in each plane
STAND = {"unit": "g.mm", "shows": "heavy_spot", "weight_angles": "against_rotation"}


def readout(*planes, **fields):
    readings = [
        {"point": name, "amplitude": abs(each)}
        | ({"phase_deg": np.degrees(np.angle(each))} if type(each) is complex else {})
        for name, each in zip("LR", planes, strict=True)
    ]
    return {"rpm": 600, "weights": [], "readings": readings, **fields}


def loose(*runs, unit="g.mm", rotor=None, **fields):
    planes = [{"name": "L"}, {"name": "R"}]
    return {"rotor": ROTOR | (rotor or {}), "planes": planes, "readout": {"unit": unit}, "runs": runs, **fields}


def round_the_plane(unbalance, plane="L", trial=3600, **fields):
    readings = [round(abs(unbalance + vector(trial, angle)) / 100, 2) for angle in range(0, 360, 60)]
    return {"plane": plane, "trial_gmm": trial, "readings": readings, **fields}


def pages(member, job, name="certificate/"):
    return [
        " ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(member.get(f"jobs/{job}/{name}"))).pages
    ]


@pytest.mark.parametrize(
    ("after", "options", "status"),
    [
        ((2000, 900), {}, "passed"),
        ((2400, 900), {}, "borderline"),
        ((900, 2700), {}, "failed"),
        ((3, 1), {"unit": "oz.in"}, "passed"),  # 2160 g·mm
        ((4, 1), {"unit": "oz.in"}, "failed"),
        ((230, 100), {"rotor": {"tolerance_rule": "api_617"}}, "passed"),  # 6350 × 60 / 1500 is 254
        ((300, 100), {"rotor": {"tolerance_rule": "api_617"}}, "failed"),
        ((5, 5), {"rotor": {"service_rpm": None}}, "unverified"),
    ],
)
def test_a_readout_is_judged_at_the_service_speed(technician, after, options, status):
    result = technician.correction(technician.open(loose(readout(9000, 7000), readout(*after), **options)))
    assert (result["verdict"]["status"], result["run_kinds"], codes(result)) == (status, ["as_found", "check"], [])
    assert (result["next"]["action"] == "done") == (status in ("passed", "borderline"))


def test_an_overhung_rotors_readout_is_judged_at_its_bearings(engineer):
    def status(*after):
        sheet = loose(readout(*after), rotor={"bearing_span_mm": 400, "cm_position_mm": 580})
        sheet["planes"] = [{"name": "L", "position_mm": 520}, {"name": "R", "position_mm": 640}]
        return engineer.post("solve/", sheet)["verdict"]["status"]

    # Bearing B carries 1.3 and 1.6 of the planes' unbalances, and is allowed 1.3 × 4813.
    found = [status(2600 + 0j, -2000 + 0j), status(2600 + 0j, 2600 + 0j), status(2600, 2600), status(500, 500)]
    assert found == ["passed", "failed", "unverified", "passed"]


@pytest.mark.parametrize(("shows", "sign"), [("heavy_spot", -1), ("where_to_add", 1)])
@pytest.mark.parametrize("angles", ["against_rotation", "with_rotation"])
def test_weights_are_advised_where_the_readout_says_what_its_angles_mean(engineer, shows, sign, angles):
    found = np.array([vector(9000, 40), vector(7000, 250)])
    sheet = loose(readout(*map(complex, found)), readout=STAND | {"shows": shows, "weight_angles": angles})
    sheet["planes"] = [each | {"radius_mm": 200} for each in sheet["planes"]]
    np.testing.assert_allclose(net(engineer.post("solve/", sheet)["next"]["weights"], "LR"), sign * found / 200, 0.01)


def test_a_loose_rotor_needs_no_machine_and_keeps_its_history_when_it_gets_one(engineer, technician):
    sheet = fan([*trials(), run(-UNBALANCE)], machine=None)
    sheet["rotor"] |= {"serial_number": "SN-7", "key_convention": "half_key"}
    first = technician.get(f"jobs/{technician.finish(sheet)}/")
    assert (first["machine"], first["tag"], first["verdict"], first["outcome"]) == (None, "SN-7", "passed", "balanced")
    assert [engineer.all(each) for each in ("machines/", "sites/", "setups/", "coefficient-sets/", "jobs/")] == [[]] * 5
    assert technician.post("sync/", {"items": []})["changes"] == []

    site = engineer.create("sites/", {"name": "Kiln line"})["id"]
    engineer.patch(
        f"rotors/{first['rotor']}/", {"machine": engineer.create("machines/", {"site": site, "tag": "FAN-1"})["id"]}
    )
    in_place = engineer.open(fan([run()]))
    assert engineer.correction(in_place)["next"]["action"] == "trial"
    assert len(engineer.get(f"jobs/{in_place}/sheet/")["ledger"]) == 2
    technician.open({"rotor": {"serial_number": "sn-7"}, "readout": {"unit": "g.mm"}})
    engineer.open({"machine": fan()["machine"], "readout": {"unit": "oz.in"}})
    assert (len(engineer.all(f"jobs/?shop=include&rotor={first['rotor']}")), len(engineer.all("rotors/"))) == (4, 1)


def test_two_customers_may_each_have_a_serial_number(engineer):
    for customer in ("Mill", "Quarry"):
        engineer.open(loose(rotor={"customer": customer}))
    assert engineer.refusal("jobs/", loose())[0] == "rotor.customer"
    assert engineer.refusal("jobs/", loose(rotor={"customer": "mill", "mass_kg": 12}), 409)[0] == "rotor.mass_kg"


@pytest.mark.parametrize(
    ("sheet", "field"),
    [
        (loose(rotor={"serial_number": None}), "machine"),
        (loose(readout=None), "setup"),
        (loose(setup=fan()["setup"]), "setup"),
        (loose(readout={"unit": "g.mm", "shows": "heavy_spot"}), "readout.weight_angles"),
        (loose(readout(1, 1, weights=[{"plane": "L", "mass_g": 1, "angle_deg": 0}])), "runs.0.weights"),
        (loose(readout(1, 1), readout(1, 1, index_deg=180)), "runs.0.readings.0.phase_deg"),
        (loose(residual_tests=[round_the_plane(5, "Middle")]), "residual_tests.0.plane"),
    ],
)
def test_a_faulty_shop_job_is_refused_whole(engineer, sheet, field):
    assert engineer.refusal("jobs/", sheet)[0] == field
    assert engineer.all("rotors/") == []


def on_the_arbor(serial, rotor, *indexes, arbor=1500j, mass_kg=120):
    runs = [readout(*[complex(arbor + rotor * vector(1, each))] * 2, index_deg=each) for each in indexes]
    return loose(*runs, rotor={"serial_number": serial, "mass_kg": mass_kg}, tooling={"name": "Arbor 3"})


def test_an_arbors_error_is_kept_for_the_next_rotor(engineer):
    first = engineer.open(on_the_arbor("A", 900, 0))
    assert codes(engineer.correction(first)) == ["tooling_not_measured"]
    engineer.post(f"jobs/{first}/runs/", on_the_arbor("A", 900, 180)["runs"][0], 201)
    engineer.post(f"jobs/{first}/close/")

    result = engineer.correction(second := engineer.open(on_the_arbor("B", -3000j, 0)))  # the display shows 1500
    assert (result["tooling"]["source"], result["verdict"]["status"]) == ("stored", "failed")
    assert result["verdict"]["readout"][0]["residual_gmm"] == pytest.approx(3000)
    assert engineer.post("solve/", engineer.get(f"jobs/{second}/sheet/")) == result

    heavier = engineer.correction(engineer.open(on_the_arbor("C", 100, 0, mass_kg=240)))
    assert (heavier["tooling"], "25 µm off centre" in heavier["findings"][0]["message"]) == (None, True)
    assert "tooling_changed" in codes(engineer.correction(engineer.open(on_the_arbor("D", 900, 0, 180, arbor=-900))))

    (arbor,) = engineer.all("tooling/")
    engineer.patch(f"tooling/{arbor['id']}/", {"reworked_at": engineer.get(f"jobs/{second}/")["opened_at"]})
    assert engineer.correction(engineer.open(on_the_arbor("E", 100, 0)))["tooling"] is None


def test_an_abandoned_job_lends_no_figure_and_gets_no_certificate(engineer):
    job = engineer.open(on_the_arbor("A", 900, 0, 180))
    engineer.post(f"jobs/{job}/close/", {"outcome": "abandoned"})
    assert "not certified" in pages(engineer, job)[0]
    assert engineer.correction(engineer.open(on_the_arbor("B", 100, 0)))["tooling"] is None


def test_a_rotor_may_come_back_with_another_key(engineer):
    engineer.finish(loose(readout(900, 700), rotor={"key_convention": "half_key"}))
    assert "full key" in pages(engineer, engineer.open(loose(readout(9, 7), rotor={"key_convention": "full_key"})))[0]


def test_a_voided_index_run_takes_the_arbors_error_with_it(engineer):
    first = engineer.finish(on_the_arbor("A", 900, 0, 180))
    engineer.post(f"runs/{engineer.get(f'jobs/{first}/runs/')[1]['id']}/void/", {"reason": "It was not seated."})
    assert engineer.correction(engineer.open(on_the_arbor("B", 900, 0)))["tooling"] is None


def test_a_failed_residual_test_overrules_the_readout_until_it_is_voided(technician):
    job = technician.open(loose(readout(9000, 7000), readout(500, 500)))
    test = round_the_plane(3000j, id=str(uuid4()))
    for status in (201, 200):
        technician.post(f"jobs/{job}/residual-tests/", test, status)
    assert technician.refusal(f"jobs/{job}/residual-tests/", test | {"trial_gmm": 1}, 409)[0] == "id"
    result = technician.correction(job)
    assert (result["verdict"]["status"], result["next"]["action"]) == ("failed", "inspect")
    assert "NOT within tolerance" in pages(technician, job)[0]

    technician.post(f"jobs/{job}/void-residual-test/", {"test": test["id"], "reason": "The trial was 1200 g·mm."})
    assert technician.correction(job)["verdict"]["status"] == "passed"
    assert technician.get(f"jobs/{job}/sheet/")["residual_tests"][0]["void"] == "The trial was 1200 g·mm."


@pytest.mark.parametrize(
    ("last", "fields", "status"),
    [
        (500, {}, "passed"),
        (9000, {}, "unverified"),  # 3600² / 9000 is 1440, which looks like a pass
        (9000, {"phase_followed": False}, "failed"),
        (500, {"readings": [36, 36, 3.6, 36, 36, 36]}, "unverified"),
    ],
)
def test_a_stored_test_passes_only_where_a_false_pass_is_ruled_out(engineer, last, fields, status):
    job = engineer.open(loose(readout(last, 500), residual_tests=[round_the_plane(last) | fields]))
    assert engineer.correction(job)["residual_tests"][0]["status"] == status


def test_a_test_of_the_rotor_as_it_was_is_not_on_the_certificate(engineer):
    job = engineer.open(loose(readout(3000, 500), residual_tests=[round_the_plane(3000)]))
    engineer.post(f"jobs/{job}/runs/", readout(300, 500), 201)
    assert [each["current"] for each in engineer.correction(job)["residual_tests"]] == [False]
    assert ("Residual test" in pages(engineer, job)[0], "outdated" in pages(engineer, job, "report/")[0]) == (
        False,
        True,
    )


def test_the_certificate_is_one_page_and_is_kept_as_it_was_issued(engineer):
    engineer.create("instruments/", {"model": "Stand 20", "serial_number": "H-1", "calibration_due": "2099-01-31"})
    used = {"instrument": {"serial_number": "H-1"}}
    rotor = {"customer": "#Mill & Co", "key_convention": "half_key", "name": "Impeller"}
    runs = readout(9000, 7000, **used), readout(1234, 567, **used)
    job = engineer.finish(loose(*runs, rotor=rotor, residual_tests=[round_the_plane(1234)]))
    (page,) = pages(engineer, job)
    for words in (
        *("Balancing certificate", "Within tolerance", "#Mill & Co", "Impeller", "SN-7", "G6.3", "half key"),
        *("Service speed 1500 rpm", "Balancing speed 600 rpm", "L 9000 g·mm 1234 g·mm 2406 g·mm", "Residual test"),
        *("Stand 20 H-1", "2099-01-31", "engineer-works", "revision 1"),
    ):
        assert words in page
    engineer.post(f"runs/{engineer.get(f'jobs/{job}/runs/')[1]['id']}/void/", {"reason": "Another rotor's."})
    assert pages(engineer, job, "certificate/?revision=1") == [page]
    assert "not certified" in pages(engineer, job)[0]


def test_a_certificate_says_what_was_not_measured_and_stays_one_page(engineer):
    (page,) = pages(engineer, engineer.finish(fan(trials()), weights_left_on=run(-UNBALANCE)["weights"]))
    assert all(words in page for words in ("not certified", "Not verified", "Key not recorded", "P1 9763 g·mm not"))
    names = [f"Stage {number}" for number in range(32)]
    readings = [{"point": name, "amplitude": 5} for name in names]
    tests = [round_the_plane(5, name, 200) for name in names]
    many = loose({"weights": [], "readings": readings}, planes=[{"name": n} for n in names], residual_tests=tests)
    (page,) = pages(engineer, engineer.finish(many))
    assert "Checked by" in page


def test_a_shop_job_is_billed_to_the_rotors_owner_with_no_call_out(manager):
    manager.patch(f"organizations/{manager.all('organizations/')[0]['id']}/", {"bills": True})
    manager.create("rate-cards/", RATES)
    unowned = manager.finish(loose(readout(9000, 7000), readout(900, 700)))
    assert manager.all("unbilled-jobs/?shop=include") == []
    assert manager.refusal("invoices/", {"jobs": [unowned]}, 409)[1] == "The rotor SN-7 has no customer."
    manager.open(loose(rotor={"customer": "Mill"}))
    assert [len(manager.all(f"unbilled-jobs/{query}")) for query in ("", "?shop=only")] == [0, 1]
    assert "SN-7, Shop" in manager.page("billing/invoice/add/")
    lines = [each["description"] for each in issued(manager, unowned)["lines"]]
    assert (lines[0].startswith("SN-7: balancing"), any("Call-out" in each for each in lines)) == (True, False)


def test_shop_jobs_are_exported_and_imported_whole(engineer, outsider):
    sheet = on_the_arbor("A", 900, 0, 180) | {"residual_tests": [round_the_plane(900)]}
    job = engineer.finish(sheet | {"rotor": sheet["rotor"] | {"customer": "Mill", "key_convention": "no_key"}})
    for kind, content in (("register", engineer.get("exports/register/")), ("sheets", engineer.get("exports/sheets/"))):
        row = outsider.upload("imports/", [content if kind == "register" else json.dumps(content).encode()], kind=kind)
        outsider.post(f"imports/{row['id']}/store/")
    assert outsider.correction(job) == engineer.correction(job)
    assert [each["key_convention"] for each in outsider.all("rotors/")] == ["no_key"]


def test_places_are_read_by_the_registers_planes(engineer):
    sheet = fan(plane={"holes": 12, "viewed_from": "non_drive_end"})
    sheet["rotor"]["rotation"] = "clockwise"
    engineer.finish(sheet)
    first = run() | {"id": str(uuid4()), "weights": [{"plane": "P1", "mass_g": 40, "at": "3:00"}]}
    job = engineer.open({"machine": sheet["machine"], "runs": [run(), first]})
    second = run() | {"weights": [{"set": "couple", "mass_g": 40, "at": "blade 2"}]}
    assert [each["angle_deg"] for each in engineer.create(f"jobs/{job}/runs/", second)["weights"]] == [30, 210]
    assert engineer.post(f"jobs/{job}/runs/", first)["weights"][0]["angle_deg"] == 90
    closed = engineer.post(f"jobs/{job}/close/", {"weights_left_on": [{"plane": "P1", "mass_g": 9, "at": "trial+15"}]})
    assert closed["weights_left_on"][0]["angle_deg"] == 105


def test_procedures_are_given_to_an_open_job(engineer):
    job = engineer.open(fan([run()]))
    engineer.patch(f"jobs/{job}/", {"weight_sets": [{"name": "couple"}], "point_pairs": [["S1", "S2"]]})
    result = engineer.correction(job)
    assert (abs(net(result["next"]["weights"]).sum()), len(result["static_and_couple"])) == (pytest.approx(0), 1)
    assert engineer.refusal(f"jobs/{job}/", {"angles_as": "clock"}, method="PATCH")[0] == "angles_as"
    assert all(words in " ".join(pages(engineer, job, "report/")) for words in ("Weight sets", "Static and couple"))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("indexed-impeller", "as if the rotor sat 6 µm off centre"),
        ("couple-pair", "Fit 387 g at 278° in plane P1 and 387 g at 98°"),
        ("hot-and-cold", "they leave 2 in cold and 2 in hot"),
        ("propeller", "Fit 20 g at 0° in plane Spinner (hole 1, 12:00 o'clock), 11.1 g"),
    ],
)
def test_the_manuals_examples_print_what_it_says(name, words):
    call_command("solve", str(ROOT / f"examples/{name}.json"), stdout=(printed := io.StringIO()))
    assert words in " ".join(printed.getvalue().split())
