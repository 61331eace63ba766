"""An organization's own score: what its jobs took, and how their predictions held."""

from datetime import date
from typing import Any, Literal

from django.db.models import QuerySet
from django.db.models.functions import Trunc
from pydantic import Field

from balancing.result import Output
from balancing.sheet.fields import Id, Part, Time
from fleet.models import JobScore, ScoreSum
from fleet.score_sums import FIGURES, totals

Period = Literal["month", "quarter", "year"]

MOST_ROWS = 100


class ScoreQuery(Part):
    since: Time | None = Field(None, description="Only jobs that were closed from then on.")
    until: Time | None = Field(None, description="Only jobs that were closed before then.")
    type: Id | None = Field(None, description="Only machines of this type.")
    source: Literal["runs", "machine", "type", "given", "unadvised"] | None = None
    period: Period = "quarter"


class Ratio(Output):
    count: int
    of: int
    ratio: float | None = Field(description="Null where there is nothing to count.")

    @classmethod
    def between(cls, count: int, of: int) -> "Ratio":
        return cls(count=count, of=of, ratio=count / of if of else None)


class ScoreRow(Output):
    key: str | None = Field(description="A period's first day, a type's id, or a source. Null: all, or no type.")
    label: str
    starts_per_job: Ratio
    first_shots_met: Ratio = Field(description="Of the first corrections, those that met the target or the grade.")
    bounds_held: Ratio = Field(description="Of the shots' readings, those within `amplitude_90`.")
    shots_worse: Ratio = Field(description="Of the corrections and trims, those that raised vibration by a fifth.")


class Scoreboard(Output):
    overall: ScoreRow
    by_source: list[ScoreRow]
    by_type: list[ScoreRow] = Field(description=f"The {MOST_ROWS} with the most jobs.")
    by_period: list[ScoreRow] = Field(description=f"The latest {MOST_ROWS}, newest first.")
    pending_jobs: int = Field(description="Jobs whose score is still being worked out.")


def scoreboard(query: ScoreQuery) -> Scoreboard:
    typed, dated = _rows_for(query)
    sources = {each["source"]: each for each in totals(dated, "source")}
    types = totals(typed, "machine_type__uuid", "machine_type__name")
    periods = totals(dated.annotate(start=Trunc("month", query.period)), "start")
    overall = {f"all_{name}": sum(each[f"all_{name}"] for each in sources.values()) for name in FIGURES}
    return Scoreboard(
        overall=_row(None, "All jobs", overall),
        by_source=[_row(key, str(label), sources[key]) for key, label in JobScore.Source.choices if key in sources],
        by_type=[
            _row(each["machine_type__uuid"], each["machine_type__name"] or "No type", each)
            for each in types.order_by("-all_jobs", "machine_type__name")[:MOST_ROWS]
        ],
        by_period=[
            _row(each["start"], _period_name(each["start"], query.period), each)
            for each in periods.order_by("-start")[:MOST_ROWS]
        ],
        pending_jobs=JobScore.objects.filter(JobScore.pending).count(),
    )


def _rows_for(query: ScoreQuery) -> tuple[QuerySet[Any], QuerySet[Any]]:
    """Return the rows to add up by type, and by time. The running sums serve unless the query cuts through them."""
    source = {"source": query.source} if query.source else {}
    cuts = {"finished_at__gte": query.since, "finished_at__lt": query.until, "machine_type__uuid": query.type}
    if wanted := {name: each for name, each in cuts.items() if each}:
        scores = JobScore.objects.exclude(finished_at=None).filter(**wanted, **source)
        return scores, scores
    sums = ScoreSum.objects.filter(**source)
    return sums.filter(month=None), sums.exclude(month=None)


def _row(key: object, label: str, sums: dict[str, int]) -> ScoreRow:
    return ScoreRow(
        key=None if key is None else str(key),
        label=label,
        starts_per_job=Ratio.between(sums["all_starts"], sums["all_jobs"]),
        first_shots_met=Ratio.between(sums["all_first_shots_met"], sums["all_first_shots"]),
        bounds_held=Ratio.between(sums["all_bounds_held"], sums["all_bounds"]),
        shots_worse=Ratio.between(sums["all_shots_worse"], sums["all_shots"]),
    )


def _period_name(start: date, period: Period) -> str:
    within = {"month": f"-{start.month:02}", "quarter": f" Q{(start.month + 2) // 3}", "year": ""}
    return f"{start.year}{within[period]}"
