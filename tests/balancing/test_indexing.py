"""A rotor that is turned on its tooling: each reading is T + R·e^(iθ)."""

import numpy as np
import pytest

from tests.sheets import FAN, UNBALANCE, codes, fan, readings_of, solved, totals, vector, weights_of

TOOLING = np.array([3 - 2j, 1 + 4j])


def indexed(grams, degrees, way=1):
    vibration = TOOLING + FAN @ (UNBALANCE + np.array(grams)) * vector(1, degrees)
    weights = weights_of(np.conj(grams) if way < 0 else grams)
    return {"rpm": 1480, "index_deg": way * degrees, "weights": weights, "readings": readings_of(vibration)}


@pytest.mark.parametrize("degrees", [180, 90, 45])
@pytest.mark.parametrize(("angles", "way"), [("against_rotation", 1), ("with_rotation", -1)])
def test_the_correction_is_the_rotors_alone(degrees, angles, way):
    steps = [((0, 0), 0), ((0, 0), degrees), ((40j, 0), degrees), ((0, 40), 0)]
    sheet = fan([indexed(grams, turn, way) for grams, turn in steps])
    sheet["setup"]["weight_angles"] = angles
    result = solved(sheet)
    np.testing.assert_allclose(totals(result), -UNBALANCE if way > 0 else -UNBALANCE.conj(), rtol=1e-6)
    assert (result["next"]["action"], codes(result)) == ("correct", ["tooling_error", "tooling_large"])


@pytest.mark.parametrize("second", [((40, 0), 180), ((0, 0), 5)])
def test_no_weights_are_given_while_tooling_and_rotor_cannot_be_told_apart(second):
    result = solved(fan([indexed((0, 0), 0), indexed(*second), indexed((0, 40), 0)]))
    assert (result["next"]["action"], result["corrections"], codes(result)) == ("measure", [], ["tooling_unknown"])


def test_a_job_keeps_its_indexes(engineer):
    job = engineer.finish(fan([indexed((0, 0), 0), indexed((40, 0), 180)]))
    assert [each["index_deg"] for each in engineer.get(f"jobs/{job}/sheet/")["runs"]] == [0, 180]
    assert engineer.get(f"jobs/{job}/report/").startswith(b"%PDF")


def on_the_stand(*readouts, mass_kg=10, **fields):
    """One plane on a balancing machine. Each readout is its size, angle and index."""
    runs = [
        {"weights": [], "index_deg": index, "readings": [{"point": "P", "amplitude": size, "phase_deg": angle}]}
        for size, angle, index in readouts
    ]
    rotor = {"mass_kg": mass_kg, "service_rpm": 3000, "grade": 2.5}
    return {"rotor": rotor, "planes": [{"name": "P"}], "readout": {"unit": "g.mm"}, "runs": runs, **fields}


def shown(rotor, tooling, index):
    value = tooling + rotor * vector(1, index)
    return abs(value), np.degrees(np.angle(value)), index


def test_the_published_check_values():
    result = solved(on_the_stand((42.22, 44.3, 0), (159.43, 206.3, 180)))
    (rotor,), (tooling,) = result["verdict"]["readout"], result["tooling"]["readings"]
    assert (rotor["residual_gmm"], rotor["residual_angle_deg"]) == pytest.approx((100, 30), abs=0.06)
    assert (tooling["amplitude"], tooling["phase_deg"]) == pytest.approx((60, 200), abs=0.06)
    assert "The rotor alone would read 100 g·mm at 30°" in result["next"]["message"]


def test_a_rotor_of_10_kg_that_sits_10_um_off_centre_shows_100_gmm():
    result = solved(on_the_stand(*(shown(5, 100, index) for index in (0, 120, 240))))
    assert result["tooling"]["eccentricity_um"] == pytest.approx(10)
    assert result["tooling"]["share_of_tolerance"] == pytest.approx(100 / 79.58, rel=0.001)
    assert (result["verdict"]["status"], codes(result)) == ("passed", ["tooling_error", "tooling_large"])


def test_tooling_that_hides_the_rotors_unbalance_passes_nothing():
    assert solved(on_the_stand(shown(200, -190, 0)))["verdict"]["status"] == "passed"
    assert solved(on_the_stand(shown(200, -190, 0), shown(200, -190, 180)))["verdict"]["status"] == "failed"


def test_a_correction_that_is_not_listed_is_not_taken_for_the_tooling():
    readouts = [shown(400j, 15, 0), shown(400j, 15, 180), shown(30, 15, 0)]
    result = solved(on_the_stand(*readouts))
    assert (result["run_kinds"], result["next"]["action"]) == (["as_found", "as_found", "check"], "done")
    assert result["verdict"]["readout"][0]["residual_gmm"] == pytest.approx(30)


def test_tooling_that_is_known_only_from_a_rough_rotor_gives_no_sure_pass_until_it_is_indexed_again():
    rough = [shown(4000, 50j, 0), shown(4000, 50j, 180), shown(40, 50j, 180)]
    result = solved(on_the_stand(*rough))
    assert result["verdict"]["status"] == "borderline"
    assert "index the rotor once it is corrected" in result["findings"][-1]["message"]
    assert solved(on_the_stand(*rough, shown(40, 50j, 0)))["verdict"]["status"] == "passed"


def test_an_index_that_is_counted_the_wrong_way_shows_once_there_are_three():
    wrong = [(*shown(300, 100j, -index)[:2], index) for index in (0, 120, 240)]
    assert "tooling_does_not_repeat" in codes(solved(on_the_stand(*wrong)))


def test_the_balancing_speed_does_not_stand_in_for_the_service_speed():
    sheet = fan([indexed((0, 0), 0), indexed((0, 0), 180), indexed((40, 0), 0), indexed((0, 40), 0)])
    del sheet["rotor"]["service_rpm"]
    assert solved(sheet)["verdict"]["message"] == "A verdict needs its service speed."


def test_a_reading_that_does_not_move_with_the_index_passes_nothing():
    result = solved(on_the_stand((300, 20, 0), (302, 21, 180)))
    assert (result["verdict"]["status"], result["next"]["action"]) == ("unverified", "inspect")
    assert codes(result)[0] == "index_not_seen"


def test_a_run_that_forgets_its_index_gets_no_weights():
    result = solved(on_the_stand((241.1, 32.5, 0), (359.2, 208.3, 180), (70, 20, None)))
    assert (result["next"]["action"], result["next"]["weights"]) == ("inspect", [])
    assert "Run 3 states no index" in result["next"]["message"]


@pytest.mark.parametrize(("size", "status"), [(50, "unverified"), (15, "passed")])
def test_an_arbor_known_only_by_its_size_may_hide_a_fail(size, status):
    result = solved(on_the_stand((size, 20, 0), tooling={"name": "Arbor", "eccentricity_um": 6}))  # 60 of 79.6 g·mm
    assert result["verdict"]["status"] == status


SHOWING = {"unit": "g.mm", "shows": "heavy_spot", "weight_angles": "against_rotation"}


def going_round(unbalance, trial=150, **fields):
    readings = [abs(unbalance + vector(trial, angle)) for angle in range(0, 360, 60)]
    return [{"plane": "P", "trial_gmm": trial, "readings": readings, "phase_followed": True, **fields}]


@pytest.mark.parametrize(("rotor", "status"), [(vector(20, 90), "passed"), (vector(100, 110), "failed")])
def test_the_residual_test_leaves_the_tooling_out(rotor, status):
    arbor = vector(100, 20)
    tests = going_round(rotor + arbor * vector(1, -90))
    sheet = on_the_stand(shown(rotor, arbor, 0), shown(rotor, arbor, 90), residual_tests=tests, readout=SHOWING)
    (test,) = solved(sheet)["residual_tests"]
    assert (test["status"], test["unbalance_gmm"]) == (status, pytest.approx(abs(rotor), rel=1e-3))


def test_spinning_again_does_not_wipe_a_failed_test():
    first = "7b0e8d0a-52c8-4f0b-9d53-0c5d3c6c1a01"
    sheet = on_the_stand((40, 20, 0), (41, 20, 0), residual_tests=going_round(vector(110, 20), follows=first))
    sheet["runs"][0]["id"] = first
    assert solved(sheet)["verdict"]["status"] == "failed"


@pytest.mark.parametrize("tests", [going_round(0), going_round(vector(110, 20), 120, trial_gmm=12)])
def test_a_test_that_the_run_contradicts_passes_nothing(tests):
    (test,) = solved(on_the_stand((70, 20, 0), residual_tests=tests))["residual_tests"]
    assert test["status"] == "unverified"


@pytest.mark.parametrize(("mass", "angle", "doubted"), [(2.7, 200, False), (27, 200, True), (2.7, 20, True)])
def test_listed_weights_are_held_to_the_readout(mass, angle, doubted):
    sheet = on_the_stand((300, 20, 0), (30, 20, 0), readout=SHOWING, planes=[{"name": "P", "radius_mm": 100}])
    sheet["runs"][1]["weights"] = [{"plane": "P", "mass_g": mass, "angle_deg": angle}]
    assert ("check_the_weights" in codes(solved(sheet))) == doubted
