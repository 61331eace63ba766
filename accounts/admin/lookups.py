"""Which filters a list's URL may hold. By itself, Django filters on any column, a password's hash too."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.contrib.admin import SimpleListFilter

# What the filters beside a list write after a field's name.
_ENDINGS = ("", "__exact", "__id__exact", "__isnull", "__isempty", "__gte", "__lt")


def lookups_of(list_filter: Iterable[Any]) -> Iterator[str]:
    for entry in list_filter:
        if isinstance(entry, type) and issubclass(entry, SimpleListFilter):
            yield str(entry.parameter_name)
        else:
            field = entry if isinstance(entry, str) else entry[0]
            yield from (field + ending for ending in _ENDINGS)
