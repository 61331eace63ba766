"""A job's certificate: one page that sets what was measured against the tolerance, and claims nothing more."""

from accounts.personal_units import shown, worded
from accounts.scoping import current_actor
from balancing.result import BearingResidual, PlaneResidual, ReadoutResidual, Result, Status
from balancing.sheet import parts
from balancing.wording import counted, listed, number, plain
from documents.pdf import Document, SignatureLine
from jobs.issuing import Issuer
from jobs.job_view import JobView, instrument_text, tolerance_text
from jobs.models import Certificate
from jobs.procedure_tables import tests_table
from jobs.report_evidence import FROM_READOUT, FROM_VIBRATION

NOT_RECORDED = "not recorded"

_RESULTS: dict[Status, str] = {
    "passed": "Within tolerance.",
    "failed": "NOT within tolerance.",
    "borderline": "Too near the tolerance to call.",
    "unverified": "Not verified.",
}
_KEYS = {"half_key": "half key", "full_key": "full key", "no_key": "keyway left empty", "no_keyway": "no keyway"}
# The findings that bear on what the figures are worth.
_CAVEATS = {
    *("calibration_overdue", "tooling_not_measured", "tooling_does_not_repeat", "tooling_changed"),
    *(
        "coefficients_borrowed",
        "position_overloaded",
        "late_run",
        "tooling_large",
        "check_the_weights",
        "one_plane_on_long_rotor",
    ),
}
_DISCLAIMER = (
    "It holds for the rotor as it was measured, at the balancing speed. "
    "Tolerances follow published guides to the standard named; this is no third party's certification."
)


def _write(view: JobView, result: Result, revision: int | None) -> Document:
    job, verdict = view.job, result.verdict
    certified = verdict.status == "passed" and job.outcome != job.Outcome.ABANDONED
    title = "Balancing certificate" if certified else "Balancing record: not certified"
    out = Document(title, f"Job {job.uuid}, {f'revision {revision}' if revision else 'draft'}", revision is None, True)
    out.facts(_rotor(view), _work(view, result))
    out.text(f"{_RESULTS[verdict.status]} {verdict.message}", "box")
    _unbalance(out, result)
    if tested := [each for each in result.residual_tests if each.current]:
        table = tests_table(view.sheet, tested, current_actor().units)
        out.heading(table.title)
        out.table(table.head, table.rows, wide=1)
        out.text(worded("\n".join(f"{e.plane}: {e.message}" for e in tested if e.status != "passed")), "small")
        out.plots([line.plot for line in view.tests if line.tested in tested][:2])
    remarks = [each.message for each in result.findings if each.code in _CAVEATS or each in view.reservations]
    out.text(worded("\n".join(remarks)))
    out.text(f"{FROM_READOUT if view.sheet.readout else FROM_VIBRATION} {_DISCLAIMER}", "small")
    out.signatures(SignatureLine("Balanced by: signature"), SignatureLine("Checked by: name, date and signature"))
    return out


def _rotor(view: JobView) -> list[tuple[str, object]]:
    rotor, machine = view.sheet.rotor or parts.Rotor(), view.sheet.machine
    return [
        ("Customer", machine.customer if machine else rotor.customer),
        ("Work order", view.job.work_order),
        ("Machine", machine and f"{machine.tag}, {machine.site}"),
        ("Rotor", rotor.name != "Rotor" and rotor.name),
        ("Serial number", rotor.serial_number or NOT_RECORDED),
        ("Mass", shown(rotor.mass_kg, "kg", 4) if rotor.mass_kg else NOT_RECORDED),
        ("Tolerance", tolerance_text(rotor) or NOT_RECORDED),
        ("Service speed", f"{number(rotor.service_rpm, 5)} rpm" if rotor.service_rpm else NOT_RECORDED),
        ("Key", _KEYS.get(rotor.key_convention or "", NOT_RECORDED)),
    ]


def _work(view: JobView, result: Result) -> list[tuple[str, object]]:
    job, lines = view.job, [line for line in view.runs if not line.run.void]
    last = lines[-1].run if lines else None
    speeds = sorted({rpm for each in last.readings if (rpm := each.rpm or last.rpm)}) if last else []
    instruments = [instrument_text(line.run.instrument) if line.run.instrument else NOT_RECORDED for line in lines]
    people = [line.stored.recorded_by for line in lines] + [e.test.recorded_by for e in view.tests if e.tested]
    measured = lines and (lines[-1].run.measured_at or lines[-1].stored.recorded_at).astimezone(job.zone)
    return [
        ("Measured", measured and f"{measured:%Y-%m-%d}, {'in place' if job.machine_id else 'in the shop'}"),
        ("Balancing speed", f"{listed(number(each, 5) for each in speeds)} rpm" if speeds else NOT_RECORDED),
        ("Tooling", _tooling(view.sheet, result)),
        ("Instrument", _instruments(instruments)),
        ("Recorded by", "\n".join(dict.fromkeys(filter(None, people)))),
        ("Closed by", job.closed_by and f"{job.closed_by}, as {plain(job.outcome)}"),
    ]


def _instruments(of_each_run: list[str]) -> str:
    named = list(dict.fromkeys(each for each in of_each_run if each != NOT_RECORDED))
    lacking = of_each_run.count(NOT_RECORDED)
    partly = [f"{NOT_RECORDED} for {counted(lacking, 'run')}"] if lacking else []
    return "\n".join([*named, *partly]) if named else NOT_RECORDED


def _tooling(sheet: parts.Sheet, result: Result) -> str:
    name, part = sheet.tooling.name if sheet.tooling else "", result.tooling
    if part is None:
        return f"{name}; its error was not measured" if name else "none recorded"
    size = "" if part.eccentricity_um is None else f" of {shown(part.eccentricity_um, 'um', 2)}"
    how = "found by indexing" if part.source == "runs" else "known from an earlier job"
    return f"{name or 'Not named'}; its error{size} was {how}, and is left out"


def _unbalance(out: Document, result: Result) -> None:
    verdict, measured = result.verdict, result.verdict.status != "unverified"

    def row(
        name: str, each: PlaneResidual | ReadoutResidual | BearingResidual, angle: float | None = None
    ) -> list[str]:
        left = shown(each.residual_gmm, "gmm") + ("" if angle is None else f" at {round(angle) % 360}°")
        return [
            name,
            shown(each.found_gmm, "gmm"),
            left if measured else "not verified",
            shown(each.permissible_gmm, "gmm"),
        ]

    rows = [row(each.plane, each, each.residual_angle_deg) for each in verdict.residuals]
    rows += [row(f"At bearing {each.bearing}", each) for each in verdict.bearings]
    out.table(["Plane", "As found", "Residual", "Permissible"], rows, right=[1, 2, 3])
    if verdict.bearings:
        out.text("The planes' unbalances are moved to the bearings by statics, and judged there.", "small")


CERTIFICATES = Issuer(Certificate, _write)
