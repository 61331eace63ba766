"""An organization's own score: what its jobs took, and how their predictions held."""

from datetime import date, datetime
from typing import Any, Literal

from django.db.models import Count, DateField, Q, QuerySet, Sum
from django.db.models.functions import Trunc
from pydantic import Field

from balancing.result import Output
from balancing.sheet.fields import Id, Part, Time
from fleet.models import JobScore

Period = Literal["month", "quarter", "year"]

MOST_ROWS = 100

_SUMS = {
    "jobs": Count("*"),
    "first_shots": Count("first_shot_met"),
    "first_met": Count("pk", filter=Q(first_shot_met=True)),
    **{f"all_{name}": Sum(name, default=0) for name in ("starts", "shots", "shots_worse", "bounds", "bounds_held")},
}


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
    wanted = {
        "finished_at__gte": query.since,
        "finished_at__lt": query.until,
        "job__machine__type__uuid": query.type,
        "source": query.source,
    }
    scores = JobScore.objects.exclude(finished_at=None).filter(**{name: each for name, each in wanted.items() if each})
    sources = {each["source"]: each for each in _grouped(scores, "source")}
    types = _grouped(scores, "job__machine__type__uuid", "job__machine__type__name")
    periods = _grouped(scores.annotate(start=Trunc("finished_at", query.period, DateField())), "start")
    return Scoreboard(
        overall=_row(None, "All jobs", {name: sum(each[name] for each in sources.values()) for name in _SUMS}),
        by_source=[_row(key, str(label), sources[key]) for key, label in JobScore.Source.choices if key in sources],
        by_type=[
            _row(each["job__machine__type__uuid"], each["job__machine__type__name"] or "No type", each)
            for each in types.order_by("-jobs", "job__machine__type__name")[:MOST_ROWS]
        ],
        by_period=[
            _row(each["start"], _period_name(each["start"], query.period), each)
            for each in periods.order_by("-start")[:MOST_ROWS]
        ],
        pending_jobs=JobScore.objects.filter(JobScore.pending).count(),
    )


def _grouped(scores: QuerySet[Any], *names: str) -> QuerySet[Any]:
    return scores.values(*names).annotate(**_SUMS).order_by()


def _row(key: object, label: str, sums: dict[str, int]) -> ScoreRow:
    return ScoreRow(
        key=None if key is None else str(key),
        label=label,
        starts_per_job=Ratio.between(sums["all_starts"], sums["jobs"]),
        first_shots_met=Ratio.between(sums["first_met"], sums["first_shots"]),
        bounds_held=Ratio.between(sums["all_bounds_held"], sums["all_bounds"]),
        shots_worse=Ratio.between(sums["all_shots_worse"], sums["all_shots"]),
    )


def _period_name(start: date | datetime, period: Period) -> str:
    within = {"month": f"-{start.month:02}", "quarter": f" Q{(start.month + 2) // 3}", "year": ""}
    return f"{start.year}{within[period]}"
