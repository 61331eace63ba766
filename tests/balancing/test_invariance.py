"""Turning, mirroring or rescaling a job changes its answer only as it must, by every method and with noisy readings."""

import copy

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tests.sheets import codes, fan, random_machine, solved, totals, trials, vector


@st.composite
def jobs(draw):
    seed, method = draw(st.integers(0, 10_000)), draw(st.sampled_from(["least_squares", "min_max", "robust"]))
    machine, unbalance = random_machine(seed, points=5)
    sheet = fan(
        trials(machine, unbalance), points=5, method=method, plane=draw(st.sampled_from([{}, {"max_mass_g": 25}]))
    )
    rng = np.random.default_rng(seed)
    for reading in each(sheet, "readings"):
        reading["amplitude"] *= rng.uniform(0.95, 1.05)
    return sheet


def each(sheet, name):
    return [entry for run in sheet["runs"] for entry in run[name]]


def changed(sheet, name, field, change):
    sheet = copy.deepcopy(sheet)
    for entry in each(sheet, name):
        entry[field] = change(entry[field])
    return sheet


def assert_follows(sheet, other, rule):
    before, after = solved(sheet), solved(other)
    np.testing.assert_allclose(totals(after), rule(totals(before)), rtol=2e-3)
    assert (codes(after), after["next"]["action"]) == (codes(before), before["next"]["action"])


@given(jobs(), st.floats(0, 360))
def test_turning_every_weight_turns_the_answer(sheet, turn):
    assert_follows(
        sheet, changed(sheet, "weights", "angle_deg", lambda angle: angle + turn), lambda total: total * vector(1, turn)
    )


@given(jobs(), st.floats(0, 360))
def test_turning_every_phase_changes_nothing(sheet, turn):
    assert_follows(sheet, changed(sheet, "readings", "phase_deg", lambda phase: phase + turn), lambda total: total)


@given(jobs())
def test_mirroring_both_conventions_mirrors_the_answer(sheet):
    other = changed(
        changed(sheet, "readings", "phase_deg", lambda phase: -phase), "weights", "angle_deg", lambda angle: -angle
    )
    other["setup"] |= {"phase": "lead", "weight_angles": "with_rotation"}
    assert_follows(sheet, other, np.conj)


@given(jobs(), st.sampled_from([("in/s", "peak", 2**0.5 / 25.4), ("um", "peak_to_peak", 18.25), ("other", "rms", 1e6)]))
def test_the_unit_of_vibration_changes_nothing(sheet, measure):
    other = changed(sheet, "readings", "amplitude", lambda size: size * measure[2])
    other["setup"] |= {"unit": measure[0], "detection": measure[1]}
    assert_follows(sheet, other, lambda total: total)


@given(jobs())
def test_one_point_in_a_unit_of_its_own_changes_nothing(sheet):
    other = copy.deepcopy(sheet)
    other["setup"]["points"][0]["unit"] = "in/s"
    for run in other["runs"]:
        run["readings"][0]["amplitude"] /= 25.4
    assert_follows(sheet, other, lambda total: total)
