"""Replies that a browser saves as a file."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from documents.tables.writing import FORMATS, write_table


def plain_name(name: str | None) -> str:
    return "".join(each for each in name or "" if each.isprintable() and each not in '/\\"')[-150:] or "file"


def download(content: bytes, name: str, content_type: str) -> HttpResponse:
    return HttpResponse(
        content, content_type, headers={"Content-Disposition": content_disposition_header(True, plain_name(name)) or ""}
    )


def json_download(document: dict[str, Any], name: str) -> HttpResponse:
    return download(json.dumps(document, indent=1, ensure_ascii=False).encode(), name, "application/json")


def table_download(rows: Iterable[Sequence[Any]], name: str, kind: str) -> HttpResponse:
    return download(write_table(rows, kind), f"{name}.{kind}", FORMATS[kind])
