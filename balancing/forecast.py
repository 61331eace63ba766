"""What a machine's routine readings say since its last job: how it changes, and when it will cross its limit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from balancing.vectors import Complexes, Floats

Pattern = Literal["too_thin", "steady", "build_up", "step", "not_1x", "rising"]

LEAST_READINGS, LEAST_DAYS = 5, 7
REACH = 3  # a forecast reaches at most so many times as far ahead as its readings reach back

_MOST_READINGS = 120
_DRAWS = 400
_CLEAR = 20  # an F ratio that noise hardly ever reaches, even at the best of many places for a step


@dataclass(frozen=True)
class Forecast:
    pattern: Pattern
    step_day: float | None = None  # of the first reading after a sudden change
    days: tuple[float, float, float] | None = None  # on which the limit is crossed: with chances of 10, 50 and 90 %


def forecast(days: Floats, first_order: Complexes | None, overall: Floats | None, limit: float) -> Forecast:
    """Judge the points' RMS velocities, readings × points, on rising days. The last day may be infinite: out of reach.

    >>> days = np.arange(0.0, 50, 7)
    >>> found = forecast(days, (0.02j * days + 0.5j)[:, None], None, limit=2.5)
    >>> found.pattern, round(found.days[1], -1)
    ('build_up', 100.0)
    """
    values = first_order if first_order is not None else np.asarray(overall, complex)
    if len(days) < LEAST_READINGS:
        return Forecast("too_thin")
    significant, limits = limit / 4, np.full(values.shape[1], limit)
    if first_order is not None and overall is not None:
        rest = np.sqrt(np.maximum(overall**2 - np.abs(first_order) ** 2, 0))
        if _rise(rest) > max(significant, _rise(np.abs(first_order))):
            return Forecast("not_1x", None, _crossing(*_averaged(days, overall.astype(complex)), limits))
        # What is not 1X uses up part of the limit.
        limits = np.sqrt(np.maximum(limit**2 - np.median(rest[-5:], axis=0) ** 2, 0))
    days, values = _averaged(days, values)
    if (step := _step(days, values, significant)) is not None:
        return Forecast("step", float(days[step]), _crossing(days[step:], values[step:], limits))
    if days[-1] - days[0] < LEAST_DAYS:
        return Forecast("too_thin")
    if _misfit(values, np.ones(len(days))) < _misfit(values, np.ones(len(days)), days) * (
        1 + _CLEAR / 2 / (len(days) - 2)
    ):
        return Forecast("steady")
    if first_order is None and _rise(values.real) <= 0:
        return Forecast("steady")
    crossing = _crossing(days, values, limits)
    if crossing is None and np.abs(_middle(values[-3:]) - _middle(values[:3])).max() < significant:
        return Forecast("steady")
    return Forecast("rising" if first_order is None else "build_up", None, crossing)


def _rise(levels: Floats) -> float:
    count = max(2, min(len(levels) // 3, 3))
    return float((np.median(levels[-count:], axis=0) - np.median(levels[: max(2, len(levels) // 3)], axis=0)).max())


def _averaged(days: Floats, values: Complexes) -> tuple[Floats, Complexes]:
    """Average a dense history in blocks, but for its latest readings, in which a step must show at once."""
    if len(days) <= _MOST_READINGS:
        return days, values
    blocks = [
        *np.array_split(np.arange(len(days) - 10), _MOST_READINGS - 10),
        *np.arange(len(days) - 10, len(days))[:, None],
    ]
    return np.array([days[block].mean() for block in blocks]), np.array(
        [values[block].mean(axis=0) for block in blocks]
    )


def _fit(values: Complexes, *terms: Floats) -> tuple[Complexes, Complexes]:
    design = np.column_stack(terms)
    fitted = np.linalg.lstsq(design, values, rcond=None)[0].astype(complex)
    return fitted, values - design @ fitted


def _misfit(values: Complexes, *terms: Floats) -> float:
    return float(np.sum(np.abs(_fit(values, *terms)[1]) ** 2)) + 1e-12


def _step(days: Floats, values: Complexes, significant: float) -> int | None:
    """Return where the vector jumped: by a significant amount, far faster than it drifts, and for good."""
    jumps, line = np.abs(np.diff(values, axis=0)).max(axis=1), (np.ones(len(days)), days)
    speeds = jumps / np.maximum(np.diff(days), np.median(np.diff(days)) or 1)
    for before in sorted(np.argsort(-jumps)[:5], reverse=True):
        after = (np.arange(len(days)) > before).astype(float)
        sudden = jumps[before] > significant and speeds[before] > 3 * np.median(speeds)
        lasting = (
            np.abs(_middle(values[before + 1 : before + 4]) - _middle(values[max(0, before - 2) : before + 1])).max()
            > significant
        )
        if (
            sudden
            and lasting
            and _misfit(values, *line) > _misfit(values, *line, after) * (1 + _CLEAR / (len(days) - 3))
        ):
            return int(before) + 1
    return None


def _middle(values: Complexes) -> Complexes:
    return np.asarray(np.median(values.real, axis=0) + 1j * np.median(values.imag, axis=0))


def _crossing(days: Floats, values: Complexes, limits: Floats) -> tuple[float, float, float] | None:
    """Carry each point's vector on in a straight line, as uncertain as its scatter makes it."""
    span, count = days[-1] - days[0], len(days)
    if count < LEAST_READINGS or span < LEAST_DAYS:
        return None
    offsets = days - days.mean()
    (centre, slope), left = _fit(values, np.ones(count), offsets)
    variance = np.sum(np.abs(left) ** 2, axis=0) / (count - 2)
    # Neighbouring readings that err alike tell less than their number says.
    alike = np.clip(np.sum(left[1:] * left[:-1].conj()).real / (variance.sum() * (count - 2) + 1e-30), 0, 0.9)
    rng = np.random.default_rng(0)
    sizes = np.sqrt(variance / 2 * (1 + alike) / (1 - alike) * (count - 2) / rng.chisquare(count - 2, (_DRAWS, 1)))
    noise = rng.normal(size=(2, _DRAWS, len(limits), 2)) @ np.array([1, 1j]) * sizes
    # No real drift is steadier than a tenth.
    slopes = slope * rng.normal(1, 0.1, (_DRAWS, 1)) + noise[0] / np.sqrt(np.sum(offsets**2))
    now = centre + slope * offsets[-1] + noise[1] * np.sqrt(1 / count + offsets[-1] ** 2 / np.sum(offsets**2))
    along, square, room = (now * slopes.conj()).real, np.abs(slopes) ** 2 + 1e-30, limits**2 - np.abs(now) ** 2
    ahead = np.where(room > 0, (np.sqrt(along**2 + square * np.maximum(room, 0)) - along) / square, 0).min(axis=1)
    early, likely, late = np.quantile(ahead, [0.1, 0.5, 0.9])
    if likely > REACH * span:
        return None
    return (
        float(days[-1] + early),
        float(days[-1] + likely),
        float(days[-1] + (late if late <= 2 * REACH * span else np.inf)),
    )


def thinned(places: Floats, values: Floats, count: int) -> np.ndarray:
    """Return which of some values to draw: the highest and the lowest of each stretch, and both ends.

    >>> thinned(np.arange(8.0), np.array([1, 2, 9, 2, 1, 0, 1, 1.0]), 2).tolist()
    [0, 2, 5, 7]
    """
    if len(values) <= count:
        return np.arange(len(values))
    stretch = np.minimum((places - places[0]) / (places[-1] - places[0] or 1) * (count // 2), count // 2 - 1).astype(
        int
    )
    order = np.lexsort((values, stretch))
    firsts = np.flatnonzero(np.diff(stretch[order], prepend=-1))
    return np.unique([0, *order[firsts], *order[firsts - 1], len(values) - 1])
