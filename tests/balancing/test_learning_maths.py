"""The statistics of learning, against errors that are drawn from known distributions."""

import numpy as np
import pytest

from balancing.learning.belief import Belief
from balancing.learning.calibration import Miss, floor_of, width_for
from balancing.learning.history import Lesson
from balancing.learning.pooling import Lessons, pool
from balancing.learning.speeds import Curves, Level
from balancing.learning.spreads import Spreads
from balancing.simulation import random_vectors, stray
from tests.sheets import fan as sheet_of
from tests.sheets import random_machine, run, solved, totals, vector


def squares(rng, variance, count):
    """The square of a circular Gaussian error is exponential."""
    return rng.exponential(variance, count)


def one_mass(speed, resonance, damping=0.06):
    """Displacement for a unit of unbalance, as a lag."""
    ratio = speed / resonance
    return np.conj(ratio**2 / (1 - ratio**2 + 2j * damping * ratio))


@pytest.mark.parametrize("seed", range(6))
def test_one_check_run_settles_a_factor_that_all_given_coefficients_share(seed):
    rng = np.random.default_rng(seed)
    machine, unbalance = random_machine(seed, points=3, planes=3)
    given = machine / vector(rng.uniform(0.8, 1.25), rng.uniform(-20, 20))
    coefficients = [
        {"point": f"S{row + 1}", "plane": f"P{plane + 1}", "amplitude_per_g": abs(value)}
        | {"phase_deg": np.degrees(np.angle(value)) % 360}
        for (row, plane), value in np.ndenumerate(given)
    ]
    runs = [run(np.zeros(3), machine, unbalance)]
    sheet = sheet_of(runs, points=3, planes=3, coefficients=coefficients, coefficients_common_spread=0.3)
    first = totals(solved(sheet))
    second = totals(solved(sheet | {"runs": [*runs, run(first, machine, unbalance)]}))
    assert np.linalg.norm(second + unbalance) < 0.15 * np.linalg.norm(first + unbalance)


def test_one_shot_jobs_alone_teach_a_sister_her_own_coefficients():
    """Each tells only what one mix of weights did. Were a free level fitted to each, half of that would be lost."""
    rng, errors = np.random.default_rng(0), []
    for seed in range(30):
        family = random_machine(seed)[0]
        machine, sister = (stray(rng, family, 0.15) for _ in range(2))
        mixes = 40 * random_vectors(rng, 3, 2)
        shots = [Belief(machine, np.array([np.outer(mix.conj(), mix) / 0.1**2] * 2)) for mix in mixes]
        firm = Lesson(Belief.independent(sister, np.full((2, 2), 0.005**2)))
        pooled = pool(Lessons(list(map(Lesson, shots)), [[firm]], Spreads(visit=0.02, visit_common=0.01)))
        errors.append(np.linalg.norm(pooled.shape.mean * pooled.level.factor - machine) / np.linalg.norm(machine))
    assert np.mean(errors) < 0.02  # the spread between visits


@pytest.mark.parametrize("resonance", [0.25, 0.4, 2, 4])
def test_two_levels_give_the_curve_of_a_sprung_mass(resonance):
    speeds = np.array([0.8, 1.2])
    levels = [Level(np.log(each), np.log(3j * one_mass(each, resonance)), 0.02**2) for each in speeds]
    factor, variance = Curves.usual().given(levels).carry(levels)
    assert factor == pytest.approx(3j * one_mass(1, resonance), rel=0.04)
    assert variance < 0.06**2


def test_doubt_grows_with_the_distance_that_a_level_is_carried():
    doubts = [Curves.usual().carry([Level(np.log(speed), 0, 0.02**2)]).variance for speed in (1, 1.05, 1.15, 1.4)]
    assert doubts == sorted(doubts)
    assert doubts[0] == pytest.approx(0.02**2)


def test_levels_on_both_sides_of_a_resonance_give_it_away():
    levels = [Level(np.log(each), np.log(one_mass(each, 1.1)), 0.03**2) for each in (0.75, 1.4)]
    assert Curves.usual().given(levels).chance_of_resonance(np.log(0.75)) > 0.9


@pytest.mark.parametrize("floor", [1, 3, 8])
def test_a_points_floor_is_found_and_one_wild_run_hardly_moves_it(floor):
    misses = [Miss(0, each, 0.5, 1, 1, 1) for each in squares(np.random.default_rng(floor), 0.5 + floor**2, 60)]
    assert floor_of(misses) == pytest.approx(floor, rel=0.3)
    assert floor_of([*misses, Miss(0, 1e6, 0.5, 1, 1, 1)]) < 1.15 * floor_of(misses)


@pytest.mark.parametrize("truth", [0.8, 2, 4])
def test_the_width_makes_nine_in_ten_fresh_readings_keep_their_bound(truth):
    past, fresh = squares(np.random.default_rng(1), truth, 4000).reshape(2, -1)
    width = width_for([Miss(0, each, 1, 0, 1, 1) for each in past])
    assert np.mean(fresh <= width * np.log(10)) == pytest.approx(0.9, abs=0.025)
    assert width_for([]) > 1
