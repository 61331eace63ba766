"""What of a monitor's values is stored: averages of steady running, and nothing else."""

import cmath
import struct
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.monitors.addresses import Endpoint, Register, at_path, check_place
from acquisition.monitors.averaging import Averager
from acquisition.monitors.mapping import MonitorMapping, Sample, UnusableError, sample_of
from balancing.sheet.reading import read_part

START = datetime(2026, 3, 2, tzinfo=UTC)
MAPPING = read_part(
    MonitorMapping,
    {"machine": "0" * 8 + "-0000" * 3 + "-" + "0" * 12, "rpm": "hz * 60", "time": "t", "quality": "q", "good": "192"}
    | {"unit": "mm/s", "detection": "rms", "phase": "lag", "weight_angles": "against_rotation"}
    | {"points": [{"name": "DE", "amplitude": "a", "phase_deg": "p"}]},
)
GOOD = {"hz": 25, "t": "2026-03-02T01:00+01:00", "q": 192, "a": "2.5", "p": -30}


def averaged(samples):
    """Each sample is its second, speed, amplitude and phase."""
    averager, left_out = Averager(timedelta(minutes=1), timedelta(minutes=15)), []
    for second, rpm, size, phase in samples:
        points = {"DE": {"amplitude": size, "phase_deg": phase}} if rpm else {}
        try:
            averager.add(Sample(START + timedelta(seconds=second), rpm, points))
        except UnusableError as error:
            left_out.append(error.kind)
    averager.close()
    return [each.fields for each in averager.ready], left_out


def test_vectors_are_averaged_across_north_with_their_scatter():
    (reading,), _ = averaged([(0, 1480, 4, 350), (30, 1482, 4, 10)])
    (point,) = reading["readings"]
    assert (point["amplitude"], point["scatter"]) == pytest.approx((3.9392, 0.69459), abs=1e-4)  # 4 cos and sin 10°
    assert (point["phase_deg"] % 360, reading["rpm"]) == (0, 1481)


@pytest.mark.parametrize("seed", range(5))
def test_an_average_is_the_vectors_mean(seed):
    vectors = 3j + np.random.default_rng(seed).normal(size=(12, 2)) @ [0.3, 0.3j]
    (reading,), _ = averaged([(5 * n, 990, abs(each), np.angle(each, True)) for n, each in enumerate(vectors)])
    (point,) = reading["readings"]
    assert cmath.rect(point["amplitude"], np.radians(point["phase_deg"])) == pytest.approx(vectors.mean(), rel=1e-3)
    assert point["scatter"] == pytest.approx(vectors.std(), rel=1e-3)


def test_a_lost_tach_does_not_average_to_a_healthy_machine():
    (reading,), _ = averaged([(10 * step, 1480, 9, 60 * step) for step in range(6)])
    assert reading["readings"] == [{"point": "DE", "amplitude": 9}]


def test_only_steady_running_is_kept_even_at_one_sample_a_minute():
    speeds = [1480, 1481, 900, 0, 0, 700, 1479, 1480, 1482]
    readings, left_out = averaged([(60 * minute, rpm, 2, 0) for minute, rpm in enumerate(speeds)])
    minutes = [[each[name].minute for name in ("measured_at", "running_since")] for each in readings]
    assert (minutes, left_out) == ([[0, 0], [1, 0], [7, 5], [8, 5]], ["stopped", "stopped"])


def test_repeats_and_frozen_values_are_left_out():
    readings, left_out = averaged([(0, 1480, 2, 0), *((60 * minute, 1480, 2, 0) for minute in range(14))])
    assert (len(readings), left_out) == (11, ["repeat", "stale", "stale", "stale"])


@pytest.mark.parametrize("time", ["2026-03-02T01:00+01:00", 1772409600, 1772409600000, "1772409600"])
def test_a_sample(time):
    assert sample_of(MAPPING, GOOD | {"t": time}, START) == Sample(
        START, 1500, {"DE": {"amplitude": 2.5, "phase_deg": -30}}
    )


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"a": None}, "no value at a"),
        ({"a": -1}, "cannot be"),
        ({"p": "NaN"}, "no number"),
        ({"hz": True}, "no number"),
        ({"q": 0}, "quality is 0"),
        ({"t": "2026-03-02T00:00"}, "no time with a zone"),
        ({"t": "2026-03-03T00:00Z"}, "in the future"),
    ],
)
def test_a_bad_sample_says_why(wrong, words):
    with pytest.raises(UnusableError, match=words):
        sample_of(MAPPING, GOOD | wrong, START)


JSON = st.recursive(st.none() | st.floats() | st.integers() | st.text(), lambda inner: st.lists(inner), max_leaves=3)


@given(st.sampled_from(list(GOOD)), JSON | st.sampled_from([10**400, "9999-12-31T23:59-23:00"]))
def test_any_value_gives_a_sample_or_a_cause(place, value):
    with suppress(UnusableError):
        assert 0 <= sample_of(MAPPING, GOOD | {place: value}, START).rpm <= 1e6


@given(st.text("$.[]'a1 /:#+@"), st.sampled_from(["mqtt", "modbus", "opcua"]))
def test_any_address_is_read_or_refused(text, protocol):
    with suppress(ValueError):
        assert Endpoint.read(f"mqtt://{text}").path
    with suppress(ValueError):
        check_place(protocol, text)
        assert at_path([], text) is None


@pytest.mark.parametrize(
    ("form", "words", "value"),
    [
        ("int16", [0xFFFE], -2),
        ("uint16", [0xFFFE], 65534),
        ("int32 high_first", [0xFFFF, 0xFFFE], -2),
        ("uint32 low_first", [0x0001, 0x0002], 0x20001),
        ("float32 high_first", [0x3FC0, 0], 1.5),
        ("float64 low_first", list(struct.unpack(">4H", struct.pack(">d", 0.1)))[::-1], 0.1),
    ],
)
def test_a_register(form, words, value):
    assert Register.read(f"input 0 {form}").value(words) == value
