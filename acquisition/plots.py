"""A recorded channel's waveform, spectrum and Bode plot."""

from typing import Any

import numpy as np
from django.utils.safestring import SafeString

from balancing.signals.extraction import Channel
from balancing.wording import plain
from documents.plots.lines import LinePlot


def channel_plots(channel: Channel, picture: dict[str, Any], rpm: float | None) -> list[SafeString]:
    unit = f" ({plain(channel.unit)})" if channel.unit else ""
    start = picture["waveform"][0][0]
    waveform = [(1000 * (time - start), value) for time, value in picture["waveform"]]
    marks = [(1000 * (time - start), "Tach") for time in picture["marks_s"]]
    orders = [(order * rpm / 60, f"{order}X") for order in (1, 2, 3)] if rpm and not channel.sweep else []
    plots = [
        LinePlot(f"Waveform{unit}, with tach marks", "ms", {"": waveform}, marks=marks, y_reach=()),
        LinePlot(f"Spectrum, peak{unit}", "Hz", {"": picture["spectrum"]}, marks=orders),
    ]
    if channel.sweep:
        speeds, peaks = [each.rpm for each in channel.sweep], [(each, "Resonance") for each in channel.resonances_rpm]
        lags = np.unwrap([each.phase_deg for each in channel.sweep], period=360).tolist()
        plots += [
            LinePlot(
                f"1X, peak{unit}", "rpm", {"": [(each.rpm, each.amplitude) for each in channel.sweep]}, marks=peaks
            ),
            LinePlot("1X lag (°)", "rpm", {"": list(zip(speeds, lags, strict=True))}, marks=peaks, y_reach=()),
        ]
    return [plot.draw() for plot in plots]
