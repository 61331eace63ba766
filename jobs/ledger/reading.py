"""What is on a rotor now, in the forms in which sheets, routes and tablets take it."""

from collections.abc import Iterable
from datetime import datetime
from uuid import UUID

from django.db.models import OuterRef, Subquery
from pydantic import Field

from assets.models import Rotor
from balancing.result import Output
from balancing.sheet import parts
from balancing.vectors import WeightAngles
from jobs.models import LedgerRevision


class Ledger(Output):
    """The pieces on a rotor, without those of jobs that are still open."""

    rotor: UUID
    revision: int = Field(0, description="0: nothing was ever recorded.")
    changed_at: datetime | None = None
    weight_angles: WeightAngles | None = Field(None, description="How its angles are counted.")
    pieces: list[parts.LedgerPiece] = []

    @classmethod
    def of(cls, rotor: Rotor, stored: LedgerRevision | None) -> "Ledger":
        if stored is None:
            return cls(rotor=rotor.uuid)
        fields = {"revision": stored.number, "changed_at": stored.at, "weight_angles": stored.weight_angles}
        return cls.model_validate({"rotor": rotor.uuid, "pieces": stored.as_parts, **fields})


def latest(rotor: Rotor) -> LedgerRevision | None:
    return rotor.ledger_revisions.order_by("-number").first()


def latest_of_each(rotors: Iterable[Rotor]) -> dict[int, LedgerRevision]:
    """Return the rotors' ledgers by their rotors' numbers, in one query."""
    newest = LedgerRevision.objects.filter(rotor=OuterRef("pk")).order_by("-number").values("pk")[:1]
    ids = Rotor.objects.filter(pk__in=[each.pk for each in rotors]).values(revision=Subquery(newest))
    return {each.rotor_id: each for each in LedgerRevision.objects.filter(pk__in=ids)}


def for_sheet(
    stored: LedgerRevision | None, planes: Iterable[parts.Plane], setup: parts.Setup
) -> list[parts.LedgerPiece] | None:
    """Return the pieces in a job's planes, as its setup counts angles; or None if there are none."""
    names = {plane.name for plane in planes}
    return [each for each in (stored.counted(setup.weight_angles) if stored else []) if each.plane in names] or None
