"""The calculator that orders blades, and its fitting list."""

import math
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from accounts.errors import invalid
from balancing.blades import Indexes, Swap, Wheel
from balancing.result import NOT_SHOWN, Output
from balancing.sheet.fields import MOST_HOLES, Angle, Label, Length, Part, PositiveMass, Unbalance
from balancing.vectors import polar, vector
from balancing.wording import listed
from calculators.calculator import Calculator, one_of, together

FEW_SWAPS = 3

_Each = Field(min_length=2, max_length=MOST_HOLES)


class BladeInputs(Part):
    masses_g: Annotated[list[PositiveMass], _Each] | None = Field(
        None, description="Blade 1 first. Blades count as standing in this order now, from 0°."
    )
    moments_gmm: Annotated[list[Unbalance], _Each] | None = Field(None, title="Or their moments")
    radius_mm: Length | None = Field(None, description="Of the blades' centres of mass. It turns masses into moments.")
    disc_gmm: Annotated[float, Field(ge=0, le=1e12)] | None = Field(None, title="The disc's own unbalance")
    disc_deg: Angle | None = Field(None, title="Its heavy spot", description="From slot 1, the way the slots count.")
    fixed: list[int] | None = Field(None, max_length=MOST_HOLES, title="Blades that stay put")
    most_swaps: int | None = Field(
        None, ge=1, le=20, description="Swap no more than so many pairs, instead of ordering all afresh."
    )
    labels: list[Label] | None = Field(None, max_length=MOST_HOLES, description="Serial numbers, for the list.")


class FewSwaps(Output):
    swap: str = Field(title="Swap the blades in slots")
    slots: list[list[int]] = Field(description="In this order.", json_schema_extra=NOT_SHOWN)
    leaves_g: float | None
    leaves_gmm: float | None


class FittedBlade(Output):
    slot: int = Field(json_schema_extra=NOT_SHOWN)
    angle_deg: float
    blade: int
    label: str | None
    mass_g: float | None
    moment_gmm: float | None
    moves: bool


class BladeOrder(Output):
    order: list[int] = Field(description="For each slot from 0°, the blade's number from 1.")
    before_g: float | None = Field(title="Unbalance as given")
    before_gmm: float | None = Field(title="Unbalance as given")
    residual_g: float | None = Field(title="Unbalance in this order")
    residual_gmm: float | None = Field(title="Unbalance in this order")
    residual_deg: float = Field(title="Its heavy spot")
    exact: bool = Field(title="No order can be better")
    weighing_g: float | None = Field(title="Rounding in the masses may add")
    weighing_gmm: float | None = Field(title="Rounding in the moments may add")
    few_swaps: list[FewSwaps] = Field(title="The swaps that help most, from the order given")
    fitting_list: list[FittedBlade] = Field(title="Fitting list, by slot")


def blade_order(given: BladeInputs) -> BladeOrder:
    """The order of blades that leaves the least unbalance, or the few swaps that help most.

    Up to ten blades that may move, it is the best there is.
    """
    one_of(given, "masses_g", "moments_gmm")
    sizes = given.masses_g or given.moments_gmm or []
    _check(given, len(sizes))
    lever = (given.masses_g and given.radius_mm) or 1
    disc = vector((given.disc_gmm or 0) / lever, given.disc_deg or 0)
    wheel = Wheel(sizes, disc, {number - 1 for number in given.fixed or []})
    plans = list(wheel.few_swaps(given.most_swaps or FEW_SWAPS))
    order = wheel.after(plans[-1] if plans else [])
    if not given.most_swaps and wheel.is_better(afresh := wheel.best_order(), order):
        order = afresh

    def amounts(name: str, size: float) -> dict[str, float | None]:
        has_moments = given.moments_gmm or given.radius_mm
        return {f"{name}_g": size if given.masses_g else None, f"{name}_gmm": size * lever if has_moments else None}

    left, angle = polar(wheel.unbalance(order))
    return BladeOrder.model_validate(
        {
            "order": (order + 1).tolist(),
            **amounts("before", abs(wheel.unbalance(wheel.present))),
            **amounts("residual", left),
            **amounts("weighing", _resolution(sizes) * math.sqrt(len(sizes) / 12)),
            "residual_deg": angle,
            "exact": not left or (wheel.is_small and not given.most_swaps),
            "few_swaps": [_swaps(each) | amounts("leaves", abs(wheel.unbalance(wheel.after(each)))) for each in plans],
            "fitting_list": _fitting_list(given, order),
        }
    )


def _check(given: BladeInputs, count: int) -> None:
    if given.disc_gmm and together(given, "disc_gmm", "disc_deg") and given.masses_g and not given.radius_mm:
        raise invalid("radius_mm", "The disc's unbalance can be set against masses only with this.", "required")
    if strays := [number for number in given.fixed or [] if not 1 <= number <= count]:
        raise invalid("fixed", f"There is no blade {strays[0]}: they count from 1 to {count}.")
    if given.labels and len(given.labels) != count:
        raise invalid("labels", f"There are {count} blades, but {len(given.labels)} of these.")
    name = "masses_g" if given.masses_g else "moments_gmm"
    sizes = getattr(given, name)
    usual = sorted(sizes)[count // 2]
    if odd := [number for number, size in enumerate(sizes, 1) if not usual / 3 < size < 3 * usual]:
        raise invalid(name, f"Blade {odd[0]} differs from the others by a factor of three or more. Check its figure.")


def _resolution(sizes: Sequence[float]) -> float:
    """Return the last digit that the figures were written to."""
    steps = (10.0**power for power in range(3, -7, -1))
    return next((step for step in steps if all(abs(each / step - round(each / step)) < 1e-6 for each in sizes)), 0)


def _swaps(plan: list[Swap]) -> dict[str, object]:
    slots = [[first + 1, second + 1] for first, second in plan]
    return {"swap": ", then ".join(map(listed, slots)), "slots": slots}


def _fitting_list(given: BladeInputs, order: Indexes) -> list[FittedBlade]:
    return [
        FittedBlade(
            slot=slot + 1,
            angle_deg=360 * slot / len(order),
            blade=blade + 1,
            label=given.labels[blade] if given.labels else None,
            mass_g=given.masses_g[blade] if given.masses_g else None,
            moment_gmm=given.moments_gmm[blade] if given.moments_gmm else None,
            moves=blade != slot,
        )
        for slot, blade in enumerate(order.tolist())
    ]


CALCULATOR = Calculator("Blade order", blade_order)
