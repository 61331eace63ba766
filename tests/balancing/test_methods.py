import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing.solvers import min_max
from tests.sheets import FAN, UNBALANCE, codes, fan, random_machine, readings_of, run, solved, totals, trials, vector


def given_job(column, vibration, **fields):
    """Return a one-plane job whose coefficients are given."""
    values = [
        {"plane": "P1", "point": each["point"], "amplitude_per_g": each["amplitude"], "phase_deg": each["phase_deg"]}
        for each in readings_of(column)
    ]
    runs = [{"weights": [], "readings": readings_of(vibration)}]
    return fan(runs, points=len(column), planes=1, coefficients=values, **{"rotor": None} | fields)


@pytest.mark.parametrize(("method", "expected"), [("least_squares", -4), ("min_max", -5.5)])
def test_the_mean_and_the_midrange(method, expected):
    result = solved(given_job([1, 1, 1], [1, 1, 10], method=method))
    assert (totals(result)[0], result["coefficients"]["source"]) == (pytest.approx(expected, abs=1e-4), "given")


@pytest.mark.parametrize(("importance", "expected"), [(0, -1), (2, -8.2)])  # (1 + 4 × 10) / (1 + 4)
def test_importance_is_a_factor_on_the_residual(importance, expected):
    sheet = given_job([1, 1], [1, 10])
    sheet["setup"]["points"][1]["importance"] = importance
    assert totals(solved(sheet))[0] == pytest.approx(expected)


@pytest.mark.parametrize("method", ["least_squares", "min_max", "robust"])
def test_limits_and_caps_hold_with_every_method_or_their_conflict_is_named(method):
    sheet = given_job([1, 1], [4, 10], method=method)
    sheet["setup"]["points"][1]["limit"] = 1
    assert totals(solved(sheet))[0] == pytest.approx(-9, abs=1e-3)
    sheet["planes"][0]["max_mass_g"] = 6
    result = solved(sheet)
    assert (totals(result)[0], result["next"]["action"]) == (pytest.approx(-6, abs=1e-3), "inspect")
    (conflict,) = [each["message"] for each in result["findings"] if each["code"] == "limits_conflict"]
    assert "S2" in conflict
    assert "P1" in conflict


def test_two_speeds_at_once_let_one_sensor_serve_two_planes():
    runs = trials()
    for each in runs:
        for reading, (name, rpm) in zip(each["readings"], [("slow", 900), ("fast", 1480)], strict=True):
            reading |= {"point": "S1", "condition": name, "rpm": rpm}
    np.testing.assert_allclose(totals(solved(fan(runs, points=1))), -UNBALANCE, rtol=1e-6)


@given(st.integers(0, 10_000), st.integers(0, 5))
def test_one_faulty_sensor_is_named_and_does_not_spoil_a_robust_answer(seed, faulty):
    machine, unbalance = random_machine(seed, points=6)
    runs = trials(machine, unbalance)
    for each in runs:
        reading = each["readings"][faulty]
        reading |= readings_of([vector(reading["amplitude"], reading["phase_deg"]) + 9j])[0] | {
            "point": reading["point"]
        }
    result = solved(fan(runs, points=6, method="robust"))
    np.testing.assert_allclose(totals(result), -unbalance, rtol=1e-5)
    assert [each["point"] for each in result["findings"] if each["code"] == "faulty_sensor"] == [f"S{faulty + 1}"]


def four_runs():
    runs = [run([grams], FAN[:1, :1], UNBALANCE[:1]) for grams in (0, *(vector(30, angle) for angle in (0, 120, 240)))]
    for each in runs:
        del each["readings"][0]["phase_deg"]
    return runs


def test_amplitudes_alone_give_the_weight_and_how_well_the_circles_meet():
    runs = four_runs()
    assert solved(fan(runs[:2], points=1, planes=1))["next"]["weights"][0]["angle_deg"] == 120
    result = solved(fan(runs, points=1, planes=1))
    assert (totals(result)[0], result["circle_misfit"]) == (pytest.approx(-UNBALANCE[0]), pytest.approx(0, abs=1e-6))
    runs[2]["readings"][0]["amplitude"] *= 2
    assert "circles_do_not_meet" in codes(solved(fan(runs, points=1, planes=1)))


def test_a_weak_trial_is_told_with_the_mass_to_try():
    result = solved(fan([run(), run((40, 0)), run((0, 4))]))
    assert (codes(result)[0], result["findings"][0]["plane"]) == ("weak_trial", "P2")
    assert "Repeat it with 44 g" in result["findings"][0]["message"]


@pytest.mark.parametrize(
    ("rpm", "found", "action"), [(1500, False, "correct"), (1525, True, "correct"), (1600, True, "inspect")]
)
def test_a_changed_speed(rpm, found, action):
    result = solved(fan([run(), run((40, 0), rpm=rpm), run((0, 40))]))
    assert ("speed_changed" in codes(result), result["next"]["action"]) == (found, action)


def test_more_than_two_trims():
    checks = [run(-share * UNBALANCE) for share in (0.6, 0.7, 0.8)]
    assert "too_many_trims" not in codes(solved(fan([*trials(), *checks[:2]])))
    assert "too_many_trims" in codes(solved(fan([*trials(), *checks])))


def test_a_rotor_within_its_grade_is_not_done_while_a_point_is_over_its_limit():
    sheet = given_job([2], [4], rotor=fan()["rotor"])
    assert solved(sheet)["next"]["action"] == "done"
    sheet["setup"]["points"][0]["limit"] = 1
    assert solved(sheet)["next"]["action"] == "correct"


def test_a_trial_that_was_far_too_light_is_not_just_tripled():
    assert 8 < solved(fan([run(), run((0.4, 0))]))["next"]["weights"][0]["mass_g"] <= 44


@pytest.mark.parametrize("seed", range(6))
def test_min_max_of_many_readings_finds_a_planted_optimum(seed):
    """Residuals of size 1 whose weighted pull on the weights is nil are the optimum, if no other is larger."""
    rng, (rows, planes) = np.random.default_rng(seed), [(200, 20), (70, 8), (300, 2)][seed % 3]
    coefficients = rng.normal(size=(rows, planes, 2)) @ [1, 1j] * 10 ** rng.uniform(-3, 3, planes)
    left = np.exp(2j * np.pi * rng.random(rows)) * rng.uniform(0, 0.95, rows)
    worst = 2 * planes + 1
    left[:worst] /= np.abs(left[:worst])
    pull = rng.uniform(0.5, 2, worst) * left[:worst]
    coefficients[0] = -(pull[1:].conj() @ coefficients[1:worst]) / pull[0].conj()
    weights = rng.normal(size=(planes, 2)) @ [1, 1j] / np.abs(coefficients).max(axis=0)
    vibration = left - coefficients @ weights
    np.testing.assert_allclose(min_max(coefficients, vibration), weights, rtol=1e-4)
    twice = np.column_stack([coefficients, coefficients[:, 0]])  # planes that act alike are left to the cone solver
    assert np.abs(vibration + twice @ min_max(twice, vibration)).max() == pytest.approx(1, rel=1e-5)
