"""QR labels for machines."""

from collections.abc import Iterable

import segno

from accounts.links import public_address
from assets.models import Machine
from documents.pdf import render

MOST_LABELS = 2100


def label_text(machine: Machine) -> str:
    """The field app reads only the id, so a label outlives a move of the server. The address is for camera apps."""
    return f"{public_address('/field/#') or 'balsvc:'}machine/{machine.uuid}"


def labels_pdf(machines: Iterable[Machine]) -> bytes:
    def code(machine: Machine) -> str:
        return (
            segno.make(label_text(machine), error="m")
            .svg_inline()
            .replace("<svg ", '<svg xmlns="http://www.w3.org/2000/svg" ', 1)
        )

    labels = [
        {"code": code(each), "tag": each.tag, "detail": f"{each.site.name}\n{each.description[:60]}"}
        for each in machines
    ]
    return render("labels", {"labels": labels})
