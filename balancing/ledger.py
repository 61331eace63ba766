"""The pieces on a rotor, and what a job's weights do to them.

A job's weights are relative to the rotor as found, so an older piece is taken off by listing its opposite.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from balancing.sheet.parts import LedgerPiece, Plane, Weight
from balancing.vectors import angle_between, wrap

REMOVAL, BONDED = ("drill", "grind"), ("weld", "epoxy")

# A piece that was weighed again after it came off is still that piece.
_SAME_MASS, _SAME_PLACE_DEG = 0.1, 3

AnyWeight = TypeVar("AnyWeight", bound=Weight)


@dataclass(frozen=True)
class Standing:
    """A rotor with a job's weights on it."""

    old: list[LedgerPiece]  # still there
    taken_off: list[tuple[LedgerPiece, Weight]]  # each with the weight that says so
    own: list[Weight]  # the job's own pieces, and the material that it removed

    @property
    def pieces(self) -> list[Weight]:
        return [*self.old, *self.own]


def stays(piece: LedgerPiece) -> bool:
    """Whether advice must leave a piece where it is."""
    if piece.stays is not None:
        return piece.stays
    return piece.fixing in BONDED or (piece.mass_g < 0 and piece.fixing != "ring")


def with_fixing(piece: LedgerPiece, plane: Plane) -> LedgerPiece:
    """Give a piece that states no fixing its plane's, where that can apply to it."""
    suits = plane.fixing == "ring" or (plane.fixing in REMOVAL) == (piece.mass_g < 0)
    return piece.model_copy(update={"fixing": plane.fixing}) if suits and plane.fixing and not piece.fixing else piece


def standing(ledger: Sequence[LedgerPiece], weights: Iterable[Weight]) -> Standing:
    """Tell the weights that take older pieces off from the job's own.

    >>> old = LedgerPiece(plane="DE", mass_g=20, angle_deg=30)
    >>> now = standing([old], [Weight(plane="DE", mass_g=mass, angle_deg=30) for mass in (-20, 5)])
    >>> now.old, [each.mass_g for each in now.own]
    ([], [5.0])
    """
    found = Standing(list(ledger), [], [])
    for weight in weights:
        # Removed material is not put back by a weight that happens to be fitted at its angle.
        undone = [each for each in found.old if _undoes(weight, each) and (each.mass_g > 0 or not stays(each))]
        if undone:
            piece = min(undone, key=lambda each: (round(abs(each.mass_g + weight.mass_g), 9), stays(each)))
            found.old.remove(piece)
            found.taken_off.append((piece, weight))
        elif weight.mass_g:
            found.own.append(weight)
    return found


def without(pieces: Iterable[AnyWeight], gone: Iterable[Weight]) -> list[AnyWeight]:
    """Return the pieces that are left once one like each of `gone`, if there is any, is taken away."""
    left = list(pieces)
    for piece in gone:
        alike = [each for each in left if same_piece(each, piece)]
        if alike:
            left.remove(next((each for each in alike if each == piece), alike[0]))
    return left


def same_piece(one: Weight, other: Weight) -> bool:
    return (
        one.plane == other.plane
        and abs(one.mass_g - other.mass_g) <= 1e-6 * abs(one.mass_g)
        and angle_between(one.angle_deg, other.angle_deg) <= 1e-6
        and _same_radius(one, other)
    )


def mirrored(pieces: Iterable[LedgerPiece]) -> list[LedgerPiece]:
    """Return the same pieces, with their angles counted the other way round."""
    return [each.model_copy(update={"angle_deg": wrap(-each.angle_deg)}) for each in pieces]


def _undoes(weight: Weight, piece: LedgerPiece) -> bool:
    return (
        weight.plane == piece.plane
        and abs(weight.mass_g + piece.mass_g) <= _SAME_MASS * abs(piece.mass_g)
        and angle_between(weight.angle_deg, piece.angle_deg) <= _SAME_PLACE_DEG
        and _same_radius(weight, piece)
    )


def _same_radius(one: Weight, other: Weight) -> bool:
    return one.radius_mm is None or other.radius_mm is None or abs(one.radius_mm / other.radius_mm - 1) <= 0.02
