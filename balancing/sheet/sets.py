"""What a weight set puts into each plane."""

from collections.abc import Sequence

from balancing.sheet.parts import Plane
from balancing.sheet.procedures import SetShare, WeightSet

PAIRS = {"static": 0.0, "couple": 180.0}  # the second plane's angle from the first's


def shares_of(weight_set: WeightSet, planes: Sequence[Plane]) -> list[SetShare]:
    """Return nothing for a set that does not say. A pair has the same unbalance in both planes."""
    name = weight_set.name.casefold()
    if weight_set.planes or name not in PAIRS or len(planes) != 2:
        return weight_set.planes or []
    first, second = planes
    share = first.radius_mm / second.radius_mm if first.radius_mm and second.radius_mm else 1.0
    return [SetShare(plane=first.name), SetShare.model_construct(plane=second.name, share=share, angle_deg=PAIRS[name])]
