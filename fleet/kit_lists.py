"""A planned stop's kit list: which weights to prepare, and which old ones come off."""

from collections import defaultdict

from django.http import HttpResponse
from django.utils import timezone

from accounts.branding import letterhead_of
from accounts.personal_units import shown, worded
from balancing.result import RotorPiece
from balancing.wording import degrees, plain
from documents.downloads import download
from documents.pdf import Document
from fleet.models import PlannedStop
from fleet.stop_plans import StopEntry, plan_of

_STAGES = {
    "proposed": "No job is open yet. The weights may still change.",
    "following": "The weights may still change until the machine stops. Check them on the tablet before fitting.",
    "fixed": "The machine has stopped, and the weights are fixed.",
}


def kit_list(stop: PlannedStop) -> HttpResponse:
    zone, plan = stop.site.zone, plan_of(stop)
    out = Document("Kit list", f"{stop.name}, as of {timezone.now().astimezone(zone):%Y-%m-%d %H:%M %Z}")
    out.facts(
        [("Stop", stop.name), ("Site", stop.site.name)], [("Starts", f"{stop.starts_at.astimezone(zone):%F %R %Z}")]
    )
    ready = [each for each in plan.machines if each.one_shot]
    pieces = defaultdict(list)
    for entry in ready:
        for piece in (each for each in _work(entry)[1] if each.mass_g > 0 and not each.old and each.fixing != "ring"):
            pieces[plain(piece.fixing), round(piece.mass_g, 3)].append(entry.tag)
    out.heading("To prepare")
    rows = [
        [len(tags), shown(mass, "g", 4), fixing, ", ".join(dict.fromkeys(tags))]
        for (fixing, mass), tags in sorted(pieces.items())
    ]
    out.table(["Pieces", "Mass", "Fixing", "For"], rows, right=[0, 1], wide=3)
    out.text("" if pieces else "No weights are known yet.")
    for entry in ready:
        off, on = _work(entry)
        out.heading(entry.tag)
        out.text(f"{entry.reason} {_STAGES[entry.stage]}", "small")
        lines = [*(_line(each, "Take off") for each in off), *(_line(each, "Fit") for each in on)]
        # The head is repeated where a page breaks the table, so it says whose rows they are.
        out.table([f"On {entry.tag}", "Plane", "Mass", "Angle", "Hole", "Remark"], lines, right=[2, 3, 4], wide=5)
        findings = entry.result.further_findings if entry.result else []
        out.text(worded("\n".join(each.message for each in findings)), "small")
    for title, others in (
        ("No weights to prepare", [each for each in plan.machines if not each.one_shot]),
        ("Balancing will not help", plan.not_helped),
    ):
        if others:
            out.heading(title)
            out.table(["Machine", "Why"], [[each.tag, worded(each.advice)] for each in others], wide=1)
    return download(out.pdf(letterhead_of(stop.organization)), f"kit-list-{stop.name}.pdf", "application/pdf")


def _work(entry: StopEntry) -> tuple[list[RotorPiece], list[RotorPiece]]:
    steps = entry.result and entry.result.next.steps
    return (steps.comes_off, steps.goes_on) if steps else ([], [])


def _line(piece: RotorPiece, verb: str) -> list[object]:
    if piece.fixing == "ring":
        verb = "Set" if verb == "Fit" else "Set to neutral"
    elif piece.is_removal:
        verb = "Remove material" if verb == "Fit" else "Fill in"
    remarks = [
        "from an earlier job" if piece.old else "",
        "below neutral" if piece.mass_g < 0 and piece.fixing == "ring" else "",
        f"radius {shown(piece.radius_mm, 'mm', 4)}" if piece.radius_mm else "",
        worded(f"drill {piece.drill}") if piece.drill else "",
    ]
    mass, said = shown(abs(piece.mass_g), "g", 4), ", ".join(filter(None, remarks))
    return [verb, piece.plane, mass, degrees(piece.angle_deg), piece.hole or "", said]
