"""A job laid out for people: what its page and its report both show."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.utils.safestring import SafeString

from accounts.personal_units import shown
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models.base import choices_of
from balancing.job.outcome import CLOSING_DOUBTS
from balancing.job.residual_tests import TEST_FAILED
from balancing.ledger import standing
from balancing.result import Finding, Placement, Result, TestedPlane
from balancing.sheet import parts
from balancing.sheet.procedures import ResidualTest
from balancing.wording import degrees, plain
from documents.plots.polar import Mark, polar_plot
from documents.plots.residual_test import residual_test_plot
from jobs.attachments import signature_of
from jobs.ledger.presenting import LedgerView, step_pictures
from jobs.models import Correction, Job, Photo, Run, Signature
from jobs.procedure_tables import Table, procedure_tables, tests_table

MOST_PLOTTED = 6  # points on one polar plot

_RESERVATIONS = (*CLOSING_DOUBTS, "vibration_still_high", "point_worse", TEST_FAILED)


@dataclass(frozen=True)
class RunLine:
    number: int
    kind: str
    stored: Run
    corrected_by: int | None = None  # the number of the run that replaces it

    @property
    def may_void(self) -> bool:
        return not self.stored.void and current_actor().may(self.stored.role_to_void)

    @property
    def may_correct(self) -> bool:
        """A void run may be entered again, once."""
        again = bool(self.stored.void) and not self.corrected_by and current_actor().may(Role.TECHNICIAN)
        return self.stored.job.is_open and (self.may_void or again)

    @property
    def run(self) -> parts.Run:
        return self.stored.as_part


@dataclass(frozen=True)
class TestLine:
    test: ResidualTest
    tested: TestedPlane | None  # None if it is void, or not worked out yet

    @property
    def plot(self) -> SafeString:
        return residual_test_plot(self.test)

    @property
    def may_void(self) -> bool:
        actor = current_actor()
        return not self.test.void and actor.may(
            Role.TECHNICIAN if self.test.recorded_by == actor.label else Role.ENGINEER
        )


@dataclass(frozen=True)
class JobView:
    job: Job
    sheet: parts.Sheet
    runs: list[RunLine]
    correction: Correction
    result: Result | None  # None until the latest correction is ready

    @classmethod
    def of(cls, job: Job) -> "JobView":
        correction, runs = job.corrections.latest("revision"), job.ordered_runs()
        result = Result.model_validate(correction.result) if correction.result and not job.awaited else None
        kinds = dict(enumerate(result.run_kinds, 1)) if result else {}
        corrections = {run.replaces: number for number, run in enumerate(runs, 1)}
        lines = [
            RunLine(number, "void" if run.void else kinds.get(number, ""), run, corrections.get(run.uuid))
            for number, run in enumerate(runs, 1)
        ]
        return cls(job, job.sheet(runs), lines, correction, result)

    @property
    def unit(self) -> str:
        return self.sheet.amplitude_unit()

    @property
    def index_deg(self) -> float:
        """Where the rotor stood on its tooling in the last run."""
        return next((run.index_deg for run in reversed(self.sheet.runs) if not run.void), None) or 0

    @property
    def readout_words(self) -> str:
        if (readout := self.sheet.readout) is None:
            return ""
        angles = f", counted {plain(readout.weight_angles)}" if readout.weight_angles else ""
        shows = {"heavy_spot": "Its angles show the heavy spot", "where_to_add": "Its angles show where to add"}
        return f"A balancing machine's readout, in {self.unit}." + (
            f" {shows[readout.shows]}{angles}." if readout.shows else ""
        )

    @property
    def method_words(self) -> str:
        return dict(choices_of(parts.Method))[self.sheet.method]

    @property
    def allowances(self) -> str:
        planes = [each for each in self.result.verdict.residuals if each.permissible_gmm] if self.result else []
        return " ".join(f"{each.plane} is allowed {shown(each.permissible_gmm, 'gmm')}." for each in planes)

    @property
    def procedure_tables(self) -> list[Table]:
        return procedure_tables(self.sheet, self.result, current_actor().units) if self.result else []

    @cached_property
    def tests(self) -> list[TestLine]:
        judged = {each.test: each for each in self.result.residual_tests} if self.result else {}
        return [TestLine(test, judged.get(number)) for number, test in enumerate(self.sheet.residual_tests, 1)]

    @property
    def tests_table(self) -> Table | None:
        tested = [line.tested for line in self.tests if line.tested]
        return tests_table(self.sheet, tested, current_actor().units) if tested else None

    @property
    def questioned(self) -> RunLine | None:
        """The run that must be confirmed, or voided, before the job goes on."""
        number = self.result.next.confirm_run if self.result else None
        return self.runs[number - 1] if number and number <= len(self.runs) else None

    @property
    def fitted(self) -> list[parts.Weight]:
        """The weights that are on the rotor, and that no run has measured yet."""
        on = self.job.on_the_rotor(self.sheet)
        return on if self.job.is_open and on != self.sheet.last_weights else []

    @property
    def gives_advice(self) -> bool:
        """Advice that has been followed is not shown, or someone would follow it again."""
        return self.job.is_open and not self.fitted

    @property
    def expected_weights(self) -> list[parts.Weight]:
        """What a form for the next run starts with: never weights that are not to be fitted yet."""
        if self.result is None:
            return []
        if self.fitted:
            return self.fitted
        return self.sheet.last_weights if self.result.next.action == "inspect" else self.result.next.weights

    @property
    def reservations(self) -> list[Finding]:
        """What must be read beside the outcome and the verdict."""
        return [each for each in (self.result.findings if self.result else []) if each.code in _RESERVATIONS]

    @cached_property
    def photos(self) -> list[Photo]:
        return list(self.job.photos.filter(deleted_at=None))

    @cached_property
    def signature(self) -> Signature | None:
        return signature_of(self.job)

    @cached_property
    def ledger(self) -> LedgerView:
        return LedgerView.after(self.job, self.sheet)

    @property
    def work_done(self) -> list[str]:
        """Say what a closed job took off the rotor, and what it left on it."""
        left = standing(self.sheet.ledger or [], self.job.left_on())
        radii = {plane.name: plane.radius_mm for plane in self.sheet.planes}
        own = [each.model_copy(update={"radius_mm": each.radius_mm or radii.get(each.plane)}) for each in left.own]
        return [
            *(f"Taken off {piece.plane}: {weight_text(piece)}" for piece, _ in left.taken_off),
            *(f"{'Fitted in' if each.mass_g > 0 else 'In'} {each.plane}: {weight_text(each)}" for each in own),
        ]

    @property
    def step_pictures(self) -> list[SafeString]:
        steps = self.result.next.steps if self.result else None
        return step_pictures(steps, self.sheet) if steps else []

    @property
    def polar_plots(self) -> list[SafeString]:
        """One plot for each unit and condition, of the readings as they were given."""
        units = {point.name: self.sheet.amplitude_unit(point) for point in self.sheet.setup.points}
        groups: dict[tuple[str, str | None], dict[str, list[Mark]]] = defaultdict(lambda: defaultdict(list))
        for line in self.runs:
            for reading in line.run.readings if not line.run.void else []:
                if reading.phase_deg is not None:
                    group = groups[units[reading.point], reading.condition]
                    group[reading.point].append(Mark(reading.amplitude, reading.phase_deg, str(line.number)))
        plots = []
        for (unit, condition), paths in groups.items():
            target = self.sheet.target_amplitude if unit == self.unit and not self.sheet.runout else None
            for start in range(0, len(paths), MOST_PLOTTED):
                some = dict(list(paths.items())[start : start + MOST_PLOTTED])
                plots.append(polar_plot(some, ", ".join(filter(None, [unit, condition])), target))
        return plots[:12]


def instrument_text(used: parts.Instrument) -> str:
    due = f"due {used.calibration_due}" if used.calibration_due else "date not recorded"
    return f"{used.model} {used.serial_number}, calibration {due}{' (OVERDUE)' * used.overdue}".strip()


def tolerance_text(rotor: parts.Rotor) -> str:
    if rotor.tolerance_rule == "api_617":
        return "API 617"
    return f"ISO 21940-11, G{rotor.grade:g}" if rotor.grade else ""


def weight_text(weight: parts.Weight | Placement) -> str:
    radius = f", radius {shown(weight.radius_mm, 'mm', 4)}" if weight.radius_mm else ""
    place = degrees(weight.angle_deg) + (f" ({weight.at})" if isinstance(weight, Placement) and weight.at else "")
    return f"{shown(abs(weight.mass_g), 'g', 4)}{' removed' * (weight.mass_g < 0)} at {place}{radius}"
