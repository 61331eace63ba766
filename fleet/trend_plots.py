"""A machine's history as plots, on a true time axis."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta

import numpy as np
from django.utils.safestring import SafeString

from accounts.scoping import current_actor
from documents.plots.lines import Band, LinePlot
from documents.plots.polar import Mark, polar_plot
from documents.plots.zones import ZONE_COLOURS
from documents.quantities import Measure, measure_of
from fleet.point_histories import PointHistory
from fleet.trend import Trend

_MOST_LINES = 6


def time_ticks(first: datetime, last: datetime) -> list[tuple[float, str]]:
    """Return round days or months, from at or before `first` to after `last`.

    >>> [label for _, label in time_ticks(datetime(2026, 2, 10, tzinfo=UTC), datetime(2026, 11, 2, tzinfo=UTC))]
    ['2026-01', '2026-04', '2026-07', '2026-10', '2027-01']
    """
    span = (last - first).days + 1
    if span <= 70:
        step, start = -(-span // 5), first.astimezone(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
        days = [start + timedelta(days=step * count) for count in range((last - start).days // step + 2)]
        return [(day.timestamp(), f"{day:%Y-%m-%d}") for day in days]
    step = next((months for months in (1, 3, 6, 12, 24, 60, 120) if span <= 170 * months), 600)
    begin, end = ((time.year * 12 + time.month - 1) // step for time in (first, last))
    months = [datetime(count * step // 12, count * step % 12 + 1, 1, tzinfo=UTC) for count in range(begin, end + 2)]
    return [(month.timestamp(), f"{month:%Y-%m}") for month in months]


def _measure(unit: str) -> Measure:
    return measure_of(unit, current_actor().units)[1] or Measure("")


def ticks_around(times: list[datetime]) -> list[tuple[float, str]]:
    if not times:
        return []
    margin = (max(times) - min(times)) / 50 + timedelta(hours=12)
    first, last = min(times) - margin, max(times) + margin
    inside = [tick for tick in time_ticks(first, last) if first.timestamp() < tick[0] < last.timestamp()]
    return [(first.timestamp(), ""), *inside, (last.timestamp(), "")]


def vibration_plot(
    points: list[PointHistory],
    jobs: list[tuple[datetime, str]],
    boundaries_mm_s: Sequence[float],
    ticks: list[tuple[float, str]],
    size: tuple[int, int] = (980, 300),
) -> SafeString | None:
    """Velocities over the zones' bands; or, where there are none, amplitudes in the points' own units."""
    points = points[:_MOST_LINES]
    in_zones = any(sample.velocity_mm_s is not None for point in points for sample in point.samples)
    measure, lines, dots = _measure("mm_s" if in_zones else ""), defaultdict(list), defaultdict(list)
    for point in points:
        for sample in point.samples:
            if (value := sample.velocity_mm_s if in_zones else sample.amplitude) is not None:
                lines[point.point].append(place := (sample.at.timestamp(), value / measure.size))
                if sample.source != "routine" or len(point.samples) < 30:
                    words = f"{point.point}, {sample.source}, {sample.at:%Y-%m-%d}: {measure.show(value)}"
                    dots[point.point].append((*place, words))
    if not lines:
        return None
    edges = [0, *(each / measure.size for each in boundaries_mm_s), np.inf]
    bands = [
        Band(low, high, colour, zone)
        for (zone, colour), low, high in zip(ZONE_COLOURS.items(), edges, edges[1:], strict=False)
        if in_zones
    ]
    marks = [(at.timestamp(), f"Job of {at:%Y-%m-%d}: {outcome}") for at, outcome in jobs]
    label, reach = f"{measure.symbol} RMS" if in_zones else "1X, in each point's unit", (0, 1.05 * edges[3] * in_zones)
    return LinePlot(label, "", dict(lines), dict(dots), marks, bands, ticks, reach, *size).draw()


class TrendPlots:
    def __init__(self, trend: Trend) -> None:
        self.trend, self.points = trend, trend.points[:_MOST_LINES]
        times = [sample.at for point in trend.points for sample in point.samples]
        times += [each.at for kind in (trend.jobs, trend.coefficient_sets, trend.inspections) for each in kind]
        self.ticks = ticks_around(times)

    def vibration(self) -> SafeString | None:
        marks = [(job.at, job.outcome) for job in self.trend.jobs]
        return vibration_plot(self.points, marks, self.trend.boundaries_mm_s, self.ticks)

    def path(self) -> SafeString | None:
        """The 1X vector since the last job, carried to the latest speed. S marks the start, and N now."""
        paths = {}
        for point in self.points:
            start = max((index for index, each in enumerate(point.samples) if each.source == "after"), default=0)
            vectors = [
                (each.compared_amplitude, each.compared_phase_deg)
                for each in point.samples[start:]
                if each.compared_amplitude is not None and each.compared_phase_deg is not None
            ]
            if vectors:
                paths[point.point] = [
                    Mark(*each, "N" if index == len(vectors) - 1 else "" if index else "S")
                    for index, each in enumerate(vectors)
                ]
        if not paths:
            return None
        speed = self.points[0].samples[-1].rpm
        return polar_plot(paths, f"1X, at {speed:.0f} rpm" if speed else "1X")

    def others(self) -> Iterator[tuple[str, SafeString]]:
        unbalance, runout = _measure("gmm"), _measure("um")
        lines: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
        for job in self.trend.jobs:
            for plane in job.planes:
                values = (plane.found_gmm, plane.residual_gmm) if job.verdict != "unverified" else (plane.found_gmm,)
                if plane.permissible_gmm:
                    lines["Unbalance, as found and as left|× the tolerance"][plane.plane] += [
                        (job.at.timestamp(), (each or 0) / plane.permissible_gmm) for each in values
                    ]
                else:
                    size = (
                        plane.found_g / _measure("g").size
                        if plane.found_gmm is None
                        else plane.found_gmm / unbalance.size
                    )
                    lines[f"Unbalance, as found|{(_measure('g') if plane.found_gmm is None else unbalance).symbol}"][
                        plane.plane
                    ].append((job.at.timestamp(), size))
        for stored in self.trend.coefficient_sets:
            for value in stored.values[:_MOST_LINES]:
                name = f"{value.plane} to {value.point}{f' ({value.condition})' if value.condition else ''}"
                lines["Coefficients: size|for 1 g"][name].append((stored.at.timestamp(), value.amplitude_per_g))
                angles = lines["Coefficients: phase|°"][name]
                angles.append(
                    (
                        stored.at.timestamp(),
                        float(np.unwrap([angles[-1][1], value.phase_deg], period=360)[1])
                        if angles
                        else value.phase_deg,
                    )
                )
        for each in self.trend.inspections:
            if each.radial_um is not None:
                lines[f"Radial runout|{runout.symbol} TIR"]["Runout"].append(
                    (each.at.timestamp(), each.radial_um / runout.size)
                )
        for heading, series in lines.items():
            title, unit = heading.split("|")
            dots = {name: [(*place, name) for place in line] for name, line in series.items()}
            bands = [Band(0, 1, ZONE_COLOURS["A"])] if "tolerance" in unit else []
            yield title, LinePlot(unit, "", dict(series), dots, bands=bands, x_ticks=self.ticks, width=480).draw()
