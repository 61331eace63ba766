"""The edge: a sheet turned into arrays in one convention and one set of units, and back again."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import isfinite
from statistics import median

import numpy as np

from balancing.job.indexing import REMOUNTING, SAME_SPEED, ToolingError, rotor_states, same_mass, tooling_error
from balancing.learning.belief import Belief, scatter
from balancing.learning.spreads import Spreads
from balancing.ledger import with_fixing
from balancing.sheet.order import true_order
from balancing.sheet.parts import Coefficient, Point, Reading, Rotor, Run, Sheet, Weight
from balancing.units import amplitude_factor
from balancing.vectors import Complexes, Convention, Flags, Floats, polar, polars, vector, vectors
from balancing.wording import number

GIVEN_SPREAD = 0.1  # of coefficients that state no uncertainty


@dataclass(frozen=True)
class Row:
    """One point in one condition."""

    point: Point
    condition: str | None

    @property
    def key(self) -> tuple[str, str | None]:
        return self.point.name, self.condition

    def __str__(self) -> str:
        return f"{self.point.name} ({self.condition})" if self.condition else self.point.name


class Problem:
    """A sheet's sound runs, in their true order.

    Weights are unbalances in g·mm, or grams on a plane that has no radius. Readings are in the setup's
    unit and detection, with runout and the tooling's error taken out; arrays of them are runs × rows.
    """

    def __init__(self, sheet: Sheet, speeds: Mapping[str | None, float | None] | None = None) -> None:
        """`speeds` gives the speed of each condition, or of all under None, where no run does."""
        self.sheet, self._given_speeds = sheet, speeds
        self.rotor = sheet.rotor or Rotor()
        self.planes = sheet.planes
        self.convention = Convention(sheet.setup.phase, sheet.setup.weight_angles)
        self._ordered = ordered = [sheet.runs[index] for index in true_order(sheet.runs)]
        self.numbers = [place for place, run in enumerate(ordered, 1) if not run.void]
        self.runs: list[Run] = [run for run in ordered if not run.void]
        conditions = [reading.condition for run in self.runs for reading in run.readings]
        conditions = list(dict.fromkeys(conditions or [entry.condition for entry in sheet.coefficients] or [None]))
        self.rows = [Row(point, condition) for condition in conditions for point in sheet.setup.points]
        self.phased = all(reading.phase_deg is not None for run in self.runs for reading in run.readings)
        self._plane_index = {plane.name: index for index, plane in enumerate(self.planes)}
        self.ledger = [with_fixing(each, self.planes[self._plane_index[each.plane]]) for each in sheet.ledger or []]
        self._row_index = {row.key: index for index, row in enumerate(self.rows)}

        stated: list[Weight | Coefficient] = [
            *(weight for run in self.runs for weight in run.weights),
            *sheet.coefficients,
        ]
        first_radius = {entry.plane: entry.radius_mm for entry in reversed(stated)}
        self.radii_mm = [plane.radius_mm or first_radius.get(plane.name) for plane in self.planes]
        self.levers = np.array([radius or 1.0 for radius in self.radii_mm])
        self.weights = np.array([self.net(run.weights) for run in self.runs], complex).reshape(-1, len(self.planes))
        self.importance = np.array([row.point.importance for row in self.rows], float)
        self.active: Flags = self.importance > 0

        shape = len(self.runs), len(self.rows)
        sizes, phases, errors = np.zeros((3, *shape))
        self.measured: Flags = np.zeros(shape, bool)
        self.speeds: Floats = np.full(shape, np.nan)
        for index, run in enumerate(self.runs):
            read, cells = run.readings, (index, [self._row_index[each.point, each.condition] for each in run.readings])
            sizes[cells], phases[cells] = [each.amplitude for each in read], [each.phase_deg or 0 for each in read]
            errors[cells], self.measured[cells] = [each.uncertainty or 0 for each in read], True
            self.speeds[cells] = [each.rpm or run.rpm or np.nan for each in read]
        raw = self.convention.readings(vectors(sizes, phases))
        given = speeds or {}
        usual = [_usual_speed(tuple(filter(isfinite, each))) for each in self.speeds.T.tolist()]
        self.row_rpm = [
            measured or given.get(row.condition) or given.get(None) or self.rotor.service_rpm
            for row, measured in zip(self.rows, usual, strict=True)
        ]

        setup = sheet.setup
        factors = [
            amplitude_factor(setup.measure(row.point), (setup.unit, setup.detection), rpm)
            for row, rpm in zip(self.rows, self.row_rpm, strict=True)
        ]
        self.comparable: Flags = np.array([factor is not None for factor in factors])
        self.scales = np.array([factor or 1.0 for factor in factors])  # from a point's own unit to the setup's
        self.runout: Complexes = self._runout() * self.scales
        self.readings: Complexes = np.where(self.measured, raw * self.scales - self.runout, 0)
        self.turns = np.array([self.convention.weight(vector(1, run.index_deg or 0)) for run in self.runs], complex)
        self.indexed = bool((np.abs(self.turns - self.turns[:1]) > 1e-9).any())
        self.gross: Floats = np.abs(raw) * self.scales  # as the instrument showed them, runout and all
        self.stated_errors: Floats = errors * self.scales
        self.tooling = (self._indexed_tooling() if self.indexed else None) or self.stored_tooling
        if self.tooling:
            self.readings = np.where(self.measured, self.readings - self.tooling.vectors, 0)
            self.stated_errors = np.sqrt(self.stated_errors**2 + self.tooling.variance)
        if (self.turns != 1).any():
            self.readings = self.readings * self.turns.conj()[:, None]

    @cached_property
    def states(self) -> list[int]:
        """For each run, a number that it shares with those in which the rotor itself was the same."""
        return rotor_states(self.weights, self.turns, all_listed=not self.sheet.readout)

    def _indexed_tooling(self) -> ToolingError | None:
        spreads = Spreads()
        floors = np.minimum(spreads.floor * self.gross.max(), 0.15 * self.gross.max(axis=1, keepdims=True))
        noise = (spreads.reading * self.gross) ** 2 + floors**2 + self.stated_errors**2
        noise = np.where(self.measured, np.maximum(noise, 1e-12 * noise.max() or 1), np.inf)
        return tooling_error(self.readings, noise, self.states, self.turns)

    @cached_property
    def stored_tooling(self) -> ToolingError | None:
        """The error that the sheet gives for its tooling, if that holds for this rotor at this speed."""
        tooling, mass = self.sheet.tooling, self.rotor.mass_kg
        if not (tooling and self.phased and mass and tooling.rotor_mass_kg and same_mass(mass, tooling.rotor_mass_kg)):
            return None
        given = {(each.point, each.condition): each for each in tooling.readings}
        offsets, errors = np.zeros(len(self.rows), complex), np.zeros(len(self.rows))
        for index in np.flatnonzero(self.active):
            each, rpm = given.get(self.rows[index].key), self.row_rpm[index]
            if each is None or (not self.sheet.readout and rpm and each.rpm and abs(rpm / each.rpm - 1) > SAME_SPEED):
                return None
            offsets[index] = self.convention.reading(vector(each.amplitude, each.phase_deg))
            errors[index] = np.hypot(each.uncertainty or 0, REMOUNTING * each.amplitude)
        return ToolingError(offsets * self.scales, (errors * self.scales) ** 2, "stored")

    @cached_property
    def levels(self) -> Floats:
        """For each row, the largest first reading among the rows that it can be compared with."""
        first = np.abs(self.readings[self.measured.argmax(axis=0), np.arange(len(self.rows))])
        if not first[self.active].any():
            first = self.gross.max(axis=0)
        units = np.where(self.comparable, "", [self.sheet.setup.measure(row.point)[0] for row in self.rows])
        levels = np.zeros(len(units))
        for unit in set(units.tolist()):
            levels[units == unit] = first[self.active & (units == unit)].max(initial=0)
        return np.where(levels > 0, levels, np.where(first > 0, first, 1.0))

    @cached_property
    def speed_gaps(self) -> Floats:
        """How far each reading's speed is from its row's usual one, relative to that."""
        usual = np.array([rpm or np.nan for rpm in self.row_rpm])
        return np.fmax(np.abs(self.speeds / usual - 1), 0)

    @cached_property
    def limits(self) -> Floats:
        """Each row's limit; infinity where it has none."""
        return np.array([row.point.limit or np.inf for row in self.rows]) * self.scales

    @property
    def in_the_shop(self) -> bool:
        return bool(self.sheet.readout or self.sheet.tooling or self.indexed)

    @cached_property
    def rpm(self) -> float | None:
        """The speed that the rotor is balanced for: its service speed, or else the fastest measured.

        The speed on a balancing machine says nothing of the speed in service.
        """
        if self.in_the_shop:
            return self.rotor.service_rpm
        return self.rotor.service_rpm or max(filter(None, self.row_rpm), default=None)

    def reading(self, run: int, row: int) -> Reading | None:
        """Return a reading as it was given."""
        key = self.rows[row].key
        return next((each for each in self.runs[run].readings if (each.point, each.condition) == key), None)

    def with_runs(self, runs: Sequence[Run]) -> "Problem":
        """Return the same job with these in place of its sound runs, or of the first so many."""
        others = dict(zip(self.numbers, runs, strict=False))
        listed = [others.get(place, run) for place, run in enumerate(self._ordered, 1) if run.void or place in others]
        return Problem(self.sheet.model_copy(update={"runs": listed}), self._given_speeds)

    def net(self, weights: Iterable[Weight]) -> Complexes:
        """Return what some weights add up to on each plane."""
        net, gross = [0j] * len(self.planes), [0.0] * len(self.planes)
        for plane, unbalance in map(self._unbalance, weights):
            net[plane] += unbalance
            gross[plane] += abs(unbalance)
        return np.array([each if abs(each) > 1e-9 * most else 0j for each, most in zip(net, gross, strict=True)])

    def handled(self, weights: Sequence[Weight]) -> Floats:
        """Return the weight in each plane that errors of fitting go by. Pieces that cancel still bring theirs."""
        squares = np.zeros(len(self.planes))
        for plane, unbalance in map(self._unbalance, weights):
            squares[plane] += abs(unbalance) ** 2
        # A hole leaves only the mass to err.
        shares = np.array([0.5 if plane.holes else 1 for plane in self.planes])
        return np.maximum(np.abs(self.net(weights)), shares * np.sqrt(squares))

    def _unbalance(self, weight: Weight) -> tuple[int, complex]:
        plane = self._plane_index[weight.plane]
        size = weight.mass_g * ((self.radii_mm[plane] and weight.radius_mm) or self.levers[plane])
        return plane, self.convention.weight(vector(size, weight.angle_deg))

    def level_words(self, amplitude: float, digits: int = 3) -> str:
        """Write an amplitude that is in the setup's unit."""
        return f"{number(amplitude, digits)} {self.sheet.amplitude_unit()}"

    def as_read(self, value: complex, row: int) -> tuple[float, float]:
        """Return a vibration's amplitude and phase as the instrument would show them in a row."""
        return polar(self.convention.reading(value / self.scales[row]))

    def in_grams(self, net: Complexes) -> list[complex]:
        """Return each plane's weight as grams at the plane's radius, in the setup's convention."""
        return [self.convention.weight(value) for value in (net / self.levers).tolist()]

    def as_weights(self, net: Complexes) -> list[Weight]:
        """Return each plane's weight as one piece, in the form in which a run records it."""
        return [
            Weight.model_construct(
                plane=plane.name, mass_g=mass, angle_deg=angle, radius_mm=None if plane.radius_mm else radius
            )
            for plane, radius, (mass, angle) in zip(
                self.planes, self.radii_mm, map(polar, self.in_grams(net)), strict=True
            )
            if mass
        ]

    def belief(self, coefficients: Sequence[Coefficient]) -> Belief:
        """Return what coefficients in a sheet's form say. Of those left out, nothing is known."""
        shape = len(self.rows), len(self.planes)
        mean, errors, given = np.zeros(shape, complex), np.zeros(shape), np.zeros(shape, bool)
        entries = [each for each in coefficients if (each.point, each.condition) in self._row_index]
        rows = [self._row_index[each.point, each.condition] for each in entries]
        planes = [self._plane_index[each.plane] for each in entries]
        radii = np.array([each.radius_mm or 0 for each in entries])
        factors = self.scales[rows] / np.where(radii, radii, self.levers[planes])
        values = vectors([each.amplitude_per_g for each in entries], [each.phase_deg for each in entries])
        mean[rows, planes], given[rows, planes] = factors * self.convention.readings(values), True
        errors[rows, planes] = factors * [each.uncertainty_per_g or 0 for each in entries]
        # No coefficient is better than a part in ten thousand, whatever it claims.
        variance = np.where(errors > 0, np.maximum(errors**2, 1e-8 * scatter(mean)), GIVEN_SPREAD**2 * scatter(mean))
        return Belief.independent(mean, np.where(given, variance, np.inf))

    def as_coefficients(self, mean: Complexes, variance: Floats, known: Flags) -> list[Coefficient]:
        """Return the known coefficients in a sheet's form."""
        rows, planes = np.nonzero(known)
        factors = self.levers[planes] / self.scales[rows]
        sizes, phases = polars(self.convention.readings(mean[known] * factors))
        errors, keys = (np.sqrt(variance[known]) * factors).tolist(), [row.key for row in self.rows]
        return [
            Coefficient.unchecked(
                point=keys[row][0],
                plane=self.planes[plane].name,
                amplitude_per_g=size,
                phase_deg=phase,
                condition=keys[row][1],
                radius_mm=self.radii_mm[plane],
                uncertainty_per_g=error,
            )
            for (row, plane), size, phase, error in zip(np.argwhere(known).tolist(), sizes, phases, errors, strict=True)
        ]

    def _runout(self) -> Complexes:
        """A point's runout holds in every condition, unless it is given for each."""
        exact = {(reading.point, reading.condition): reading for reading in self.sheet.runout}
        conditions = {row.condition for row in self.rows} - {None}
        general = {point: reading for (point, condition), reading in exact.items() if condition not in conditions}
        runout = np.zeros(len(self.rows), complex)
        for index, row in enumerate(self.rows):
            if reading := exact.get(row.key) or general.get(row.point.name):
                runout[index] = self.convention.reading(vector(reading.amplitude, reading.phase_deg or 0))
        return runout


def base_run(weights: Complexes, run: int) -> int:
    """Return the earlier run from which a run differs in the fewest planes; of equal ones, the earliest."""
    return int((weights[:run] != weights[run]).sum(axis=1).argmin())


@lru_cache(64)  # most rows have the same speeds
def _usual_speed(speeds: tuple[float, ...]) -> float | None:
    """Return the middle of the speeds that most runs agree on; of equal groups, the earliest."""
    groups = [[each for each in speeds if abs(each / centre - 1) <= 0.02] for centre in speeds]
    most = max(groups, key=len, default=[])
    return median(most) if most else None
