"""Results as text for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from balancing.result import MassAt, Result, Steps, Verdict
from balancing.sheet.parts import Sheet
from balancing.signals.extraction import Extraction
from balancing.wording import degrees, mass_at, number, unit_label
from exchange.reports import AsRead
from jobs.procedure_tables import procedure_tables, tests_table

WIDTH = 100

_HEADINGS = {"done": "What this job changed"} | dict.fromkeys(["inspect", "trial"], "Best known, not to be fitted yet")


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return aligned columns, without those that are empty in every row."""
    columns = [column for column in zip(header, *rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    lines = zip(*columns, strict=True)
    return "\n".join(
        "   ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip() for line in lines
    )


def paragraph(label: str, text: str) -> str:
    return textwrap.fill(f"{label}: {text}", WIDTH, subsequent_indent="  ")


def result_text(result: Result, sheet: Sheet | None = None) -> str:
    return "\n\n".join([*_sections(result), *(_procedures(result, sheet) if sheet else [])])


def _procedures(result: Result, sheet: Sheet) -> Iterator[str]:
    for each in [*procedure_tables(sheet, result, "metric"), tests_table(sheet, result.residual_tests, "metric")]:
        if each.rows:
            notes = (textwrap.fill(note, WIDTH, subsequent_indent="  ") for note in each.notes)
            yield "\n".join([f"{each.title}:", table(each.head, each.rows), *notes])


def _sections(result: Result) -> Iterator[str]:
    """What to do comes first, and how it was worked out after it."""
    step = result.next
    said = [each for each in result.findings if each not in result.further_findings]
    yield paragraph(", ".join([f"Next, {step.action}", *(each.code for each in said)]), step.message)
    if step.steps and (rows := list(_step_rows(step.steps))):
        yield table(["Do", "Plane", "Weight", "Hole", "Drill", "Along the rim"], rows)
    if findings := result.further_findings:
        yield "\n".join(paragraph(finding.code, finding.message) for finding in findings)
    if result.closer_fit:
        yield paragraph("Second choice, closer", result.closer_fit.message)
    for each in result.alternatives:
        weights = "; ".join(f"{weight.plane} {mass_at(weight.mass_g, weight.angle_deg)}" for weight in each.weights)
        yield paragraph(f"Alternative without {', '.join(each.without_planes)}", weights)
    if result.corrections:
        yield _corrections(result)
    if result.predicted:
        rows = [
            [
                each.point,
                each.condition or "",
                number(each.placed_amplitude, 2),
                number(each.amplitude_90, 2),
                unit_label(each.unit, each.detection),
            ]
            for each in result.predicted
        ]
        yield table(["Point", "Condition", "Predicted", "9 in 10 below", "In"], rows)
    yield "\n".join(_summary(result))


def _step_rows(steps: Steps) -> Iterator[list[str]]:
    for verb, pieces in (("Comes off", steps.comes_off), ("Goes on", steps.goes_on), ("Stays", steps.stays)):
        for piece in pieces:
            new, drill, below = verb == "Goes on", piece.drill, piece.mass_g < 0 and not piece.is_removal
            yield [
                "Remove" if new and piece.is_removal else verb,
                piece.plane,
                mass_at(abs(piece.mass_g) if new or below else piece.mass_g, piece.angle_deg)
                + f" ({piece.at})" * bool(piece.at)
                + ", below neutral" * below,
                str(piece.hole or ""),
                str(drill) if new and drill else "",
                f"{number(piece.rim_mm)} mm" if new and piece.rim_mm and not piece.hole else "",
            ]


def _corrections(result: Result) -> str:
    rows = []
    for each in result.corrections:
        span = ""
        if each.range_90:
            angles = " to ".join(map(degrees, each.worked_angles)) or "any angle"
            span = f"{' to '.join(number(mass, 2) for mass in each.range_90.mass_g)} g, {angles}"
        add = _weight(each.worked_add) if result.assumed_weights and result.next.action != "done" else ""
        rows.append(
            [
                each.plane,
                f"{number(each.radius_mm)} mm" if each.radius_mm else "",
                _weight(each.worked_total),
                add,
                span,
            ]
        )
    header = ["Plane", "Radius", "Change from as found", "From the last run", "90 % range of the change"]
    return f"{_HEADINGS.get(result.next.action, 'As worked out, before placing')}:\n{table(header, rows)}"


def _summary(result: Result) -> Iterator[str]:
    if result.coefficients.origin:
        yield paragraph("Coefficients", result.coefficients.origin)
    if result.chance_of_target is not None:
        yield f"Chance of meeting the target on the next start: {min(99, round(100 * result.chance_of_target))} %"
    if result.circle_misfit is not None:
        yield f"The circles meet to within {100 * result.circle_misfit:.1f} % of the vibration."
    yield from _verdict(result.verdict)
    yield from (paragraph(f"Plane {each.plane}", each.caution) for each in result.corrections if each.caution)


def _verdict(verdict: Verdict) -> Iterator[str]:
    yield paragraph("Verdict", f"{verdict.status}. {verdict.message}")
    for plane in verdict.residuals:
        if plane.permissible_gmm is not None and plane.residual_gmm is not None:
            yield (
                f"  {plane.plane}: {number(plane.residual_gmm)} g·mm in the last run, "
                f"{number(plane.permissible_gmm)} allowed"
            )
    for each in verdict.bearings:
        yield (
            f"  Bearing {each.bearing}: {number(each.residual_gmm)} g·mm in the last run, "
            f"{number(each.permissible_gmm)} allowed"
        )
    for label, reading in (("as found", verdict.zones.before), ("now", verdict.zones.after)) if verdict.zones else ():
        if reading:
            basis = "overall" if reading.basis == "overall" else "1X alone, so this zone or worse"
            yield f"  Zone {label}: {reading.zone}, {number(reading.velocity_mm_s)} mm/s RMS ({basis})"


def _weight(weight: MassAt) -> str:
    return mass_at(weight.mass_g, weight.angle_deg) if weight.mass_g else "nothing"


def extraction_text(extraction: Extraction) -> str:
    def optional(value: float | None) -> str:
        return "" if value is None else number(value, 4)

    def vector(size: float | None, lag: float | None) -> str:
        return "" if size is None or lag is None else f"{number(size, 4)} at {degrees(lag)}"

    rows = [
        [
            each.name,
            each.unit or "",
            f"{each.samples} at {number(each.sample_rate_hz, 5)} Hz",
            optional(each.overall_rms),
            vector(each.amplitude, each.phase_deg),
            optional(each.uncertainty),
            " and ".join(number(order.amplitude) for order in each.harmonics),
            optional(each.velocity_mm_s),
            ", ".join(map(number, each.resonances_rpm)),
        ]
        for each in extraction.channels
    ]
    header = ["Channel", "Unit", "Samples", "RMS", "1X, peak and lag", "±", "2X and 3X", "mm/s RMS", "Resonances (rpm)"]
    speed = "No speed: name the tach channel with --tach. Until then it is judged as a vibration channel."
    if any(each.code == "no_usable_tach" for each in extraction.findings):
        speed = "No speed: the tach channel gives none."
    if extraction.rpm and extraction.rpm_range:
        speed = (
            f"{number(extraction.rpm, 5)} rpm ({' to '.join(number(each, 5) for each in extraction.rpm_range)}), "
            f"{extraction.turns} turns"
        )
    return "\n\n".join(
        [speed, table(header, rows), *(paragraph(each.code, each.message) for each in extraction.findings)]
    )


def reading_text(read: AsRead) -> str:
    facts = {"Sheet": read.sheet, "Encoding": read.encoding, "Decimal mark": read.decimal}
    facts |= {"Time zone": ", ".join(read.time_zones)}
    headings = [[each.heading, each.column or "(left out)", each.unit] for each in read.headings]
    sections = [
        " ".join(f"{name}: {value}." for name, value in facts.items() if value),
        table(["Heading", "Taken as", "Unit"], headings),
        table(read.first_rows[0], read.first_rows[1:]) if read.first_rows else "",
    ]
    return "\n\n".join(filter(None, sections))
