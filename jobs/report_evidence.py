"""What a report's first page rests on. It names no other machine, and prints no internal note."""

from django.core.files.storage import default_storage

from accounts.models import User
from accounts.personal_units import shown, worded
from balancing.result import Result
from balancing.sheet import parts
from balancing.wording import counted, degrees, number, plain, rounded, unit_label
from documents.pdf import Document, SignatureLine
from documents.photos import shrunk
from jobs.job_view import JobView, RunLine, instrument_text, weight_text
from jobs.models import Job
from jobs.procedure_tables import phase_words
from jobs.run_times import run_times
from jobs.signals import trend_wanted
from jobs.story import Story

MOST_PHOTOS, PHOTO_SIDE = 12, 900

FROM_VIBRATION = "The residual unbalance is worked out from the last run's vibration and the influence coefficients."
FROM_READOUT = "The unbalance is as the balancing machine showed it, less any error of the tooling that is stated."
DISCLAIMER = (
    "Tolerances and zones follow published guides to the standards named; this report is no certificate of conformity."
)
_SOURCES = {
    "runs": "They come from this job's own runs.",
    "given": "They were given with the job.",
    "machine": "They draw on this rotor's earlier jobs.",
    "type": "They draw on machines of the same build.",
}
# A closed job's report prints the findings that are about the machine, and what was seen of the measuring.
# The others tell the technician what to do next.
_ABOUT_THE_MACHINE = {"mostly_not_1x", "near_resonance", "resonance_suspected", "weights_piling_up", "no_response"}
_ABOUT_THE_MEASURING = {
    *("calibration_overdue", "speed_changed", "does_not_repeat", "point_drifts", "faulty_sensor", "late_run"),
    *("reading_mistyped", "weight_mistyped", "coefficients_borrowed", "conditions_differ", "clipping"),
    *("tooling_large", "tooling_does_not_repeat", "tooling_not_measured", "tooling_unknown", "tooling_changed"),
}


def as_measured(value: float) -> str:
    """Write a reading with the digits that were typed. One that a program worked out has more than were measured.

    >>> as_measured(7.854), as_measured(2043.3), as_measured(8.651234987), as_measured(1480.123456)
    ('7.854', '2043.3', '8.65', '1480')
    """
    return number(value, 6) if rounded(value, 6) == value else number(value, 3)


def technicians(view: JobView) -> str:
    """Name those who recorded the runs, or else whoever had the job. An instrument or a program is no one."""
    keys = {line.stored.recorder for line in view.runs if not line.run.void}
    people = User.objects.filter(pk__in=[key.removeprefix("person:") for key in keys if key.startswith("person:")])
    named = list(people) or list(filter(None, [view.job.assignee]))
    if not named:  # runs from before keys were kept
        labels = {view.job.closed_by, *(line.stored.recorded_by for line in view.runs)}
        named = [each for each in User.objects.all() if str(each) in labels]
    return ", ".join(each.get_full_name() for each in named)


def _standing(angle_deg: float | None) -> str:
    return "" if angle_deg is None else f"{angle_deg % 360:g}° from the top, with rotation"


def _joined(*words: object, by: str = ", ") -> str:
    return by.join(str(each) for each in words if each)


def _unbalance(place: object, name: str, digits: int = 3) -> str:
    unit = "g" if getattr(place, f"{name}_gmm") is None else "gmm"
    amount = getattr(place, f"{name}_{unit}", None)
    return shown(amount and rounded(amount, digits), unit, digits)


class Evidence:
    def __init__(self, story: Story, out: Document) -> None:
        self.story, self.out, self.view = story, out, story.view
        self.job, self.sheet, self.result = story.job, story.view.sheet, story.result

    def write(self) -> None:
        for section in (
            *(self.unbalance, self.procedures, self.runs, self.trend),
            *(self.ledger, self.photos, self.findings, self.measuring, self.signatures),
        ):
            section()

    def unbalance(self) -> None:
        verdict, job = self.result.verdict, self.job
        judged = any(each.permissible_gmm for each in (*verdict.residuals, *verdict.bearings))
        if not judged or job.outcome == Job.Outcome.NOT_UNBALANCE:
            return
        measured = self.story.is_checked or self.story.has_verdict or (job.is_open and len(self.story.runs) > 1)
        places = [(each.plane, each) for each in verdict.residuals]
        rows = [
            [
                name,
                _unbalance(each, "found"),
                _unbalance(each, "residual", 2) if measured else "not measured",
                shown(each.permissible_gmm, "gmm"),
            ]
            for name, each in [*places, *((f"At bearing {each.bearing}", each) for each in verdict.bearings)]
        ]
        self.out.heading("Unbalance")
        head = ["Plane", "As found", "In the last run" if job.is_open else "Residual", "Permissible"]
        self.out.table(head, rows, right=[1, 2, 3])
        if verdict.bearings:
            self.out.text("The planes' unbalances are moved to the bearings by statics, and judged there.", "small")
        if verdict.grade_achieved is not None and self.story.has_verdict:
            self.out.text(f"The residual unbalance amounts to G{number(verdict.grade_achieved, 2)}.")

    def procedures(self) -> None:
        for table in [*self.view.procedure_tables, *filter(None, [self.view.tests_table])]:
            self.out.heading(table.title)
            self.out.table(table.head, table.rows, wide=1)
            self.out.text(worded("\n".join(table.notes)), "small")
        self.out.plots([line.plot for line in self.view.tests if line.tested])

    def runs(self) -> None:
        if not self.view.runs:
            return
        readings = f"{'Readout' if self.sheet.readout else '1X readings'} ({self.view.unit})"
        head, rows = ["Run", "Measured", "Weights, relative to as found", readings], []
        with_overall = any(_overall(each) for run in self.story.runs for each in run.readings)
        for line in self.view.runs:
            read = [] if line.run.void else line.run.readings
            rows.append([*self._run(line), "\n".join(map(self._reading, read))])
            rows[-1] += ["\n".join(_overall(each) or "–" for each in read)] * with_overall
        self.out.heading("Runs")
        self.out.table(head + ["Overall, RMS"] * with_overall, rows, wide=2)
        if plots := self.view.polar_plots:
            self.out.heading("Size and phase, run by run")
            self.out.plots(plots)

    def _run(self, line: RunLine) -> list[str]:
        run, (at,) = line.run, run_times(self.job, [line.stored])
        name = _joined(_joined(line.number, plain(line.kind)), "came after closing" * line.stored.late, by="\n")
        if run.void:
            return [name, "", f"Replaced by run {line.corrected_by}" if line.corrected_by else "Not used"]
        when = _joined(
            f"{at.astimezone(self.job.zone):%Y-%m-%d %H:%M}", run.rpm and f"{as_measured(run.rpm)} rpm", by="\n"
        )
        weights = [f"{each.plane}: {weight_text(each)}" for each in run.weights] or ["None"]
        return [name, when, _joined(*weights, run.index_deg and f"Rotor indexed by {degrees(run.index_deg)}", by="\n")]

    def _reading(self, each: parts.Reading) -> str:
        phase = "" if each.phase_deg is None else f" at {phase_words(each.phase_deg, self.sheet)}"
        return f"{each.point}{f' ({each.condition})' if each.condition else ''}: {as_measured(each.amplitude)}{phase}"

    def trend(self) -> None:
        for plot in filter(None, (answer for _, answer in trend_wanted.send(Job, job=self.job))):
            self.out.heading("The machine's trend")
            self.out.figure(plot, "Overall where it was read, and else 1X. Dashed lines are jobs.")

    def ledger(self) -> None:
        """The first page lists this job's own weights."""
        ledger = self.view.ledger
        if all(line.piece.job == self.job.uuid for line in ledger.lines):
            return
        rows = [
            [line.piece.plane, weight_text(line.piece), line.hole or "–", line.fixing or "–", self._origin(line.piece)]
            for line in ledger.lines
        ]
        self.out.heading("All weights on the rotor, " + ("as found" if self.job.is_open else "after this job"))
        self.out.table(["Plane", "Piece", "Hole", "Fixing", "Left by"], rows, wide=1)

    def _origin(self, piece: parts.LedgerPiece) -> str:
        if piece.job == self.job.uuid:
            return "this job"
        return f"job closed {piece.fitted_at.astimezone(self.job.zone):%Y-%m-%d}" if piece.fitted_at else "not known"

    def photos(self) -> None:
        printed = []
        for photo in self.view.photos[-MOST_PHOTOS:]:
            with default_storage.open(photo.stored) as file:
                if content := shrunk(file.read(), PHOTO_SIDE):
                    printed.append((content, str(photo)))
        if printed:
            self.out.heading("Photos")
            self.out.photos(printed)
        if more := len(self.view.photos) - len(printed):
            self.out.text(f"Kept with the job, and not printed: {counted(more, 'photo')}.", "small")

    def findings(self) -> None:
        told = [each.message for each in self.result.further_findings if each not in self.view.reservations]
        if not self.job.is_open:
            told = [each.message for each in self.result.findings if each.code in _ABOUT_THE_MACHINE]
            seen = (each.message for each in self.result.findings if each.code in _ABOUT_THE_MEASURING)
            told += [each.partition(". ")[0].removesuffix(".") + "." for each in seen]
        if told:
            self.out.heading("Findings")
        for each in told:
            self.out.text(worded(each))

    def measuring(self) -> None:
        setup, sheet = self.sheet.setup, self.sheet
        instruments = dict.fromkeys(instrument_text(run.instrument) for run in self.story.runs if run.instrument)
        common = [
            ("Instrument", "\n".join(instruments) or "not recorded"),
            ("Tooling", sheet.tooling and sheet.tooling.name),
        ]
        self.out.heading("Measurement")
        if sheet.readout:
            self.out.facts([*common, ("Method", self.view.readout_words)])
            return
        self.out.facts(
            [
                *common,
                ("Points", "; ".join(map(self._point, setup.points))),
                ("Tach", _joined(setup.tach_reference, _standing(setup.tach_angle_deg))),
                ("Conventions", f"Phase is a {setup.phase}. Angles count {plain(setup.weight_angles)}."),
                ("Method", _method(sheet, self.result)),
            ]
        )

    def _point(self, point: parts.Point) -> str:
        unit, ignored = unit_label(*self.sheet.setup.measure(point)), "" if point.importance else "ignored"
        return _joined(point.name, point.position, point.direction, _standing(point.angle_deg), unit, ignored)

    def signatures(self) -> None:
        self.out.text(f"{FROM_READOUT if self.sheet.readout else FROM_VIBRATION} {DISCLAIMER}", "small")
        ours = SignatureLine(f"Technician: {technicians(self.view) or 'name'}, date and signature")
        theirs = SignatureLine("Customer: name, date and signature")
        if signature := self.view.signature:
            day = signature.signed_at.astimezone(self.job.zone)
            with default_storage.open(signature.stored) as file:
                theirs = SignatureLine(f"Customer: {signature.name}, signed on a tablet on {day:%Y-%m-%d}", file.read())
        self.out.signatures(ours, theirs)


def _overall(reading: parts.Reading) -> str:
    if reading.overall_rms is not None:
        return as_measured(reading.overall_rms)
    return shown(reading.velocity_mm_s, "mm_s") if reading.velocity_mm_s is not None else ""


def _method(sheet: parts.Sheet, result: Result) -> str:
    source = _SOURCES[result.coefficients.source] if result.coefficients.values else ""
    return f"Influence coefficients, {plain(sheet.method)}{', with runout taken out' * bool(sheet.runout)}. {source}"
