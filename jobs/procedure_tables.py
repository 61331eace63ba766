"""What shop and specialist procedures show, as tables for a job's page, its documents and the command line."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from balancing.result import Result, TestedPlane, Vibration
from balancing.sheet import parts
from balancing.sheet.places import clock_words
from balancing.sheet.sets import shares_of
from balancing.wording import degrees, listed, number
from documents.quantities import written


@dataclass(frozen=True)
class Table:
    title: str
    head: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)


def phase_words(phase_deg: float, sheet: parts.Sheet) -> str:
    by_the_clock = sheet.angles_as == "clock" and not sheet.readout
    return degrees(phase_deg) + f" ({clock_words(phase_deg)})" * by_the_clock


def procedure_tables(sheet: parts.Sheet, result: Result, units: str) -> list[Table]:
    """A plain job has none. Residual tests are apart, since they have plots."""
    writer = _Writer(sheet, result, units)
    return [table for table in (writer.sets(), writer.tooling(), writer.changes(), writer.parts()) if table.rows]


def tests_table(sheet: parts.Sheet, tested: list[TestedPlane], units: str) -> Table:
    def row(each: TestedPlane) -> list[str]:
        test = sheet.residual_tests[each.test - 1]
        return [
            each.plane,
            f"{written(test.trial_gmm, 'gmm', units)}, {len(test.readings)} places",
            f"{written(each.unbalance_gmm, 'gmm', units)} at {round(each.angle_deg) % 360}°",
            written(each.worksheet_gmm, "gmm", units),
            written(each.permissible_gmm, "gmm", units),
            each.status if each.current else "outdated",
        ]

    head = ["Plane", "Trial", "By the fit", "By the worksheet", "Permissible", "Result"]
    notes = [f"{each.plane}: {each.message}" for each in tested]
    return Table("Residual test", head, list(map(row, tested)), notes)


@dataclass(frozen=True)
class _Writer:
    sheet: parts.Sheet
    result: Result
    units: str

    def vector(self, vibration: Vibration, name: str) -> str:
        unit = self.sheet.amplitude_unit(next(each for each in self.sheet.setup.points if each.name == name))
        return f"{number(vibration.amplitude)} {unit} at {phase_words(vibration.phase_deg, self.sheet)}"

    def sets(self) -> Table:
        totals = {each.name: each.total for each in self.result.sets}
        rows = [
            [
                each.name,
                listed(
                    f"{share.plane}: {number(share.share)} at {degrees(share.angle_deg)}"
                    for share in shares_of(each, self.sheet.planes)
                ),
                f"{written(total.mass_g, 'g', self.units)} at {degrees(total.angle_deg)}" if total else "–",
            ]
            for each in self.sheet.weight_sets
            for total in [totals.get(each.name)]
        ]
        return Table("Weight sets", ["Set", "Its shares", "Correction, from as found"], rows)

    def tooling(self) -> Table:
        title = f"Tooling: {self.sheet.tooling.name}" if self.sheet.tooling else "Tooling"
        if (part := self.result.tooling) is None:
            return Table(title, [], [])
        return Table(
            title,
            ["Its part", "Size"],
            list(self._tooling_rows()),
            [
                "Measured by indexing this rotor."
                if part.source == "runs"
                else "Measured by indexing in an earlier job."
            ],
        )

    def _tooling_rows(self) -> Iterator[list[str]]:
        part = self.result.tooling
        assert part is not None
        for each in part.readings:
            read = Vibration(amplitude=each.amplitude, phase_deg=each.phase_deg)
            yield [f"Reading at {each.point} {each.condition or ''}".strip(), self.vector(read, each.point)]
        for plane in [] if self.sheet.readout else part.planes:
            size = (plane.mass_g, "g") if plane.unbalance_gmm is None else (plane.unbalance_gmm, "gmm")
            yield [f"Unbalance in plane {plane.plane}", written(*size, self.units)]
        if part.eccentricity_um is not None:
            yield ["As an eccentricity", written(part.eccentricity_um, "um", self.units, 2)]
        if part.share_of_tolerance is not None:
            yield ["Share of the tolerance", f"{number(100 * part.share_of_tolerance, 2)} %"]

    def changes(self) -> Table:
        left = {(each.point, each.condition): each.placed_amplitude for each in self.result.predicted}
        rows = [
            [
                each.point,
                f"{each.first} to {each.second}",
                self.vector(each, each.point),
                ", ".join(
                    f"{name} {number(left[each.point, name], 2)}"
                    for name in (each.first, each.second)
                    if (each.point, name) in left
                )
                or "–",
            ]
            for each in self.result.condition_changes
        ]
        leaves = "In the last run" if self.result.next.action == "done" else "The correction leaves"
        return Table("Thermal or load vector", ["Point", "From", "Change", leaves], rows)

    def parts(self) -> Table:
        rows = [
            [
                f"{each.run} {each.condition or ''}".strip(),
                listed(each.points),
                self.vector(each.static, each.points[0]),
                self.vector(each.couple, each.points[0]),
            ]
            for each in self.result.static_and_couple
        ]
        return Table("Static and couple parts", ["Run", "Points", "Static", "Couple, at the first"], rows)
