"""Writes a list page, as it is filtered, to a spreadsheet."""

import html
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.contrib.admin.utils import label_for_field, lookup_field
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import capfirst


def list_rows(admin: Any, changes: Any) -> Iterator[list[Any]]:
    names = [name for name in changes.list_display if name != "action_checkbox"]
    yield [capfirst(str(label_for_field(name, admin.model, admin))) for name in names]
    for record in changes.queryset.iterator(1000):
        yield [_plain(lookup_field(name, record, admin)[2]) for name in names]


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return timezone.localtime(value).replace(microsecond=0)
    return html.unescape(strip_tags(value)) if isinstance(value, SafeString) else None if value == "–" else value
