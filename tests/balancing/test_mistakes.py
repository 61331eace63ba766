import numpy as np
import pytest

from balancing.simulation import SimulatedRotor, World, design
from tests.sheets import FAN, UNBALANCE, codes, fan, net, run, solved, totals, trials, weight

ADVISED = -UNBALANCE


@pytest.mark.parametrize(
    ("code", "really"),
    [
        ("trial_left_on", ADVISED + np.array([0, 40])),
        ("angles_mirrored", ADVISED.conj()),
        ("planes_swapped", ADVISED[::-1]),
        ("weight_opposite", -ADVISED),
    ],
)
def test_a_mistake_is_named_and_the_weights_on_the_rotor_are_inferred(code, really):
    result = solved(fan([*trials(), run(ADVISED, really=really)]))
    assert (codes(result)[0], result["next"]["action"]) == (code, "inspect")
    np.testing.assert_allclose(totals(result), ADVISED, rtol=1e-4)
    if "cause_unclear" not in codes(result):
        np.testing.assert_allclose([weight(each) for each in result["assumed_weights"]], really, rtol=1e-4)


def test_swapped_sensors():
    check = run(0.5 * ADVISED + [10, 0])
    check["readings"][0]["point"], check["readings"][1]["point"] = "S2", "S1"
    assert codes(solved(fan([*trials(), check])))[0] == "sensors_swapped"


def test_a_machine_that_does_not_repeat():
    result = solved(fan([run(), run(unbalance=UNBALANCE + np.array([20, 25j]))]))
    assert (codes(result), result["next"]["action"]) == (["does_not_repeat"], "inspect")


def test_causes_that_one_plane_cannot_tell_apart_are_listed_and_none_is_picked():
    machine, unbalance = FAN[:1, :1], np.array([-30j])  # at 90°, mirrored and opposite are the same place
    runs = [*trials(machine, unbalance), run([30j], machine, unbalance, really=[-30j])]
    result = solved(fan(runs, points=1, planes=1))
    assert {"angles_mirrored", "weight_opposite", "cause_unclear"} <= set(codes(result))
    assert result["assumed_weights"] == runs[-1]["weights"]


def test_the_bounds_are_honest_and_good_runs_raise_no_alarm():
    rng, covered, ranged, alarms = np.random.default_rng(11), [], [], 0
    for _ in range(80):
        rotor = SimulatedRotor.found_at(9, rng, World(reading=0.04, floor=0.09), design(rng, 2, 2))
        runs = [rotor.run(rotor.weights(np.array(grams))) for grams in ([0, 0], [50, 0], [0, 50])]
        result = solved(rotor.sheet(runs=runs))
        check = rotor.run(result["next"]["weights"])
        covered += [
            got["amplitude"] <= bound["amplitude_90"]
            for got, bound in zip(check["readings"], result["predicted"], strict=True)
        ]
        ranges = [each["range_90"]["mass_g"] for each in result["corrections"]]
        ranged += [low <= mass <= high for (low, high), mass in zip(ranges, np.abs(rotor.unbalance), strict=True)]
        alarms += any(each["probability"] for each in solved(rotor.sheet(runs=[*runs, check]))["findings"])
    assert 0.82 <= np.mean(covered) <= 0.98
    assert 0.82 <= np.mean(ranged) <= 0.98
    assert alarms <= 3


def test_weights_that_were_never_fitted():
    assert codes(solved(fan([*trials(), run(ADVISED, really=(0, 0))])))[0] == "weights_missing"


@pytest.mark.parametrize("rpm", [1480, 1492])
@pytest.mark.parametrize("really", [ADVISED.conj(), -ADVISED, ADVISED * [1, 0]])
def test_the_run_that_puts_misfitted_weights_right_is_trimmed_and_not_repeated(really, rpm):
    left = np.array([3 + 2j, -1 - 3j])
    runs = [*trials(), run(ADVISED, really=really), run(ADVISED, really=ADVISED + left, rpm=rpm)]
    result = solved(fan(runs, target_amplitude=0.4))
    assert result["next"]["action"] == "trim"
    assert not {"does_not_repeat", "near_resonance"} & set(codes(result))
    assert totals(result, "add") == pytest.approx(-left, abs=0.5)


def in_two_holes(slip):
    """Return a check run whose first plane's two pieces were fitted with a slip."""
    pieces = [{"plane": "P1", "mass_g": 25, "angle_deg": 300}, {"plane": "P1", "mass_g": 15, "angle_deg": 330}]
    weights = [*pieces, {"plane": "P2", "mass_g": 40, "angle_deg": 300}]
    first, second = net(weights)
    return run(really=(slip(first), second)) | {"weights": weights}


@pytest.mark.parametrize(("slip", "angles"), [(np.conj, [60, 30]), (np.negative, [120, 150])])
def test_misplaced_pieces_are_named_one_by_one(slip, angles):
    believed = solved(fan([*trials(), in_two_holes(slip)]))["assumed_weights"]
    assert [(each["mass_g"], each["angle_deg"]) for each in believed] == [(25, angles[0]), (15, angles[1]), (40, 300)]
