"""Hot and cold: a condition with no trial of its own borrows the coefficients of one at the same speed."""

import numpy as np
import pytest

from tests.sheets import FAN, UNBALANCE, codes, fan, net, readings_of, situation, solved, totals, vector, weights_of

THERMAL = np.array([8 + 3j, -2 + 6j])  # as the unbalance that would do the same


def start(grams, *conditions, hot=FAN, hot_rpm=1480, noise=lambda: 1):
    machines = {"cold": (FAN, 0, 1480), "hot": (hot, THERMAL, hot_rpm)}
    readings = [
        each
        for name in conditions
        for machine, more, rpm in [machines[name]]
        for each in readings_of(machine @ (UNBALANCE + more + grams) * noise(), condition=name, rpm=rpm)
    ]
    return {"weights": weights_of(grams), "readings": readings}


def cold_trials(**options):
    trials = [start(grams, "cold", **options) for grams in 40 * np.eye(2)]
    return [start(np.zeros(2), "cold", "hot", **options), *trials]


def test_the_compromise_and_the_thermal_vector():
    result = solved(situation("hot-and-cold"))
    np.testing.assert_allclose(totals(result), [vector(137, 270)], rtol=0.02)
    (change,), (cold, hot) = result["condition_changes"], result["predicted"]
    assert vector(change["amplitude"], change["phase_deg"]) == pytest.approx(vector(2.78, 172) - vector(2, 60))
    assert [cold["amplitude"], hot["amplitude"]] == pytest.approx([change["amplitude"] / 2] * 2, rel=0.001)
    assert hot["amplitude_90"] > cold["amplitude_90"]
    assert set(codes(result)) == {"coefficients_borrowed", "conditions_differ"}


def test_two_planes_are_balanced_half_way_between_cold_and_hot():
    np.testing.assert_allclose(totals(solved(fan(cold_trials()))), -UNBALANCE - THERMAL / 2, rtol=1e-3)


def test_nothing_is_borrowed_from_another_speed_or_from_one_that_is_not_stated():
    unstated = [each | {"readings": [r | {"rpm": None} for r in each["readings"]]} for each in cold_trials()]
    for runs in (cold_trials(hot_rpm=1800), unstated):
        result = solved(fan(runs))
        assert (result["corrections"], result["condition_changes"]) == ([], [])


def test_trials_in_both_conditions_give_the_textbook_answer():
    hot = FAN * vector(1.3, 25)
    result = solved(fan(start(grams, "cold", "hot", hot=hot) for grams in [np.zeros(2), *40 * np.eye(2)]))
    found = np.concatenate([FAN @ UNBALANCE, hot @ (UNBALANCE + THERMAL)])
    np.testing.assert_allclose(totals(result), np.linalg.lstsq(np.vstack([FAN, hot]), -found)[0], rtol=1e-6)
    assert "coefficients_borrowed" not in codes(result)


def test_a_cold_check_run_ends_nothing_until_it_is_measured_hot():
    fitted = -UNBALANCE - THERMAL / 2
    runs = [*cold_trials(), start(fitted, "cold")]
    step = solved(fan(runs, target_amplitude=1.5))["next"]
    assert (step["action"], "condition hot" in step["message"]) == ("measure", True)
    assert solved(fan([*runs, start(fitted, "hot")], target_amplitude=1.5))["next"]["action"] == "done"


def test_the_bound_holds_where_hot_responds_somewhat_otherwise():
    rng, held = np.random.default_rng(1), []

    def error(size):
        return 1 + size * (rng.normal(size=2) + 1j * rng.normal(size=2)) / 2**0.5

    for _ in range(25):
        options = {"hot": FAN * error(0.2)[:, None], "noise": lambda: error(0.03)}
        result = solved(fan(cold_trials(**options)))
        check = start(net(result["next"]["weights"]), "hot", **options)["readings"]
        held += [
            read["amplitude"] <= said["amplitude_90"] for read, said in zip(check, result["predicted"][2:], strict=True)
        ]
    assert np.mean(held) >= 0.86


def test_the_next_job_is_one_shot_and_still_less_sure_of_hot(engineer):
    engineer.finish(fan(cold_trials()), weights_left_on=[])
    result = engineer.correction(engineer.open(fan(cold_trials()[:1])))
    np.testing.assert_allclose(totals(result), -UNBALANCE - THERMAL / 2, rtol=0.02)
    cold, hot = (each["uncertainty_per_g"] for each in result["coefficients"]["values"][::4])
    assert (result["next"]["action"], hot > 1.5 * cold) == ("correct", True)


@pytest.mark.parametrize(("checked", "status"), [(("cold", "hot"), "failed"), (("cold",), "unverified")])
def test_hot_and_cold_do_not_cancel_in_the_verdict(checked, status):
    grams = -UNBALANCE - THERMAL / 2
    sheet = fan([*cold_trials(), *(start(grams, name) for name in checked)])
    sheet["rotor"] = {"mass_kg": 20, "service_rpm": 1480, "grade": 2.5}
    verdict = solved(sheet)["verdict"]
    assert verdict["status"] == status
    assert [each["residual_g"] for each in verdict["planes"]] == pytest.approx(np.abs(THERMAL) / 2, rel=0.05)
