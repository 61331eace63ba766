"""The page of the organization's score."""

from typing import get_args
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.urls import path

from accounts.admin.base import admin_page, page_route
from assets.models import MachineType
from balancing.faults import InputError
from balancing.sheet.reading import read_part
from fleet.models import JobScore
from fleet.scoreboard import Period, ScoreQuery, ScoreRow, scoreboard

TYPES_AT_FIRST = 15


def score_page(request: HttpRequest) -> HttpResponse:
    asked = {name: value for name, value in request.GET.dict().items() if value}
    all_types = asked.pop("types", "") == "all"
    try:
        query, faults = read_part(ScoreQuery, asked), []
    except InputError as error:
        asked, query, faults = {}, ScoreQuery(), list(error.faults)
    board = scoreboard(query)

    def url(**change: str) -> str:
        return f"?{urlencode(asked | change)}"

    def narrowing(name: str, rows: list[ScoreRow]) -> list[tuple[ScoreRow, str]]:
        return [(row, url(**{name: row.key}) if row.key and name not in asked else "") for row in rows]

    narrowed = [
        *(MachineType.objects.filter(uuid=query.type).values_list("name", flat=True) if query.type else []),
        *([JobScore.Source(query.source).label] if query.source else []),
        *(f"{name} {time:%Y-%m-%d}" for name in ("since", "until") if (time := getattr(query, name))),
    ]
    types = board.by_type if all_types else board.by_type[:TYPES_AT_FIRST]
    more_types = url(types="all") if len(types) < len(board.by_type) else ""
    tables = [
        ("Source of the coefficients", narrowing("source", board.by_source), ""),
        ("Machine type", narrowing("type", types), more_types),
        (query.period.capitalize(), [(row, "") for row in board.by_period], ""),
    ]
    periods = {each: "" if each == query.period else url(period=each) for each in get_args(Period)}
    context = {"board": board, "tables": tables, "periods": periods, "narrowed": narrowed, "faults": faults}
    return admin_page(request, "fleet/score.html", "Score", **context)


urlpatterns = [path("score/", page_route(score_page), name="score")]
