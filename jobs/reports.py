"""A job's report. It claims only what was measured, and a closed job's is kept as it was issued."""

import hashlib
import json
from dataclasses import replace

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import HttpResponse

from accounts.branding import letterhead_of
from accounts.files import keep
from accounts.personal_units import shown, worded
from accounts.scoping import acting_as, current_actor
from balancing.job.outcome import CLOSING_DOUBTS
from balancing.result import Result, ZoneReading
from balancing.sheet import parts
from balancing.wording import counted, degrees, number, plain, unit_label
from documents.downloads import download
from documents.pdf import Document, SignatureLine
from jobs.attachments import signature_of
from jobs.corrections import compute
from jobs.job_view import JobView, weight_text
from jobs.models import Job, Report

DISCLAIMER = (
    "The residual unbalance is worked out from the last run's vibration and the influence coefficients. "
    "Tolerances and zones "
    "follow published guides to the standards named; this report is no certificate of conformity."
)


def report_name(job: Job, revision: int | None) -> str:
    return f"report-{job.header['machine']['tag']}-{job.short_id}-{f'r{revision}' if revision else 'draft'}.pdf"


def report_download(job: Job, report: Report | None = None) -> HttpResponse:
    """Answer with a given revision, or else with the report of the job as it stands."""
    if report is None and job.is_open:
        return download(_pdf(job, None), report_name(job, None), "application/pdf")
    name, content = report_file(report or current_report(job))
    return download(content, name, "application/pdf")


def report_file(report: Report) -> tuple[str, bytes]:
    with default_storage.open(report.stored) as file:
        return report_name(report.job, report.revision), file.read()


def current_report(job: Job) -> Report:
    """Return a closed job's report, which is issued if the job has changed since its last."""
    said = [job.revision, job.work_order, job.note, job.field_notes.count()]
    said += [str(signature.uuid)] if (signature := signature_of(job)) else []
    fingerprint, last = hashlib.sha256(json.dumps(said).encode()).hexdigest(), job.reports.last()
    if last and last.fingerprint == fingerprint:
        return last
    revision = last.revision + 1 if last else 1
    content = _pdf(job, revision)
    with transaction.atomic():
        job.lock()
        return job.reports.filter(revision=revision).first() or Report.objects.create(
            job=job, revision=revision, fingerprint=fingerprint, stored=keep(ContentFile(content))
        )


def _pdf(job: Job, revision: int | None) -> bytes:
    view = JobView.of(job)
    result = view.result if view.result and not view.correction.is_outdated else compute(job).result
    with acting_as(replace(current_actor(), units=job.organization.units)):
        return _Writer(replace(view, result=result), result, revision).document().pdf(letterhead_of(job.organization))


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
    checked = len(runs) > 1 and not job.is_open and runs[-1].weights == job.left_on()
    return texts[0] if runs else zone_text(None), texts[-1] if checked else zone_text(None)


def _standing(angle_deg: float | None) -> str:
    return "" if angle_deg is None else f"{angle_deg % 360:g}° from the top, with rotation"


def _instrument_text(used: parts.Instrument) -> str:
    due = f"due {used.calibration_due}" if used.calibration_due else "date not recorded"
    return f"{used.model} {used.serial_number}, calibration {due}{' (OVERDUE)' * used.overdue}".strip()


class _Writer:
    def __init__(self, view: JobView, result: Result, revision: int | None) -> None:
        self.view, self.job, self.sheet, self.result = view, view.job, view.sheet, result
        self.tag, self.zone = view.job.header["machine"]["tag"], view.job.machine.site.zone
        self.out = Document(
            f"Balancing report: {self.tag}",
            f"Job {self.job.uuid}, {f'revision {revision}' if revision else 'draft'}",
            revision is None,
        )

    def document(self) -> Document:
        for section in (self.summary, self.outcome, self.weights, self.measuring, self.runs, self.remarks):
            section()
        self.out.text(DISCLAIMER, "small")
        self.out.signatures(SignatureLine("Technician: name, date and signature"), self._customer())
        return self.out

    def _customer(self) -> SignatureLine:
        if (signature := self.view.signature) is None:
            return SignatureLine("Customer: name, date and signature")
        with default_storage.open(signature.stored) as file:
            day = signature.signed_at.astimezone(self.zone)
            return SignatureLine(f"Customer: {signature.name}, signed on a tablet on {day:%Y-%m-%d}", file.read())

    def summary(self) -> None:
        job, machine, rotor = self.job, self.job.header["machine"], self.sheet.rotor or parts.Rotor()
        day = (job.closed_at or job.opened_at).astimezone(self.zone)
        reservations = self.view.reservations
        doubted = any(each.code in CLOSING_DOUBTS for each in reservations)
        outcome = "closed as balanced, which no run shows" if doubted else plain(job.outcome) or "still open"
        self.out.facts(
            [
                ("Customer", machine.get("customer")),
                ("Site", machine["site"]),
                ("Machine", self.tag),
                ("Type", machine.get("type")),
                ("Work order", job.work_order),
                ("Opened" if job.is_open else "Closed", f"{day:%Y-%m-%d}, by {job.closed_by or job.opened_by}"),
            ],
            [
                ("Rotor", rotor.name),
                ("Mass", rotor.mass_kg and shown(rotor.mass_kg, "kg")),
                ("Service speed", rotor.service_rpm and f"{number(rotor.service_rpm, 5)} rpm"),
                (
                    "Tolerance",
                    "API 617"
                    if rotor.tolerance_rule == "api_617"
                    else rotor.grade and f"ISO 21940-11, G{rotor.grade:g}",
                ),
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
        self.out.heading("Vibration")
        self.out.facts(
            [*zip(("Before", "After"), before_and_after(self.view), strict=True), ("Limits", zones and zones.limits)]
        )
        if zones and "1x" in (zones.before.basis, zones.after and zones.after.basis):
            self.out.text(
                "Zones are for broadband vibration. From 1X alone, the true zone is the one given or worse.", "small"
            )
        if verdict.planes:
            self.out.heading("Unbalance")

            def amount(gmm: float | None, grams: float) -> str:
                return shown(grams, "g") if gmm is None else shown(gmm, "gmm")

            rows = [
                [
                    each.plane,
                    amount(each.found_gmm, each.found_g),
                    amount(each.residual_gmm, each.residual_g) if measured else "not measured",
                    shown(each.permissible_gmm, "gmm"),
                ]
                for each in verdict.planes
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
        instruments = dict.fromkeys(_instrument_text(run.instrument) for run in self.sheet.runs if run.instrument)
        self.out.heading("Measurement")
        self.out.facts(
            [
                ("Instrument", "\n".join(instruments) or "not recorded"),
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
            phase = "" if each.phase_deg is None else f" at {degrees(each.phase_deg)}"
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
            ["Run", "rpm", "Weights, relative to as found", f"1X readings ({self.view.unit})"],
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
