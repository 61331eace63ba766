"""All that is drawn from one recording."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import Field

from balancing.result import Finding, Output
from balancing.signals import troubles
from balancing.signals.edges import Edge, find_edges
from balancing.signals.orders import Tracked, track
from balancing.signals.signal import Signal
from balancing.signals.spectrum import Spectrum
from balancing.signals.sweep import Sweep
from balancing.signals.tach import Turns, find_turns
from balancing.units import Unit, amplitude_factor
from balancing.vectors import polar
from balancing.wording import rounded

_SHOWN_TURNS, _SHOWN_SAMPLES = 6, 900


class Order(Output):
    order: int
    amplitude: float
    phase_deg: float


class SweepPoint(Output):
    rpm: float
    amplitude: float
    phase_deg: float


class Channel(Output):
    """In the channel's own unit. Amplitudes are zero to peak; a phase is the lag from the tach edge."""

    name: str
    unit: Unit | None
    samples: int
    sample_rate_hz: float
    overall_rms: float = Field(description="About the mean.")
    amplitude: float | None = Field(None, description="Of 1X.")
    phase_deg: float | None = None
    uncertainty: float | None = Field(None, description="The 1X vector's RMS error.")
    harmonics: list[Order] = []
    velocity_mm_s: float | None = Field(None, description="Broadband RMS, where the unit is known.")
    clipped_share: float = 0
    sweep: list[SweepPoint] = Field([], description="1X against speed, in a run-up or a coast-down.")
    resonances_rpm: list[float] = []


class Extraction(Output):
    rpm: float | None = None
    rpm_range: list[float] | None = Field(None, description="The lowest and the highest.")
    turns: int | None = None
    channels: list[Channel]
    findings: list[Finding] = Field(description="`point` names the channel.")

    @property
    def is_sweep(self) -> bool:
        return self.rpm_range is not None and self.rpm_range[1] / self.rpm_range[0] - 1 > troubles.SWEEP


class Extractor:
    def __init__(self, signals: Sequence[Signal], tach: Signal | None, edge: Edge = "rising") -> None:
        self.signals, self.spectra = signals, [Spectrum.of(signal) for signal in signals]
        self.tach = tach
        self.turns: Turns | None = None
        self.findings: list[Finding] = []
        if tach:
            edges = find_edges(tach, edge)
            self.turns = find_turns(edges.times_s, tach.rate_hz)
            if self.turns is None:
                self.findings.append(troubles.no_tach(tach.name, len(edges.times_s)))
            elif self.turns.rpm > troubles.FASTEST_RPM:
                self.findings.append(troubles.too_fast(tach.name, self.turns.rpm))
                self.turns = None
            else:
                self.findings += troubles.of_edges(tach.name, edges)

    def extraction(self, balancing_rpm: float | None = None) -> Extraction:
        """A sweep is checked for resonances near the balancing speed, which by default is its highest."""
        turns, findings = self.turns, list(self.findings)
        levels = [float(np.std(signal.values)) for signal in self.signals]
        channels: list[dict[str, Any]] = []
        alive = []
        for index, (signal, rms) in enumerate(zip(self.signals, levels, strict=True)):
            channels.append(
                {
                    "name": signal.name,
                    "unit": signal.unit,
                    "samples": len(signal.values),
                    "sample_rate_hz": signal.rate_hz,
                    "overall_rms": rms,
                }
            )
            alike = [level for other, level in zip(self.signals, levels, strict=True) if other.unit == signal.unit]
            if troubles.is_dead(signal, rms, max(alike)):
                findings.append(troubles.dead(signal.name))
                continue
            if (place := troubles.wild_sample(signal.values)) is not None:
                findings.append(troubles.wild(signal, place))
                continue
            alive.append(index)
            if share := troubles.clipped_share(signal.values):
                channels[index]["clipped_share"] = share
                findings.append(troubles.clipping(signal.name, share))
        if turns is None:
            return Extraction(channels=channels, findings=findings)

        speeds = [rpm for _, rpm in turns.groups(min(100, len(turns) // 4))]
        whole = Extraction(
            rpm=turns.rpm, rpm_range=[min(speeds), max(speeds)], turns=len(turns), channels=[], findings=[]
        )
        findings += troubles.of_turns(turns, min(speeds), max(speeds))
        fewest = len(turns)
        for index, tracked in zip(alive, track([self.signals[index] for index in alive], turns), strict=True):
            count = int(tracked.sampled.sum())
            fewest = min(fewest, count)
            if whole.is_sweep and count >= troubles.ENOUGH_TURNS:
                sweep = Sweep.of(tracked, turns)
                channels[index] |= _sweep_fields(sweep)
                findings += troubles.near_resonance(self.signals[index].name, sweep, balancing_rpm or max(speeds))
            elif count >= troubles.LEAST_TURNS and not whole.is_sweep:
                findings += _add_vector(channels[index], tracked, self.spectra[index], turns.rpm)
        if fewest < troubles.ENOUGH_TURNS:
            findings.append(troubles.few_turns(fewest))
        return Extraction(**dict(whole) | {"channels": channels, "findings": findings})

    def pictures(self) -> list[dict[str, Any]]:
        """Return, for each channel, a few turns of its waveform with their tach marks, and its spectrum."""
        turns, pictures = self.turns, []
        marks = turns.starts_s[: _SHOWN_TURNS + 1].tolist() if turns else []
        for signal, spectrum in zip(self.signals, self.spectra, strict=True):
            ends = np.array([marks[0], marks[-1]] if marks else [signal.start_s, signal.start_s + 0.5])
            first, last = np.clip(((ends - signal.start_s) * signal.rate_hz).astype(int), 0, len(signal.values) - 1)
            shown = np.unique(np.linspace(first, last, _SHOWN_SAMPLES).astype(int))
            waveform = zip(signal.start_s + shown / signal.rate_hz, signal.even_values()[shown], strict=True)
            pictures.append(
                {
                    "waveform": [[rounded(time, 8), rounded(value, 4)] for time, value in waveform],
                    "marks_s": marks,
                    "spectrum": [
                        [rounded(hz, 5), rounded(size)]
                        for hz, size in spectrum.peaks(turns.rpm / 60 * 12 if turns else np.inf)
                    ],
                }
            )
        return pictures

    def tach_picture(self) -> dict[str, Any]:
        """Return a few turns of the tach, and the edges taken. Each stretch gives its extremes, so no pulse is lost."""
        assert self.tach is not None
        tach, values = self.tach, self.tach.even_values()
        marks = self.turns.starts_s[: _SHOWN_TURNS + 1].tolist() if self.turns else []
        lead = (marks[1] - marks[0]) / 4 if marks else 0
        ends = np.array([marks[0] - lead, marks[-1] + lead] if marks else [tach.start_s, tach.start_s + 1])
        first, last = np.clip(((ends - tach.start_s) * tach.rate_hz).astype(int), 0, len(values) - 1)
        stretches = np.array_split(np.arange(first, last + 1), min(last + 1 - first, _SHOWN_SAMPLES // 2))
        shown = np.unique([each[[values[each].argmin(), values[each].argmax()]] for each in stretches])
        waveform = [[rounded(tach.start_s + each / tach.rate_hz, 8), rounded(values[each], 4)] for each in shown]
        return {"tach": tach.name, "waveform": waveform, "marks_s": marks}


def _sweep_fields(sweep: Sweep) -> dict[str, Any]:
    pairs = zip(sweep.rpm, map(polar, sweep.vectors), strict=True)
    points = [SweepPoint(rpm=rpm, amplitude=size, phase_deg=lag) for rpm, (size, lag) in pairs]
    return {"sweep": points, "resonances_rpm": sweep.resonances()}


def _add_vector(channel: dict[str, Any], tracked: Tracked, spectrum: Spectrum, rpm: float) -> list[Finding]:
    (size, lag), (error, wander) = polar(tracked.mean()), tracked.scatter()
    harmonics = [
        Order(order=order, amplitude=abs(tracked.mean(order)), phase_deg=polar(tracked.mean(order))[1])
        for order in (2, 3)
    ]
    channel |= {"amplitude": size, "phase_deg": lag, "uncertainty": error, "harmonics": harmonics}
    share, unit, findings = size / 2**0.5 / channel["overall_rms"], channel["unit"], []
    if wander > 0.1 * max(size, 0.5 * channel["overall_rms"]):
        findings.append(troubles.wandering(channel["name"], wander / max(size, wander)))
    if unit and (velocity := spectrum.velocity_mm_s(unit, rpm)):
        channel["velocity_mm_s"] = velocity
        share = size * (amplitude_factor((unit, "peak"), ("mm/s", "rms"), rpm) or 0) / velocity
    return findings + [troubles.not_1x(channel["name"], share)] * (share < 0.5)
