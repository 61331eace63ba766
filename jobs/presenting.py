"""A job laid out for people: what its page and its report both show."""

from collections import defaultdict
from dataclasses import dataclass

from django.utils.safestring import SafeString

from balancing.result import Result
from balancing.sheet import parts
from balancing.wording import unit_label
from jobs.models import Correction, Job, Run
from jobs.plots.polar import Mark, polar_plot

MOST_PLOTTED = 6  # points on one polar plot


@dataclass(frozen=True)
class RunLine:
    number: int
    kind: str
    stored: Run

    @property
    def run(self) -> parts.Run:
        return self.stored.as_part


@dataclass(frozen=True)
class JobView:
    job: Job
    sheet: parts.Sheet
    runs: list[RunLine]
    correction: Correction
    result: Result | None  # None until the latest correction is ready

    @classmethod
    def of(cls, job: Job) -> "JobView":
        correction, runs = job.corrections.latest("revision"), job.ordered_runs()
        result = Result.model_validate(correction.result) if correction.result and not job.awaited else None
        kinds = dict(enumerate(result.run_kinds, 1)) if result else {}
        lines = [
            RunLine(number, "void" if run.void else kinds.get(number, ""), run) for number, run in enumerate(runs, 1)
        ]
        return cls(job, job.sheet(runs), lines, correction, result)

    @property
    def unit(self) -> str:
        return unit_label(self.sheet.setup.unit, self.sheet.setup.detection)

    @property
    def polar_plots(self) -> list[SafeString]:
        """One plot for each unit and condition, of the readings as they were given."""
        setup = self.sheet.setup
        measures = {point.name: setup.measure(point) for point in setup.points}
        groups: dict[tuple[str, str | None], dict[str, list[Mark]]] = defaultdict(lambda: defaultdict(list))
        for line in self.runs:
            for reading in line.run.readings if not line.run.void else []:
                if reading.phase_deg is not None:
                    group = groups[unit_label(*measures[reading.point]), reading.condition]
                    group[reading.point].append(Mark(reading.amplitude, reading.phase_deg, str(line.number)))
        plots = []
        for (unit, condition), paths in groups.items():
            target = self.sheet.target_amplitude if unit == self.unit and not self.sheet.runout else None
            for start in range(0, len(paths), MOST_PLOTTED):
                some = dict(list(paths.items())[start : start + MOST_PLOTTED])
                plots.append(polar_plot(some, ", ".join(filter(None, [unit, condition])), target))
        return plots[:12]
