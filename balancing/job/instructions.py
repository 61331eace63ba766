"""Says how to get from the rotor as it stands to the next run: what stays, what comes off, and what goes on."""

from collections.abc import Sequence
from typing import Any

from balancing.job.fitting import Mounting
from balancing.job.problem import Problem
from balancing.ledger import standing, without
from balancing.result import RotorPiece, Steps
from balancing.sheet.parts import LedgerPiece, Weight
from balancing.wording import counted, listed, mass_at, number

_MOST_NAMED = 8  # pieces in one sentence


def steps(problem: Problem, now: Sequence[Weight], then: Sequence[Weight]) -> Steps:
    """Compare two of a job's lists of weights, each relative to the rotor as found."""
    before, after = (standing(problem.ledger, weights).pieces for weights in (now, then))
    off = without(before, after)
    mountings = {plane.name: Mounting.of(problem, index) for index, plane in enumerate(problem.planes)}

    def described(weights: list[Weight]) -> list[RotorPiece]:
        in_order = sorted(weights, key=lambda each: (list(mountings).index(each.plane), each.angle_deg % 360))
        return [_piece(mountings[each.plane], each) for each in in_order]

    return Steps(
        stays=described(without(before, off)), comes_off=described(off), goes_on=described(without(after, before))
    )


def _piece(mounting: Mounting, weight: Weight) -> RotorPiece:
    place: dict[str, Any] = mounting.describe(weight).model_dump()
    fixing = weight.fixing if isinstance(weight, LedgerPiece) else mounting.plane.fixing
    return RotorPiece(**place, plane=weight.plane, old=isinstance(weight, LedgerPiece), fixing=fixing)


def instruction(todo: Steps, *, trial: bool = False) -> str:
    """Put steps into words."""
    sentences = []
    off, on = ([each for each in pieces if each.fixing != "ring"] for pieces in (todo.comes_off, todo.goes_on))
    noun = ("a trial weight of " if len(todo.goes_on) == 1 else "trial weights of ") if trial else ""
    for pieces, verb in (
        ([each for each in todo.comes_off if each.fixing == "ring"], "Set back to neutral: {}."),
        ([each for each in off if each.mass_g > 0], "Take off {}."),
        ([each for each in off if each.mass_g < 0], "Fill in what was removed: {}."),
        ([each for each in on if each.old], "Put back {}."),
        ([each for each in todo.goes_on if each.fixing == "ring"], "Set {}."),
        ([each for each in on if not each.old and each.mass_g > 0], f"Fit {noun}{{}}."),
        ([each for each in on if not each.old and each.mass_g < 0], "Remove material: {}."),
    ):
        if pieces:
            sentences.append(verb.format(_named(pieces)))
    fitted = [each for each in todo.stays if each.mass_g > 0]
    if fitted:
        staying = _named(fitted) if len(fitted) <= 2 else f"the other {len(fitted)} pieces"
        sentences.append(f"Leave on {staying}, and whatever else is on the rotor.")
    else:
        sentences.append(f"Leave whatever {'else ' * bool(todo.comes_off)}is on the rotor where it is.")
    return " ".join(sentences)


def _named(pieces: list[RotorPiece]) -> str:
    if len(pieces) > _MOST_NAMED:
        return f"the {counted(len(pieces), 'piece')} listed"
    return listed(map(_piece_words, pieces))


def _piece_words(piece: RotorPiece) -> str:
    remarks = [
        f"hole {piece.hole}" if piece.hole else "",
        piece.at or "",
        f"radius {number(piece.radius_mm, 4)} mm" if piece.radius_mm else "",
        "from an earlier job" if piece.old else "",
        "below neutral" if piece.mass_g < 0 and piece.fixing == "ring" else "",
        f"drill {piece.drill}" if piece.drill else "",
    ]
    said = ", ".join(filter(None, remarks))
    return f"{mass_at(abs(piece.mass_g), piece.angle_deg)} in plane {piece.plane}" + f" ({said})" * bool(said)
