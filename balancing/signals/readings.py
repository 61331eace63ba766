"""Turns a channel's 1X vector into a reading in a setup's own unit, detection and convention."""

from balancing.sheet.parts import Point, Reading, Setup
from balancing.signals.extraction import Channel
from balancing.units import amplitude_factor, integrations
from balancing.vectors import wrap


def as_reading(channel: Channel, point: Point, setup: Setup, rpm: float, condition: str | None) -> Reading:
    """The channel has a vector, and its unit converts to the point's."""
    assert channel.amplitude is not None and channel.phase_deg is not None
    source, (unit, detection) = channel.unit or "other", setup.measure(point)
    factor = amplitude_factor((source, "peak"), (unit, detection), rpm)
    assert factor is not None
    steps = integrations(source, unit)
    lag = channel.phase_deg + 90 * steps  # each integration delays the peak by a quarter of a turn
    overall, velocity = None, channel.velocity_mm_s
    if velocity is not None and (to_own := amplitude_factor(("mm/s", "rms"), (unit, "rms"))):
        overall, velocity = velocity * to_own, None
    elif not steps:
        overall = channel.overall_rms * (amplitude_factor((source, "rms"), (unit, "rms")) or 1)
    return Reading(
        point=point.name,
        condition=condition,
        rpm=rpm if condition else None,
        amplitude=channel.amplitude * factor,
        phase_deg=wrap(lag if setup.phase == "lag" else -lag),
        uncertainty=(channel.uncertainty or 0) * factor,
        overall_rms=overall,
        velocity_mm_s=velocity,
    )
