"""A job laid out for people: what its page and its report both show."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.utils.safestring import SafeString

from accounts.personal_units import shown
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.job.outcome import CLOSING_DOUBTS
from balancing.ledger import standing
from balancing.result import Finding, Placement, Result
from balancing.sheet import parts
from balancing.wording import degrees, unit_label
from documents.plots.polar import Mark, polar_plot
from jobs.attachments import signature_of
from jobs.ledger.presenting import LedgerView, step_pictures
from jobs.models import Correction, Job, Photo, Run, Signature

MOST_PLOTTED = 6  # points on one polar plot

_RESERVATIONS = (*CLOSING_DOUBTS, "vibration_still_high", "point_worse")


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
        return unit_label(self.sheet.setup.unit, self.sheet.setup.detection)

    @property
    def questioned(self) -> RunLine | None:
        """The run that must be confirmed, or voided, before the job goes on."""
        number = self.result.next.confirm_run if self.result else None
        return self.runs[number - 1] if number and number <= len(self.runs) else None

    @property
    def expected_weights(self) -> list[parts.Weight]:
        """What a form for the next run starts with: never weights that are not to be fitted yet."""
        if self.result is None:
            return []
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
        setup = self.sheet.setup
        measures = {point.name: setup.measure(point) for point in setup.points}
        groups: dict[tuple[str, str | None], dict[str, list[Mark]]] = defaultdict(lambda: defaultdict(list))
        for line in self.runs:
            for reading in line.run.readings if not line.run.void else []:
                if reading.phase_deg is not None:
                    group = groups[unit_label(*measures[reading.point]), reading.condition]
                    group[reading.point].append(Mark(reading.amplitude, reading.phase_deg, str(line.number)))
        plots = []
        for (unit, condition), paths in groups.items():
            target = self.sheet.target_amplitude if unit == self.unit and not self.sheet.runout else None
            for start in range(0, len(paths), MOST_PLOTTED):
                some = dict(list(paths.items())[start : start + MOST_PLOTTED])
                plots.append(polar_plot(some, ", ".join(filter(None, [unit, condition])), target))
        return plots[:12]


def weight_text(weight: parts.Weight | Placement) -> str:
    radius = f", radius {shown(weight.radius_mm, 'mm', 4)}" if weight.radius_mm else ""
    return (
        f"{shown(abs(weight.mass_g), 'g', 4)}{' removed' * (weight.mass_g < 0)} at {degrees(weight.angle_deg)}{radius}"
    )
