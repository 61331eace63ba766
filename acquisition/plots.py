"""A recorded channel's waveform, spectrum and Bode plot, and the tach with its edges."""

from typing import Any

import numpy as np
from django.utils.safestring import SafeString

from balancing.signals.extraction import Channel
from balancing.wording import plain
from documents.plots.lines import LinePlot


def _waveform(label: str, picture: dict[str, Any], mark: str) -> LinePlot:
    start = picture["waveform"][0][0]
    waveform = [(1000 * (time - start), value) for time, value in picture["waveform"]]
    marks = [(1000 * (time - start), mark) for time in picture["marks_s"]]
    return LinePlot(label, "ms", {"": waveform}, marks=marks, y_reach=())


def tach_plot(picture: dict[str, Any]) -> SafeString:
    return _waveform("Tach, with the edges that were taken", picture, "Edge").draw()


def channel_plots(channel: Channel, picture: dict[str, Any], rpm: float | None) -> list[SafeString]:
    unit = f" ({plain(channel.unit)})" if channel.unit else ""
    orders = [(order * rpm / 60, f"{order}X") for order in (1, 2, 3)] if rpm and not channel.sweep else []
    plots = [
        _waveform(f"Waveform{unit}, with tach marks", picture, "Tach"),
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
