from typing import Any

from django.db.models import F, QuerySet, Window
from django.db.models.functions import RowNumber


def latest(rows: QuerySet[Any], count: int, *within: str, by: str = "-pk") -> QuerySet[Any]:
    """Return the latest few rows of each group, the newest first."""
    place = Window(RowNumber(), [F(name) for name in within], [by, "-pk"])
    return rows.annotate(place=place).filter(place__lte=count).order_by("place")
