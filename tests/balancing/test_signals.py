import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from balancing.signals.extraction import Extractor
from tests.sheets import vector
from tests.waveforms import RATE, pulses, shaft, signal, wave

TRUTH = vector(3, 130)


def extracted(values, tach, edge="rising", balancing_rpm=None, unit=None, **timing):
    return Extractor([signal(values, unit=unit, **timing)], signal(tach, "tach", **timing), edge).extraction(
        balancing_rpm
    )


def found(extraction):
    return vector(extraction.channels[0].amplitude, extraction.channels[0].phase_deg)


def codes(extraction):
    return [finding.code for finding in extraction.findings]


@given(
    st.integers(0, 10_000),
    st.floats(0.015, 0.95),
    st.floats(0.92, 1.08),
    st.integers(0, 6),
    st.integers(0, 6),
    st.booleans(),
)
def test_the_vector_survives_a_field_tachs_troubles(seed, duty, drift, missing, stray, inverted):
    rng = np.random.default_rng(seed)
    (time, turns), truth = shaft(end_rpm=1480 * drift), vector(3, rng.uniform(0, 360))
    tach = pulses(turns, duty)
    for turn in rng.integers(1, 58, missing):
        tach[np.floor(turns) == turn] = 0
    for moment in rng.uniform(0, 58, stray):
        tach[np.abs(turns - moment) < 0.01] = 5
    tach = (-1 if inverted else 1) * tach + rng.normal(7, 0.2, len(time))
    values = (
        wave(turns, truth) + wave(turns, 2j, 2) + wave(turns, 1, 0.5) + 40 + 5 * time + rng.normal(0, 0.3, len(time))
    )
    extraction = extracted(values, tach, "falling" if inverted else "rising")
    assert abs(found(extraction) / truth - 1) < 0.015
    assert extraction.rpm == pytest.approx(740 * (1 + drift), rel=0.005)
    assert extraction.channels[0].harmonics[0].amplitude == pytest.approx(2, rel=0.02)


def test_phase_counts_from_the_chosen_edge():
    _, turns = shaft()
    assert found(extracted(wave(turns, TRUTH), pulses(turns, 0.25), "falling")) == pytest.approx(
        vector(3, 40), rel=0.005
    )


def test_uneven_sampling_with_a_gap():
    time = np.sort(np.random.default_rng(1).uniform(0, 2.5, 10_000))
    time = time[(time < 1) | (time > 1.1)]
    turns = 0.3 + time * 24
    extraction = extracted(
        wave(turns, TRUTH), pulses(turns, 0.3), times=time, start_s=time[0], rate_hz=(len(time) - 1) / np.ptp(time)
    )
    assert found(extraction) == pytest.approx(TRUTH, rel=0.015)


def test_the_stated_uncertainty_is_the_real_scatter():
    rng, (_, turns) = np.random.default_rng(2), shaft()
    results = [extracted(wave(turns, TRUTH) + rng.normal(0, 3, len(turns)), pulses(turns)) for _ in range(40)]
    real = np.sqrt(np.mean([abs(found(each) - TRUTH) ** 2 for each in results]))
    assert np.mean([each.channels[0].uncertainty for each in results]) == pytest.approx(real, rel=0.3)


def test_broadband_velocity_keeps_to_its_band():
    time, turns = shaft()
    tones = {1480 / 60: 3, 300: 4, 3: 9, 1500: 9}  # mm/s RMS at each frequency
    values = sum(size * 2**0.5 * 2 * np.pi * hz / 1000 * np.sin(2 * np.pi * hz * time) for hz, size in tones.items())
    assert extracted(values, pulses(turns), unit="m/s2").channels[0].velocity_mm_s == pytest.approx(5, rel=0.01)


TIME, TURNS = shaft()
NOISE = np.random.default_rng(3).normal(0, 0.05, len(TIME))
CLEAN = wave(TURNS, TRUTH) + NOISE


@pytest.mark.parametrize(
    ("values", "tach", "expected", "has_vector"),
    [
        (CLEAN, pulses(TURNS), [], True),
        (np.round(CLEAN * 2) / 2, pulses(TURNS), [], True),
        (CLEAN, NOISE, ["no_usable_tach"], False),
        (CLEAN, 0 * TIME, ["no_usable_tach"], False),
        (CLEAN, pulses(TURNS, 0.05) + pulses(TURNS - 0.35, 0.05), ["no_usable_tach"], False),
        (np.clip(CLEAN, -2, 2), pulses(TURNS), ["clipping"], True),
        (0 * TIME + 12, pulses(TURNS), ["dead_channel"], False),
        (CLEAN[:1400], pulses(TURNS)[:1400], ["too_few_turns"], True),
        (CLEAN[:650], pulses(TURNS)[:650], ["too_few_turns"], False),
        (wave(shaft(end_rpm=1550)[1], TRUTH), pulses(shaft(end_rpm=1550)[1]), ["unsteady_speed"], True),
        (CLEAN * (1 + 0.4 * TIME), pulses(TURNS), ["unsteady_vector"], True),
        (CLEAN + wave(TURNS, 9, 2), pulses(TURNS), ["mostly_not_1x"], True),
        (np.where(TIME == 1, -9999, CLEAN), pulses(TURNS), ["wild_sample"], False),
    ],
    ids=range(13),
)
def test_findings(values, tach, expected, has_vector):
    extraction = extracted(values, tach)
    assert (codes(extraction), extraction.channels[0].amplitude is not None) == (expected, has_vector)


def coast_down(resonance=1300, seconds=12):
    time, turns = shaft(seconds, 2000, 600)
    ratio = np.gradient(turns) * RATE * 60 / resonance
    response = ratio**2 / (1 - ratio**2 - 2j * 0.05 * ratio)  # one mass on a spring, with 5 % damping
    return time, wave(turns, response), pulses(turns)


@pytest.mark.parametrize(("balancing_rpm", "warned"), [(1450, True), (1900, False)])
def test_a_coast_down_shows_its_resonance(balancing_rpm, warned):
    extraction = extracted(*coast_down()[1:], balancing_rpm=balancing_rpm)
    channel = extraction.channels[0]
    assert channel.resonances_rpm == pytest.approx([1300], rel=0.02)
    peak = max(channel.sweep, key=lambda each: each.amplitude)
    assert (peak.amplitude, peak.phase_deg) == (pytest.approx(10, rel=0.03), pytest.approx(90, abs=12))
    assert ("near_resonance" in codes(extraction), channel.amplitude) == (warned, None)


def through_a_capacitor(values, corner_hz, rate):
    kept = np.exp(-2 * np.pi * corner_hz / rate)
    return lfilter([kept, -kept], [1, -kept], values)


@settings(max_examples=100)
@given(st.integers(0, 10_000))
def test_a_tach_through_a_sound_card_gives_its_true_edge_at_any_speed(seed):
    rng = np.random.default_rng(seed)
    rpm, rate, duty = 10 ** rng.uniform(2.1, 3.8), rng.choice([8000.0, 22050.0]), rng.uniform(0.03, 0.97)
    (_, turns), edge = shaft(25 * 60 / rpm, rpm, rate=rate), rng.choice(["rising", "falling"])
    smoothed = uniform_filter1d(pulses(turns, duty), rng.choice([1, 3]))
    tach = through_a_capacitor(smoothed, 10 ** rng.uniform(0, 1.7), rate) + rng.normal(0, 0.05, len(turns))
    extraction = extracted(wave(turns - duty * (edge == "falling"), TRUTH), tach, edge, rate_hz=rate)
    assert abs(found(extraction) / TRUTH - 1) < 0.015 + 2 * np.pi * rpm / 60 / rate  # a sample
    assert set(codes(extraction)) <= {"tach_swings_both_ways"}


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize(("width", "second_lobe"), [(0.012, 1), (0.04, 1), (0.02, 0.55), (0.02, 1.8)])
def test_a_magnetic_pickup_is_timed_between_its_lobes(polarity, width, second_lobe):
    from_the_mark = ((TURNS + 0.5) % 1 - 0.5) / width
    lobes = from_the_mark * np.exp(-(from_the_mark**2) / 2) * np.where(from_the_mark > 0, second_lobe, 1)
    extraction = extracted(CLEAN, polarity * lobes + NOISE / 5)
    assert found(extraction) == pytest.approx(TRUTH, rel=0.015)
    assert codes(extraction) == ["tach_swings_both_ways"]


def test_a_sine_serves_as_a_tach():
    extraction = extracted(CLEAN, np.sin(2 * np.pi * TURNS) + NOISE / 2)
    assert (found(extraction), codes(extraction)) == (pytest.approx(TRUTH, rel=0.015), [])


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("missed", [[], [30]])
@pytest.mark.parametrize("seconds", [3, 8])
def test_a_run_up_from_rest_has_no_false_findings(seconds, missed, backwards):
    turns = np.concatenate([np.full(4000, 0.37), shaft(seconds, 0, 1800)[1]])
    turns = turns.max() - turns[::-1] if backwards else turns
    tach = np.where(np.isin(np.floor(turns), missed), 0, pulses(turns, 0.3))
    extraction = extracted(wave(turns, TRUTH) * (np.gradient(turns) * RATE / 30) ** 2, tach)
    assert codes(extraction) == ["tach_pulses_mended"] * len(missed) + ["unsteady_speed"]
    assert extraction.rpm_range[0] < 750
    assert all(abs(each.phase_deg - 130) < 6 for each in extraction.channels[0].sweep)
