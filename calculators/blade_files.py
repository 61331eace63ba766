"""Blades from a table, and their fitting list as a PDF."""

from typing import IO, Any

from django.http import HttpResponse

from accounts.branding import letterhead_of
from accounts.errors import invalid
from accounts.models import Organization
from accounts.personal_units import shown
from balancing.faults import refuse
from balancing.wording import counted, degrees, listed
from calculators.blades import BladeOrder
from documents.downloads import download
from documents.pdf import Document, SignatureLine
from documents.tables.columns import Column
from documents.tables.records import Record, read_table
from documents.tables.rows import TableOptions

MOST_BYTES = 1024 * 1024

_SIZES = {"moments_gmm": "Moment", "masses_g": "Mass"}
_COLUMNS = [
    Column("slot", "Slot", "number", also=("Position", "Pos", "Slot number")),
    Column("labels", "Blade", also=("Serial number", "Serial", "S/N", "Blade number", "Blade no", "Label")),
    Column("masses_g", "Mass", "number", "g", also=("Weight", "Blade mass", "Blade weight", "Pan weight")),
    Column("moments_gmm", "Moment", "number", "g·mm", also=("Moment weight", "Static moment")),
    Column("fixed", "Fixed", "flag", also=("Stays", "Stays put", "Locked")),
]


def read_blades(file: IO[bytes], options: TableOptions) -> dict[str, Any]:
    """Return a table's blades as the calculator's inputs. Where it has both, moments serve rather than masses."""
    if file.seek(0, 2) > MOST_BYTES:
        raise invalid("file", "A list of blades is at most 1 MB.", "too_large")
    table = read_table(file, _COLUMNS, options)
    refuse(table.faults)
    records = _by_slot(table.records)
    name = next((name for name in _SIZES if any(name in each.values for each in records)), None)
    if name is None:
        raise invalid("file", "No column is headed Mass or Moment.", "required")
    refuse(each.fault(name, "Every blade needs one above 0.") for each in records if each.values.get(name, 0) <= 0)
    labels = [each.values.get("labels", "") for each in records]
    refuse(
        each.fault("labels", "This is no blade, or one that is listed twice.")
        for place, (each, label) in enumerate(zip(records, labels, strict=True))
        if label and (label in labels[:place] or label.casefold() in ("total", "sum", "mean", "average"))
    )
    return dict.fromkeys(_SIZES) | {
        name: [each.values[name] for each in records],
        "labels": labels if any(labels) else None,
        "fixed": [number for number, each in enumerate(records, 1) if each.values.get("fixed")] or None,
    }


def _by_slot(records: list[Record]) -> list[Record]:
    """Without slots, the blades stand in the order of their rows."""
    if not any("slot" in each.values for each in records):
        return records
    refuse(each.fault("slot", "Give every blade its slot, or none.") for each in records if "slot" not in each.values)
    ordered = sorted(records, key=lambda each: each.values["slot"])
    refuse(
        [
            each.fault("slot", f"Slots count from 1, each once. Slot {slot} was expected here.")
            for slot, each in enumerate(ordered, 1)
            if each.values["slot"] != slot
        ][:1]
    )
    return ordered


def fitting_list_download(answer: BladeOrder) -> HttpResponse:
    def amount(name: str) -> str:
        known = {unit: value for unit in ("g", "gmm") if (value := getattr(answer, f"{name}_{unit}")) is not None}
        return listed((shown(value, unit) for unit, value in known.items()), "or")

    blades = answer.fitting_list
    out = Document("Blade fitting list", counted(len(blades), "blade"))
    out.facts(
        [
            ("Unbalance as given", amount("before")),
            ("In this order", f"{amount('residual')}, heavy at {degrees(answer.residual_deg)}"),
            ("Rounding may add", amount("weighing")),
            ("Blades to move", f"{sum(each.moves for each in blades)} of {len(blades)}"),
        ]
    )
    out.text("Slot 1 is at 0°. A blade's number is the slot that it was listed in. Check the rotor by a run.", "small")
    out.table(
        ["Slot", "Angle", "Blade", "Label", "Mass or moment", "Do", "Fitted"],
        [
            [
                each.slot,
                degrees(each.angle_deg),
                each.blade,
                each.label or "",
                shown(each.mass_g, "g", 6) if each.mass_g else shown(each.moment_gmm, "gmm", 6),
                "Move here" if each.moves else "Stays",
                "",
            ]
            for each in blades
        ],
        right=[4],
        wide=3,
    )
    out.signatures(SignatureLine("Fitted by: name, date and signature"))
    return download(out.pdf(letterhead_of(Organization.objects.get())), "fitting-list.pdf", "application/pdf")
