"""A residual test's readings, and the curve that is fitted to them."""

from django.utils.safestring import SafeString

from balancing.residual_test import Curve
from balancing.sheet.procedures import ResidualTest
from balancing.wording import degrees, number
from documents.plots.lines import LinePlot


def residual_test_plot(test: ResidualTest) -> SafeString:
    curve, step = Curve.through(test.readings), 360 / len(test.readings)
    read = [
        (step * place, size, f"{number(size, 4)} at {degrees(step * place)}")
        for place, size in enumerate(test.readings)
    ]
    return LinePlot(
        f"Amplitude, plane {test.plane[:24]}",
        "The trial's place",
        {"": [(angle, curve.at(angle)) for angle in range(0, 361, 5)]},
        dots={"": read},
        x_ticks=[(angle, f"{angle}°") for angle in range(0, 361, 60)],
        y_reach=(0, max(test.readings)),
        width=400,
        height=190,
    ).draw()
