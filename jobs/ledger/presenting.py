"""A ledger laid out for people: a picture of each plane, and a line for each piece."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.safestring import SafeString

from accounts.scoping import current_actor
from assets.models import Rotor
from balancing.job.fitting import Mounting
from balancing.ledger import stays
from balancing.result import Steps
from balancing.sheet import parts
from balancing.wording import plain
from documents.plots.rotor import Drawn, Fate, rotor_picture
from jobs.models import Job, LedgerRevision

MOST_PICTURES = 6


@dataclass(frozen=True)
class PieceLine:
    piece: parts.LedgerPiece
    hole: int | None
    job: Job | None
    shares_its_hole: bool

    @property
    def fixing(self) -> str:
        """Say how it is fixed, and whether advice may take it off."""
        return ", ".join(filter(None, [plain(self.piece.fixing), "stays" * stays(self.piece)]))


@dataclass(frozen=True)
class LedgerView:
    lines: list[PieceLine]
    pictures: list[SafeString]
    weight_angles: str

    @classmethod
    def of(
        cls,
        pieces: Sequence[parts.LedgerPiece],
        planes: Sequence[parts.Plane],
        weight_angles: str,
        rotation: str | None,
    ) -> "LedgerView":
        mountings = {plane.name: Mounting(plane, plane.radius_mm) for plane in planes}
        ordered = sorted(pieces, key=lambda each: ([*mountings, each.plane].index(each.plane), each.angle_deg))
        holes = [mountings[each.plane].describe(each).hole if each.plane in mountings else None for each in ordered]
        filled: Counter[tuple[str, int | None]] = Counter(
            (each.plane, hole) for each, hole in zip(ordered, holes, strict=True) if hole and each.mass_g > 0
        )
        jobs = {job.uuid: job for job in Job.objects.filter(uuid__in={each.job for each in pieces if each.job})}
        lines = [
            PieceLine(each, hole, jobs.get(each.job) if each.job else None, filled[each.plane, hole] > 1)
            for each, hole in zip(ordered, holes, strict=True)
        ]
        drawn = [_drawn(each, "stays") for each in pieces]
        return cls(lines, _pictures(drawn, planes, weight_angles, rotation), weight_angles)

    @classmethod
    def of_rotor(cls, rotor: Rotor, stored: LedgerRevision | None) -> "LedgerView":
        if stored is None:
            return cls([], [], "")
        planes = [plane.as_part() for plane in rotor.planes.all()]
        return cls.of(stored.as_parts, planes, stored.weight_angles, rotor.rotation or None)

    @classmethod
    def after(cls, job: Job, sheet: parts.Sheet) -> "LedgerView":
        """Return the rotor as a closed job left it, or as an open one found it."""
        angles, stored = (
            sheet.setup.weight_angles,
            None if job.is_open else job.ledger_revisions.order_by("number").last(),
        )
        pieces = stored.counted(angles) if stored else sheet.ledger or []
        return cls.of(pieces, sheet.planes, angles, sheet.rotor.rotation if sheet.rotor else None)


def step_pictures(steps: Steps, sheet: parts.Sheet) -> list[SafeString]:
    """Draw the planes in which there is work to do."""
    fates: list[Fate] = ["stays", "comes_off", "goes_on"]
    drawn = [_drawn(each, fate) for fate in fates for each in getattr(steps, fate)]
    touched = {each.plane for each in (*steps.comes_off, *steps.goes_on)}
    planes = [plane for plane in sheet.planes if plane.name in touched]
    return _pictures(drawn, planes, sheet.setup.weight_angles, sheet.rotor.rotation if sheet.rotor else None)


def _drawn(piece: Any, fate: Fate) -> tuple[str, Drawn]:
    return piece.plane, Drawn(piece.mass_g, piece.angle_deg, fate, current_actor().units)


def _pictures(
    drawn: list[tuple[str, Drawn]], planes: Sequence[parts.Plane], weight_angles: str, rotation: str | None
) -> list[SafeString]:
    return [
        rotor_picture(plane, [each for name, each in drawn if name == plane.name], weight_angles, rotation)
        for plane in (planes[:MOST_PICTURES] if drawn else [])
    ]
