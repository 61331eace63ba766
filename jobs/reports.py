"""A job's report. It claims only what was measured."""

from django.core.files.storage import default_storage

from accounts.personal_units import shown, worded
from balancing.job.outcome import CLOSING_DOUBTS
from balancing.result import Result, ZoneReading
from balancing.sheet import parts
from balancing.wording import counted, degrees, number, plain, unit_label
from documents.pdf import Document, SignatureLine
from jobs.corrections import compute
from jobs.issuing import Issuer
from jobs.job_view import JobView, instrument_text, tolerance_text, weight_text
from jobs.models import Report
from jobs.procedure_tables import phase_words

FROM_VIBRATION = "The residual unbalance is worked out from the last run's vibration and the influence coefficients."
FROM_READOUT = "The unbalance is as the balancing machine showed it, less any error of the tooling that is stated."
DISCLAIMER = (
    "Tolerances and zones follow published guides to the standards named; this report is no certificate of conformity."
)


def zone_text(reading: ZoneReading | None) -> str:
    if reading is None:
        return "not measured"
    return (
        f"{shown(reading.velocity_mm_s, 'mm_s')} RMS, "
        f"zone {reading.zone}{'' if reading.basis == 'overall' else ' (1X alone)'}"
    )


def before_and_after(view: JobView) -> tuple[str, str]:
    """Return the worst point's vibration as found and as left, in words."""
    job, result = view.job, view.result or compute(view.job).result
    if result.verdict.zones:
        return zone_text(result.verdict.zones.before), zone_text(result.verdict.zones.after)
    runs = [run for run in view.sheet.runs if not run.void]
    texts = [f"{number(max(each.amplitude for each in run.readings))} {view.unit} (1X)" for run in runs]
    if view.sheet.readout and (planes := result.verdict.readout):
        sizes = zip(*((each.found_gmm, each.residual_gmm) for each in planes), strict=True)
        texts = [shown(max(each), "gmm") for each in sizes]
    checked = len(runs) > 1 and not job.is_open and runs[-1].weights == job.left_on()
    return texts[0] if runs else zone_text(None), texts[-1] if checked else zone_text(None)


def _standing(angle_deg: float | None) -> str:
    return "" if angle_deg is None else f"{angle_deg % 360:g}° from the top, with rotation"


class _Writer:
    def __init__(self, view: JobView, result: Result, revision: int | None) -> None:
        self.view, self.job, self.sheet, self.result = view, view.job, view.sheet, result
        self.tag, self.zone = view.job.subject, view.job.zone
        self.out = Document(
            f"Balancing report: {self.tag}",
            f"Job {self.job.uuid}, {f'revision {revision}' if revision else 'draft'}",
            revision is None,
        )

    def document(self) -> Document:
        for section in (
            self.summary,
            self.outcome,
            self.procedures,
            self.weights,
            self.measuring,
            self.runs,
            self.remarks,
        ):
            section()
        self.out.text(f"{FROM_READOUT if self.sheet.readout else FROM_VIBRATION} {DISCLAIMER}", "small")
        self.out.signatures(SignatureLine("Technician: name, date and signature"), self._customer())
        return self.out

    def _customer(self) -> SignatureLine:
        if (signature := self.view.signature) is None:
            return SignatureLine("Customer: name, date and signature")
        with default_storage.open(signature.stored) as file:
            day = signature.signed_at.astimezone(self.zone)
            return SignatureLine(f"Customer: {signature.name}, signed on a tablet on {day:%Y-%m-%d}", file.read())

    def summary(self) -> None:
        job, machine, rotor = self.job, self.job.header.get("machine", {}), self.sheet.rotor or parts.Rotor()
        day = (job.closed_at or job.opened_at).astimezone(self.zone)
        reservations = self.view.reservations
        doubted = any(each.code in CLOSING_DOUBTS for each in reservations)
        outcome = "closed as balanced, which no run shows" if doubted else plain(job.outcome) or "still open"
        self.out.facts(
            [
                ("Customer", machine.get("customer") or rotor.customer),
                ("Site", machine.get("site")),
                ("Machine", machine.get("tag")),
                ("Balanced", "" if job.machine_id else "in the shop"),
                ("Type", machine.get("type")),
                ("Work order", job.work_order),
                ("Opened" if job.is_open else "Closed", f"{day:%Y-%m-%d}, by {job.closed_by or job.opened_by}"),
            ],
            [
                ("Rotor", rotor.name),
                ("Serial number", rotor.serial_number),
                ("Key", plain(rotor.key_convention)),
                ("Mass", rotor.mass_kg and shown(rotor.mass_kg, "kg")),
                ("Service speed", rotor.service_rpm and f"{number(rotor.service_rpm, 5)} rpm"),
                ("Tolerance", tolerance_text(rotor)),
                ("Rotation", rotor.rotation and f"{rotor.rotation}, from the drive end"),
                ("Outcome", f"{outcome}; {counted(job.starts, 'start')}"),
            ],
        )
        self.out.text(f"Verdict: {self.result.verdict.status}. {self.result.verdict.message}", "box")
        step = self.result.next
        if job.is_open:
            self.out.text(worded(f"Next: {step.action}. {step.message}"), "box")
        elif step.action == "done" and self.sheet.target_amplitude and self.sheet.last_weights == job.left_on():
            self.out.text(f"The target of {number(self.sheet.target_amplitude)} {self.view.unit} was met.", "box")
        for each in (each for each in reservations if not (job.is_open and each.message in step.message)):
            self.out.text(worded(each.message), "box")

    def outcome(self) -> None:
        verdict, job = self.result.verdict, self.job
        # Nothing is said of the rotor as it was left unless a run measured it so.
        as_left = len(self.view.runs) > 1 and (job.is_open or self.sheet.last_weights == job.left_on())
        measured = as_left or verdict.status != "unverified"
        zones = verdict.zones
        if not self.sheet.readout:
            levels = zip(("Before", "After"), before_and_after(self.view), strict=True)
            self.out.heading("Vibration")
            self.out.facts([*levels, ("Limits", zones and zones.limits)])
        if zones and "1x" in (zones.before.basis, zones.after and zones.after.basis):
            self.out.text(
                "Zones are for broadband vibration. From 1X alone, the true zone is the one given or worse.", "small"
            )
        if verdict.residuals:
            self.out.heading("Unbalance")

            def amount(plane: object, name: str) -> str:
                unit = "g" if getattr(plane, f"{name}_gmm") is None else "gmm"
                return shown(getattr(plane, f"{name}_{unit}"), unit)

            rows = [
                [
                    each.plane,
                    amount(each, "found"),
                    amount(each, "residual") if measured else "not measured",
                    shown(each.permissible_gmm, "gmm"),
                ]
                for each in verdict.residuals
            ]
            rows += [
                [
                    f"At bearing {each.bearing}",
                    shown(each.found_gmm, "gmm"),
                    shown(each.residual_gmm, "gmm") if measured else "not measured",
                    shown(each.permissible_gmm, "gmm"),
                ]
                for each in verdict.bearings
            ]
            self.out.table(
                ["Plane", "As found", "In the last run" if job.is_open else "Residual", "Permissible"],
                rows,
                right=[1, 2, 3],
            )
            if verdict.bearings:
                self.out.text("The planes' unbalances are moved to the bearings by statics, and judged there.", "small")
            if verdict.grade_achieved is not None and verdict.status != "unverified":
                self.out.text(f"The residual unbalance amounts to G{number(verdict.grade_achieved, 2)}.")

    def procedures(self) -> None:
        for table in [*self.view.procedure_tables, *filter(None, [self.view.tests_table])]:
            self.out.heading(table.title)
            self.out.table(table.head, table.rows, wide=1)
            self.out.text(worded("\n".join(table.notes)), "small")
        self.out.plots([line.plot for line in self.view.tests if line.tested])

    def weights(self) -> None:
        ledger, steps = self.view.ledger, self.result.next.steps
        if self.job.is_open and steps and (steps.comes_off or steps.goes_on):
            self.out.heading("For the next run")
            fates = {"Comes off": steps.comes_off, "Goes on": steps.goes_on, "Stays": steps.stays}
            rows = [
                [
                    "Remove" if fate == "Goes on" and each.is_removal else fate,
                    each.plane,
                    weight_text(each),
                    each.hole or "–",
                ]
                for fate, pieces in fates.items()
                for each in pieces
            ]
            self.out.table(["Do", "Plane", "Piece", "Hole"], rows, wide=2)
            self.out.plots(self.view.step_pictures)
            return
        if not self.job.is_open:
            self.out.heading("Weights left on the rotor")
            self.out.text("\n".join(self.view.work_done) or "This job left none.")
        if ledger.lines:
            self.out.heading("The rotor's ledger, " + ("as found" if self.job.is_open else "after this job"))
            rows = [
                [
                    line.piece.plane,
                    weight_text(line.piece),
                    line.hole or "–",
                    line.fixing or "–",
                    self._origin(line.piece),
                ]
                for line in ledger.lines
            ]
            piece = f"Piece (angles {plain(ledger.weight_angles)}, from the zero mark)"
            self.out.table(["Plane", piece, "Hole", "Fixing", "Left by"], rows, wide=1)
            self.out.plots(ledger.pictures)

    def _origin(self, piece: parts.LedgerPiece) -> str:
        if piece.job == self.job.uuid:
            return "this job"
        return f"job of {piece.fitted_at.astimezone(self.zone):%Y-%m-%d}" if piece.fitted_at else "not known"

    def measuring(self) -> None:
        setup = self.sheet.setup
        instruments = dict.fromkeys(instrument_text(run.instrument) for run in self.sheet.runs if run.instrument)
        common = [
            ("Instrument", "\n".join(instruments) or "not recorded"),
            ("Tooling", self.sheet.tooling and self.sheet.tooling.name),
        ]
        self.out.heading("Measurement")
        if self.sheet.readout:
            self.out.facts([*common, ("Method", self.view.readout_words)])
            return
        points = [
            ", ".join(
                filter(
                    None,
                    [
                        each.name,
                        each.position,
                        each.direction,
                        _standing(each.angle_deg),
                        unit_label(*setup.measure(each)),
                        "" if each.importance else "ignored",
                    ],
                )
            )
            for each in setup.points
        ]
        self.out.facts(
            [
                *common,
                ("Points", "\n".join(points)),
                ("Tach", ", ".join(filter(None, [setup.tach_reference, _standing(setup.tach_angle_deg)]))),
                ("Conventions", f"Phase is a {setup.phase}. Angles count {plain(setup.weight_angles)}."),
                (
                    "Method",
                    "Influence coefficients, "
                    f"{plain(self.sheet.method)}{', with runout taken out' * bool(self.sheet.runout)}. "
                    f"{self.result.coefficients.origin}",
                ),
            ]
        )

    def runs(self) -> None:
        def reading(each: parts.Reading) -> str:
            phase = "" if each.phase_deg is None else f" at {phase_words(each.phase_deg, self.sheet)}"
            return f"{each.point}{f' ({each.condition})' if each.condition else ''}: {number(each.amplitude, 4)}{phase}"

        rows = [
            [
                "\n".join(
                    filter(
                        None,
                        [f"{line.number}, {plain(line.kind)}".strip(", "), "came after closing" * line.stored.late],
                    )
                ),
                number(line.run.rpm, 5) if line.run.rpm else "–",
                "\n".join(
                    [
                        *([f"{each.plane}: {weight_text(each)}" for each in line.run.weights] or ["None"]),
                        *([f"Rotor indexed by {degrees(line.run.index_deg)}"] if line.run.index_deg else []),
                        *filter(None, [line.run.void and f"Void: {line.run.void}", line.run.note]),
                    ]
                ),
                "\n".join(map(reading, line.run.readings)),
            ]
            for line in self.view.runs
        ]
        self.out.heading("Runs")
        self.out.table(
            [
                "Run",
                "rpm",
                "Weights, relative to as found",
                f"{'Readout' if self.sheet.readout else '1X readings'} ({self.view.unit})",
            ],
            rows or [["", "", "Nothing was measured.", ""]],
            wide=2,
        )
        self.out.plots(self.view.polar_plots)

    def remarks(self) -> None:
        findings = self.result.further_findings if self.job.is_open else self.result.findings
        notes = [self.job.note, *(note.text for note in self.job.field_notes.all())]
        for heading, texts in (
            ("Findings", [worded(each.message) for each in findings if each not in self.view.reservations]),
            ("Notes", list(filter(None, notes))),
        ):
            if texts:
                self.out.heading(heading)
            for text in texts:
                self.out.text(text)


REPORTS = Issuer(Report, lambda view, result, revision: _Writer(view, result, revision).document())
