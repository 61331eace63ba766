"""Sisters that are mounted, named and measured differently."""

import numpy as np
import pytest

from tests.sheets import FAN, UNBALANCE, codes, fan, net, run, totals, trials, vector


def sister(tag, runs, points=({}, {}), **setup):
    sheet = fan(runs, tag=tag, kind="Fan", target_amplitude=0.5)
    sheet["setup"] |= setup
    for point, fields in zip(sheet["setup"]["points"], points, strict=True):
        point |= fields
    for each in runs:
        for reading, point in zip(each["readings"], sheet["setup"]["points"], strict=True):
            reading["point"] = point["name"]
    return sheet


def balanced(machine=FAN):
    return [*trials(machine), run(-UNBALANCE, machine)]


def advice(member, sheet):
    return member.correction(member.open(sheet))


@pytest.mark.parametrize(("tach", "sensors"), [(150, (90, 90)), (30, (270, 90)), (300, (120, 0))])
def test_coefficients_are_turned_to_suit_the_tach_and_the_sensors(engineer, tach, sensors):
    engineer.finish(sister("A", balanced(), [{"angle_deg": 90}] * 2, tach_angle_deg=30))
    # A lag grows by the sensor's angle, and shrinks by the tach's.
    turns = np.array([[vector(1, (angle - 90) - (tach - 30))] for angle in sensors])
    points = [{"angle_deg": angle} for angle in sensors]
    result = advice(engineer, sister("B", [run(machine=turns * FAN)], points, tach_angle_deg=tach))
    assert result["next"]["action"] == "correct"
    np.testing.assert_allclose(totals(result), -UNBALANCE, rtol=0.02)


def test_a_sister_is_known_by_what_her_points_are_and_is_converted(engineer):
    engineer.finish(sister("A", balanced(), [{"name": "DE-H"}, {"name": "NDE-H"}], name="Kit 1"))
    # Her points come in the other order, in in/s peak, with phases that lead. Her radius is 200 mm.
    theirs = (FAN * 2**0.5 / 25.4)[::-1]
    found = run(machine=theirs.conj(), unbalance=UNBALANCE.conj())
    points = [
        {"name": "Outboard bearing horizontal"},
        {"name": "2", "position": "Drive end", "direction": "horizontal"},
    ]
    sheet = sister("B", [found], points, name="Other kit", unit="in/s", detection="peak", phase="lead")
    sheet |= {"target_amplitude": 0.05, "planes": [plane | {"radius_mm": 200} for plane in sheet["planes"]]}
    result = advice(engineer, sheet)
    assert (result["coefficients"]["source"], codes(result)) == ("type", ["coefficients_converted"])
    np.testing.assert_allclose(totals(result), -UNBALANCE * 250 / 200, rtol=0.02)


def test_points_of_one_name_that_measure_in_other_directions_do_not_match(engineer):
    engineer.finish(sister("A", balanced(), [{"direction": "horizontal"}] * 2))
    result = advice(engineer, sister("B", [run()], [{"direction": "axial"}] * 2))
    assert (result["next"]["action"], result["corrections"]) == ("trial", [])


def test_where_a_types_tachs_disagree_one_modest_weight_settles_all_planes(engineer):
    for tag, turn in (("A", 0), ("B", 130), ("C", 250)):
        engineer.finish(sister(tag, balanced(FAN * vector(1, turn))))
    machine = FAN * vector(1.1, 190)
    job = engineer.open(sister("D", [run(machine=machine)]))
    result = engineer.correction(job)
    assert (result["next"]["action"], len(result["next"]["weights"])) == ("trial", 1)
    assert "One trial run will settle all planes" in result["findings"][-1]["message"]
    trial = net(result["next"]["weights"])
    assert np.abs(machine @ trial).max() < np.abs(machine @ UNBALANCE).max()

    engineer.create(f"jobs/{job}/runs/", run(trial, machine))
    result = engineer.correction(job)
    assert (result["next"]["action"], codes(result)) == ("correct", [])
    np.testing.assert_allclose(totals(result), -UNBALANCE, rtol=0.05)


def test_one_check_run_settles_a_softer_foundation_and_the_next_job_knows_it(engineer):
    engineer.finish(sister("A", balanced()))
    softer = FAN * vector(1.4, 12)
    job = engineer.open(sister("B", [run(machine=softer)]))
    engineer.create(f"jobs/{job}/runs/", run(totals(engineer.correction(job)), softer))
    result = engineer.correction(job)
    assert result["next"]["action"] == "trim"
    np.testing.assert_allclose(totals(result), -UNBALANCE, rtol=0.03)

    engineer.post(f"jobs/{job}/close/")
    next_year = np.array([25j, 40])
    result = advice(engineer, sister("B", [run(machine=softer, unbalance=next_year)]))
    assert result["coefficients"]["source"] == "machine"
    np.testing.assert_allclose(totals(result), -next_year, rtol=0.05)


def test_angles_are_kept_in_the_register_and_checked(engineer):
    job = engineer.open(sister("A", [], [{"angle_deg": 90}, {}], tach_angle_deg=45))
    (setup,) = engineer.all("setups/")
    assert (setup["tach_angle_deg"], [each["angle_deg"] for each in engineer.all("points/")].count(90)) == (45, 1)
    assert engineer.get(f"jobs/{job}/sheet/")["setup"]["tach_angle_deg"] == 45
    assert engineer.refusal("jobs/", sister("B", [], tach_angle_deg="top"))[0] == "setup.tach_angle_deg"
