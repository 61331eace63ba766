import pytest

from tests.sheets import fan, trials


def test_a_machine_registered_by_hand_can_be_balanced_by_its_tag(engineer, technician):
    customer = engineer.create("customers/", {"name": "Cement works"})
    site = engineer.create("sites/", {"name": "Kiln line", "customer": customer["id"], "time_zone": "Europe/Berlin"})
    machine = engineer.create("machines/", {"tag": "FAN-1", "site": site["id"]})
    rotor = engineer.create("rotors/", {"machine": machine["id"], "mass_kg": 80, "grade": 6.3, "rotation": "clockwise"})
    conventions = {name: value for name, value in fan()["setup"].items() if name != "points"}
    setup = engineer.create("setups/", {"machine": machine["id"], **conventions})
    for number in "12":
        engineer.create("planes/", {"rotor": rotor["id"], "name": f"P{number}", "radius_mm": 250, "holes": 12})
        engineer.create("points/", {"setup": setup["id"], "name": f"S{number}", "direction": "horizontal"})
    job = technician.open({"machine": {"tag": "fan-1", "site": "kiln line"}, "runs": trials()})
    assert all(each["placements"][0]["hole"] for each in technician.correction(job)["corrections"])


def test_the_standard_grades_are_there(viewer):
    values = sorted(each["value"] for each in viewer.all("grades/"))
    assert values == [0.4, 1, 2.5, 6.3, 16, 40, 100, 250, 630, 1600, 4000]


def test_a_technician_cannot_add_to_the_register_through_a_sheet(technician):
    assert "engineer" in technician.refusal("jobs/", fan(), 403)[1]
    assert technician.all("sites/") == []


def test_equal_parts_are_reused_and_a_differing_setup_is_a_new_one(engineer):
    other = fan()
    other["setup"]["unit"] = "um"
    for sheet in (fan(), fan(), other):
        engineer.open(sheet)
    assert [len(engineer.all(f"{route}/")) for route in ("machines", "rotors", "setups")] == [1, 1, 2]
    assert engineer.refusal("jobs/", {"machine": fan()["machine"]})[0] == "setup.name"


@pytest.mark.parametrize(
    ("sheet", "field"),
    [(fan(rotor={"mass_kg": 90}), "rotor.mass_kg"), (fan(plane={"radius_mm": 300}), "planes.0.radius_mm")],
)
def test_a_differing_rotor_is_a_conflict_that_names_the_field(engineer, sheet, field):
    engineer.open(fan())
    assert engineer.refusal("jobs/", sheet, 409)[0] == field


def test_a_machine_may_have_several_rotors(engineer):
    for name in ("Impeller", "Pulley"):
        engineer.open(fan(rotor={"name": name}))
    assert engineer.refusal("jobs/", {"machine": fan()["machine"]})[0] == "rotor.name"
    job = engineer.open({"machine": fan()["machine"], "rotor": {"name": "Pulley"}})
    assert engineer.get(f"jobs/{job}/sheet/")["rotor"]["name"] == "Pulley"


def test_editing_the_register_has_a_history_and_leaves_the_past_alone(engineer):
    job = engineer.create("jobs/", fan(trials()))
    engineer.patch(f"rotors/{job['rotor']}/", {"mass_kg": 95})
    latest = engineer.get(f"rotors/{job['rotor']}/history/")[0]
    assert (latest["by"], latest["changes"]) == ("engineer-works", {"mass_kg": {"old": 80, "new": 95}})
    assert engineer.get(f"jobs/{job['id']}/sheet/")["rotor"]["mass_kg"] == 80


def test_a_record_in_use_cannot_be_deleted(engineer):
    job = engineer.create("jobs/", fan())
    assert "jobs" in engineer.refusal(f"machines/{job['machine']}/", status=409, method="DELETE")[1]


@pytest.mark.parametrize("change", [{"mass_kg": -1}, {"mass_kg": "NaN"}, {"grade": 7}, {"mass": 1}, {"name": "a\nb"}])
def test_bad_values_are_named(engineer, change):
    rotor = engineer.create("jobs/", fan())["rotor"]
    assert engineer.refusal(f"rotors/{rotor}/", change, method="PATCH")[0] == next(iter(change))


def test_a_record_cannot_point_into_another_organization(engineer, outsider):
    theirs = outsider.create("sites/", {"name": "Theirs"})
    assert engineer.refusal("machines/", {"tag": "X", "site": theirs["id"]})[0] == "site"
