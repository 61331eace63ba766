"""A job in plain words, for its customer: what was wrong, what was done, how it is now, and what to do next.

It claims only what was measured. The report, a closed job's page and a visit's summary all tell it.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils.safestring import SafeString

from accounts.personal_units import shown, worded
from accounts.scoping import current_actor
from balancing.job.outcome import CLOSED_NO_BETTER, CLOSED_UNCHECKED
from balancing.job.problem import Problem
from balancing.job.questions import READING_MISTYPED
from balancing.job.residual_tests import TEST_FAILED
from balancing.job.verdict import zone_limits, zone_reading
from balancing.ledger import standing
from balancing.result import Result, ZoneReading
from balancing.severity import ZONES
from balancing.sheet import parts
from balancing.wording import counted, listed, number
from documents.plots.zones import zone_bar
from documents.quantities import measure_of
from jobs.corrections import compute
from jobs.ends import UNCHECKED, Ends, ends_of
from jobs.job_view import JobView
from jobs.models import Job
from jobs.run_times import run_times

_CLEAR_CHANGE = 0.1  # of the vibration as found; runs differ by about as much with nothing changed
_OTHER_CAUSES = "looseness, misalignment, resonance or bearing damage"
_BY_ZONE = {
    "A": "Nothing now. Go on measuring it as usual.",
    "B": "It can run on. Go on measuring it as usual.",
    "C": "Run it for a limited time only, and plan the repair.",
    "D": "Running it like this does damage. Stop it as soon as you can.",
}


def zone_text(reading: ZoneReading | None) -> str:
    if reading is None:
        return "not measured"
    return (
        f"{shown(reading.velocity_mm_s, 'mm_s')} RMS, "
        f"zone {reading.zone}{'' if reading.basis == 'overall' else ' (1X alone)'}"
    )


def before_and_after(view: JobView) -> tuple[str, str]:
    """Return the worst point's vibration as found and as left, in words."""
    return Story(view, view.result or compute(view.job).result).levels


def _level(reading: ZoneReading) -> str:
    return f"{shown(reading.velocity_mm_s, 'mm_s')} RMS at {reading.point}: zone {reading.zone}, {_meaning(reading)}"


def _meaning(reading: ZoneReading) -> str:
    return ZONES[reading.zone].partition(";")[0]


@dataclass(frozen=True)
class Story:
    view: JobView
    result: Result

    @property
    def job(self) -> Job:
        return self.view.job

    @cached_property
    def runs(self) -> list[parts.Run]:
        return [run for run in self.view.sheet.runs if not run.void]

    @cached_property
    def days(self) -> list[date]:
        times = run_times(self.job, [line.stored for line in self.view.runs if not line.run.void])
        return sorted({each.astimezone(self.job.zone).date() for each in times})

    @property
    def was_changed(self) -> bool:
        """A balancing machine's readout shows the work, whether its weights were recorded or not."""
        return bool(self.job.left_on() or (self.view.sheet.readout and self.is_checked))

    @cached_property
    def ends(self) -> Ends:
        ends = ends_of(self.job, self.view.sheet)
        last = max((line.number for line in self.view.runs if not line.run.void), default=0)
        doubted = any(each.code == READING_MISTYPED and each.run == last for each in self.result.findings)
        return Ends(ends.found, why_not="a reading of the last run seems mistyped") if doubted else ends

    @property
    def is_checked(self) -> bool:
        """A run after the first measured the rotor as it was left."""
        return len(self.runs) > 1 and self.ends.left is not None

    @cached_property
    def _problem(self) -> Problem:
        return Problem(self.view.sheet)

    def _in_zones(self, run: parts.Run | None) -> ZoneReading | None:
        if run is None or self.result.verdict.zones is None:
            return None
        return zone_reading(self._problem, run, zone_limits(self.view.sheet.severity))

    @cached_property
    def before(self) -> ZoneReading | None:
        return self._in_zones(self.ends.found)

    @cached_property
    def after(self) -> ZoneReading | None:
        return self._in_zones(self.ends.left) if self.is_checked else None

    @property
    def _sizes(self) -> list[float]:
        """Return the worst point's reading, or a balancing machine's unbalance: as found, and as left if known."""
        if self.view.sheet.readout and (planes := self.result.verdict.readout):
            sizes = [max(each.found_gmm for each in planes), max(each.residual_gmm for each in planes)]
        else:
            sizes = [_worst(self.view, run) for run in (self.ends.found, self.ends.left) if run]
        return sizes[: 1 + self.is_checked]

    @property
    def levels(self) -> tuple[str, str]:
        if self.before:
            return zone_text(self.before), zone_text(self.after)
        in_gmm = self.view.sheet.readout and self.result.verdict.readout
        texts = [shown(each, "gmm") if in_gmm else f"{number(each)} {self.view.unit} (1X)" for each in self._sizes]
        before, after, *_ = *texts, zone_text(None), zone_text(None)
        return before, after

    @property
    def as_left(self) -> ZoneReading | None:
        """A rotor that was not changed is as it was found."""
        return self.after or (None if self.was_changed else self.before)

    @cached_property
    def share_left(self) -> float | None:
        """Of the worst point's vibration, or of the unbalance on a balancing machine."""
        sizes = [self.before.velocity_mm_s, self.after.velocity_mm_s] if self.before and self.after else self._sizes
        return sizes[1] / sizes[0] if len(sizes) == 2 and sizes[0] else None

    @property
    def has_improved(self) -> bool:
        return self.was_changed and self.share_left is not None and self.share_left < 1 - _CLEAR_CHANGE

    @property
    def has_failed(self) -> bool:
        return (self.has_verdict and self.result.verdict.status == "failed") or any(
            each.code == TEST_FAILED for each in self.result.findings
        )

    @property
    def what(self) -> str:
        return "unbalance" if self.view.sheet.readout else "vibration"

    @property
    def headline(self) -> str:
        if self.job.is_open or not self.runs:
            return (
                f"The job is still open. Next: {self.result.next.action}"
                if self.job.is_open
                else "Nothing was measured"
            )
        if self.job.outcome == Job.Outcome.NOT_UNBALANCE and not self.has_improved:
            return "The cause is not unbalance"
        if not self.was_changed:
            return "It was measured, and left as it was found" + (f", in zone {z.zone}" if (z := self.as_left) else "")
        if self.share_left is None:
            how = "no run has checked them" if self.ends.why_not == UNCHECKED else "the runs do not show how it is now"
            return f"Weights were fitted, but {how}"
        if not self.has_improved:
            worse = self.share_left > 1 + _CLEAR_CHANGE
            return f"The {self.what} is {'higher than it was found' if worse else 'hardly changed'}"
        down = f"The {self.what} is down by {self._percent_less} %"
        if self.before and self.after and self.after.zone >= "C":
            return f"{down}, but still in zone {self.after.zone}"
        if self.before and self.after and self.after.zone != self.before.zone:
            down += f", from zone {self.before.zone} to zone {self.after.zone}"
        return down + ", but the rotor is above its tolerance" * self.has_failed

    @property
    def _percent_less(self) -> int:
        return min(round(100 * (1 - (self.share_left or 0))), 99)

    @property
    def tone(self) -> str:
        zone = self.as_left.zone if self.as_left else ""
        if self.job.is_open or not self.runs:
            return "plain"
        if zone == "D" or (self.was_changed and (self.share_left or 0) > 1 + _CLEAR_CHANGE):
            return "bad"
        if zone == "C" or self.has_failed or self.view.reservations:
            return "fair"
        return "good" if self.has_improved or zone else "fair"

    @property
    def answers(self) -> list[tuple[str, str]]:
        if not self.runs:
            return []
        if self.job.is_open:
            return [("As found", self._found), ("What to do next", worded(self.result.next.message))]
        in_order = self.before and self.before.zone < "C" and not self.was_changed
        return [
            ("As found" if in_order else "What was wrong", f"{self._found}{self._cause}"),
            ("What was done", self._done),
            ("How it is now", self._now),
            ("What to do next", self.next_step),
        ]

    @property
    def _found(self) -> str:
        if self.before:
            return f"It vibrated with {_level(self.before)}."
        return f"Its {self.what} was {self.levels[0]} at worst."

    @property
    def _cause(self) -> str:
        if self.job.outcome == Job.Outcome.NOT_UNBALANCE:
            return " The technician found a cause other than unbalance."
        mostly = self.has_improved and (self.share_left or 0) < 0.5 and not self.view.sheet.readout
        return " Most of that was unbalance." * mostly

    @property
    def _done(self) -> str:
        runs = f"It was measured in {counted(len(self.runs), 'run')}."
        left = standing(self.view.sheet.ledger or [], self.job.left_on())
        fitted, removed = ([each for each in left.own if (each.mass_g > 0) == added] for added in (True, False))
        work = [
            f"{verb} {counted(len(pieces), noun)}"
            for verb, noun, pieces in (
                ("took off", "older weight", left.taken_off),
                ("fitted", "weight", fitted),
                ("removed material in", "place", removed),
            )
            if pieces
        ]
        if work:
            return f"{runs} We {listed(work)}."
        return f"{runs} It was corrected between them." if self.was_changed else f"{runs} No weight was left on."

    @property
    def _now(self) -> str:
        if not self.was_changed and not self.after:
            return "As it was found."
        if self.share_left is None and not self.after:
            return f"Not known: {self.ends.why_not}."
        level = _level(self.after) if self.after else f"{self.levels[1]} at worst"
        target = self.view.sheet.target_amplitude
        met = target and self.result.next.action == "done" and self.is_checked
        return f"{level}." + (f" The target of {number(target)} {self.view.unit} was met." if target and met else "")

    @property
    def next_step(self) -> str:
        zone, other_cause = self.as_left.zone if self.as_left else "", self.job.outcome == Job.Outcome.NOT_UNBALANCE
        if self.was_changed and self.share_left is None:
            if self.job.machine_id:
                return "Measure it at its next start, and stop it if it runs rougher than before."
            return "Spin it once more, before it is used."
        steps = [_BY_ZONE[zone]] if zone >= "C" else []
        if self.was_changed and (self.share_left or 0) > 1 + _CLEAR_CHANGE:
            steps.append("Have this job's weights taken off, or have the balancing finished.")
        elif other_cause or (steps and self.has_verdict and self.result.verdict.status == "passed"):
            steps.append(f"Balancing will not cure it: look for {_OTHER_CAUSES}.")
        elif self.has_failed:
            steps.append(f"Have it balanced further{' at the next stop' * bool(self.job.machine_id and not steps)}.")
        elif steps:
            steps.append(f"Have it balanced{' further' * self.was_changed}, and look for {_OTHER_CAUSES}.")
        elif self.result.verdict.status == "borderline":
            steps.append("It is at the edge of its tolerance. Where that matters, have it measured again.")
        if steps or zone:
            return " ".join(steps) or _BY_ZONE[zone]
        if self.result.verdict.status == "passed" or (self.result.next.action == "done" and self.is_checked):
            return "Nothing now."
        return "Hold the level against the maker's limit, since the zones do not apply to these readings."

    @property
    def cautions(self) -> list[str]:
        """What must be read beside the answers, and that they do not say already."""
        told = (CLOSED_UNCHECKED, CLOSED_NO_BETTER, "vibration_still_high")
        kinds = [kind for kind in self.result.run_kinds if kind != "void"]
        cautions = [worded(each.message) for each in self.view.reservations if each.code not in told]
        if self.job.outcome == Job.Outcome.ABANDONED and self.was_changed:
            trial = kinds[-1:] == ["trial"] and self.runs[-1].weights == self.job.left_on()
            cautions.append("The balancing was not finished." + " What stays on is a trial weight." * trial)
        return cautions

    @property
    def zone_picture(self) -> SafeString | None:
        zones, measure = self.result.verdict.zones, measure_of("mm_s", current_actor().units)[1]
        if zones is None or measure is None or self.before is None:
            return None
        after = self.after.velocity_mm_s / measure.size if self.after else None
        boundaries = [each / measure.size for each in zones.boundaries_mm_s]
        return zone_bar(boundaries, measure.symbol, self.before.velocity_mm_s / measure.size, after)

    @property
    def zone_words(self) -> str:
        if (zones := self.result.verdict.zones) is None:
            return ""
        alone = any(each and each.basis == "1x" for each in (self.before, self.after))
        caveat = " Only the vibration at running speed (1X) was read, so the true zone is the one given or worse."
        return f"The worst point is shown. Zones: {zones.limits}.{caveat * alone}"

    @property
    def has_verdict(self) -> bool:
        return self.result.verdict.status != "unverified" and not self._why_no_verdict

    @property
    def _why_no_verdict(self) -> str:
        if self.job.outcome == Job.Outcome.NOT_UNBALANCE:
            return "The vibration has another cause, so it does not tell the unbalance."
        return "" if self.ends.why_not in ("", UNCHECKED) else f"How it is now is not known: {self.ends.why_not}."

    @property
    def verdict_words(self) -> str:
        verdict = self.result.verdict
        grade = f"Balance grade G{verdict.grade:g}" if verdict.grade else "Balance tolerance"
        if self.has_verdict:
            return f"{grade}: {verdict.status}. {verdict.message}"
        return f"No verdict on the balance grade is given. {self._why_no_verdict or verdict.message}"


def _worst(view: JobView, run: parts.Run) -> float:
    """Return the largest reading among the points that count, and that are in the job's own unit."""
    sheet = view.sheet
    counting = {each.name for each in sheet.setup.points if each.importance and sheet.amplitude_unit(each) == view.unit}
    return max((each.amplitude for each in run.readings if each.point in counting), default=0) or max(
        each.amplitude for each in run.readings
    )
