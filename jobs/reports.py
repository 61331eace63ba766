"""A job's report. Its first page answers the customer's questions, and the evidence follows."""

from django.utils.safestring import SafeString

from accounts.personal_units import shown
from balancing.result import Result, Steps
from balancing.sheet import parts
from balancing.wording import number, plain
from documents.pdf import Document
from jobs.issuing import Issuer
from jobs.job_view import JobView, tolerance_text, weight_text
from jobs.models import Report
from jobs.report_evidence import Evidence, technicians
from jobs.story import Story

_ON_PAGE_ONE = 2  # pictures of planes; more would push the verdict off it


def _write(view: JobView, result: Result, revision: int | None) -> Document:
    job, story = view.job, Story(view, result)
    reference = f"Job {job.uuid}, {f'revision {revision}' if revision else 'draft'}"
    out = Document(f"Balancing report: {job.subject}", reference, draft=revision is None, full_pages=True)
    _facts(out, story)
    out.lead(story.headline, story.tone)
    out.answers([*story.answers, *(("Mind", each) for each in story.cautions)])
    out.figure(story.zone_picture, story.zone_words)
    pictures = _for_the_next_run(out, view, result.next.steps) if job.is_open else _weights_left_on(out, view)
    few = len(pictures) <= _ON_PAGE_ONE
    out.plots(pictures if few else [])
    if story.runs:
        out.text(story.verdict_words, "alarm" if story.has_failed else "box" if story.has_verdict else "small")
    _notes(out, view)
    out.plots([] if few else pictures)
    Evidence(story, out).write()
    return out


def _facts(out: Document, story: Story) -> None:
    job, rotor = story.job, story.view.sheet.rotor or parts.Rotor()
    machine = job.header.get("machine", {})
    sizes = rotor.mass_kg and shown(rotor.mass_kg, "kg"), rotor.service_rpm and f"{number(rotor.service_rpm, 5)} rpm"
    described = job.machine.description if job.machine else ""
    days = dict.fromkeys([*story.days[:1], *story.days[-1:]])
    out.facts(
        [
            ("Customer", job.customer),
            ("Site", machine.get("site")),
            ("Balanced", "" if job.machine_id else "in the shop"),
            ("Machine", ", ".join(filter(None, [machine.get("tag"), described]))),
            ("Serial number", rotor.serial_number),
            ("Work order", job.work_order),
        ],
        [
            ("Measured", " to ".join(map(str, days))),
            ("Technician", technicians(story.view)),
            ("Rotor", ", ".join(str(each) for each in sizes if each)),
            ("Tolerance", tolerance_text(rotor)),
            ("Key", plain(rotor.key_convention)),
        ],
    )


def _weights_left_on(out: Document, view: JobView) -> list[SafeString]:
    if view.work_done or view.ledger.lines:
        out.heading("Weights left on the rotor")
        out.text("\n".join(view.work_done) or "This job left none.")
        out.text(f"Angles count {plain(view.ledger.weight_angles)}, from the zero mark.", "small")
    return view.ledger.pictures


def _for_the_next_run(out: Document, view: JobView, steps: Steps | None) -> list[SafeString]:
    if steps is None or not (steps.comes_off or steps.goes_on):
        return []
    fates = {"Comes off": steps.comes_off, "Goes on": steps.goes_on, "Stays": steps.stays}
    rows = [
        ["Remove" if fate == "Goes on" and each.is_removal else fate, each.plane, weight_text(each), each.hole or "–"]
        for fate, pieces in fates.items()
        for each in pieces
    ]
    out.heading("For the next run")
    out.table(["Do", "Plane", "Piece", "Hole"], rows, wide=2)
    return view.step_pictures


def _notes(out: Document, view: JobView) -> None:
    from_the_field = view.job.field_notes.filter(for_customer=True)
    if notes := list(filter(None, [view.job.customer_note, *(note.text for note in from_the_field)])):
        out.heading("Notes")
    for note in notes:
        out.text(note)


REPORTS = Issuer(Report, _write)
