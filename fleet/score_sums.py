"""Keeps running sums of the jobs' scores, so that the score's page need not read every job."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Aggregate, Count, F, Q, QuerySet, Sum

from fleet.models import JobScore, ScoreSum

Totals = dict[str, Any]

_OF_SCORES: dict[str, Aggregate] = {
    "jobs": Count("*"),
    "first_shots": Count("first_shot_met"),
    "first_shots_met": Count("pk", filter=Q(first_shot_met=True)),
    **{name: Sum(name) for name in ("starts", "shots", "shots_worse", "bounds", "bounds_held")},
}
FIGURES = tuple(_OF_SCORES)


def totals(rows: QuerySet[JobScore] | QuerySet[ScoreSum], *groups: str) -> QuerySet[Any]:
    """Add up scores, or their sums. Each of the `FIGURES` comes as `all_<name>`."""
    sums: dict[str, Aggregate] = _OF_SCORES if rows.model is JobScore else {name: Sum(name) for name in FIGURES}
    added = rows.values(*groups).annotate(**{f"all_{name}": each for name, each in sums.items()})
    return added.filter(all_jobs__gt=0).order_by()


def shares_of(scores: QuerySet[JobScore]) -> list[Totals]:
    """Return what these scores put into the sums."""
    return list(totals(scores.exclude(finished_at=None), "source", "month", "machine_type"))


def replace_shares(old: Iterable[Totals], new: Iterable[Totals]) -> None:
    """Call this in the transaction that changes the scores."""
    changes: defaultdict[tuple[Any, ...], Counter[str]] = defaultdict(Counter)
    for sign, shares in ((-1, old), (1, new)):
        for share in shares:
            for key in ((share["source"], share["month"], None), (share["source"], None, share["machine_type"])):
                changes[key].update({name: sign * share[f"all_{name}"] for name in FIGURES})
    for key in sorted(changes, key=str):  # in one order, so that no two workers wait for each other
        if any(changes[key].values()):
            _add(dict(zip(("source", "month", "machine_type_id"), key, strict=True)), changes[key])


def _add(key: dict[str, Any], change: Counter[str]) -> None:
    first = ScoreSum.objects.filter(**key).order_by("pk").values("pk")[:1]
    if not ScoreSum.objects.filter(pk__in=first).update(**{name: F(name) + change[name] for name in FIGURES}):
        ScoreSum.objects.create(**key, **change)
