import numpy as np
import pytest

from balancing.forecast import forecast, thinned

DAYS = np.arange(0.0, 120, 7)


def noisy(seed, path, spread=0.08):
    rng = np.random.default_rng(seed)
    return (path + spread * (rng.normal(size=len(path)) + 1j * rng.normal(size=len(path))))[:, None]


def test_the_range_holds_the_true_crossing():
    # The vector starts at −1 and passes through zero, so its size falls at first. It reaches 4.5 on day 275.
    ranges = [forecast(DAYS, noisy(seed, -1 + 0.02 * DAYS, 0.15), None, 4.5) for seed in range(60)]
    assert {each.pattern for each in ranges} == {"build_up"}
    assert np.mean([each.days[0] <= 275 <= each.days[2] for each in ranges]) >= 0.8
    assert np.median([each.days[2] - each.days[0] for each in ranges]) < 80


@pytest.mark.parametrize(
    ("path", "rest", "pattern"),
    [
        (1 + 0 * DAYS, 0.5, "steady"),
        (1 + 0.005 * DAYS + 2.5j * (DAYS > 80), 0.5, "step"),
        (1 + 3 * (DAYS > 115), 0.5, "step"),
        (1 + 3 * (DAYS == 56), 0.5, "steady"),
        (0.04 * DAYS, 0.5, "build_up"),
        (1 + 0 * DAYS, 0.5 + 0.025 * DAYS, "not_1x"),
    ],
    ids=["steady", "step", "step just now", "one odd reading", "fast build-up", "bearing"],
)
def test_patterns_are_told_apart(path, rest, pattern):
    found = [
        forecast(DAYS, vectors := noisy(seed, path), np.hypot(np.abs(vectors).T, rest).T, 4.5) for seed in range(30)
    ]
    assert {each.pattern for each in found} == {pattern}
    assert pattern != "steady" or {each.days for each in found} == {None}


def test_too_little_gives_no_forecast():
    for days in (DAYS[:4], np.linspace(0, 2, 50)):
        found = forecast(days, noisy(1, 1 + 0.1 * days), None, 4.5)
        assert (found.pattern, found.days) == ("too_thin", None)


def test_overall_levels_alone_give_a_date_but_no_cause():
    found = forecast(DAYS, None, np.abs(noisy(1, 1 + 0.02 * DAYS)), 4.5)
    assert (found.pattern, found.days[1]) == ("rising", pytest.approx(175, rel=0.1))


def test_thinning_keeps_every_lone_peak():
    values = np.random.default_rng(1).random(100_000)
    values[peaks := [17, 40_000, 99_000]] = [9, 5, 7]
    kept = thinned(np.arange(100_000.0), values, 400)
    assert len(kept) <= 402
    assert set(peaks) <= set(kept)
