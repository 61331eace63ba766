"""Searches a list as Django does, in a form that indexes can serve.

Django joins all the tables and then tries every row. Here the related records that match are looked up first.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils.text import smart_split, unescape_string_literal

_START_OF_ID = "uuid__startswith"
_WORDS_LOOKED_UP = 3  # the rest only sift what these leave
_MOST_LOOKED_UP = 200  # a word that matches more has its first rows found soon anyway


def search(rows: QuerySet[Any], fields: Iterable[str], text: str) -> QuerySet[Any]:
    """Return the rows that have each word, or "quoted phrase", in one of the fields."""
    for place, word in enumerate(smart_split(text)):
        quoted = len(word) > 1 and word[0] == word[-1] and word[0] in "\"'"
        phrase = unescape_string_literal(word) if quoted else word
        rows = rows.filter(_holds(rows.model, fields, phrase, look_up=place < _WORDS_LOOKED_UP))
    return rows


def _holds(model: Any, fields: Iterable[str], word: str, *, look_up: bool) -> Q:
    found, related = Q(pk__in=[]), defaultdict(list)
    for field in fields:
        name, _, beyond = field.partition("__")
        if field == _START_OF_ID:
            found |= _id_starts_with(word)
        elif beyond:
            related[name].append(beyond)
        else:
            found |= Q(**{f"{name}__icontains": word})
    for name, theirs in related.items():
        keys = _few_keys(model._meta.get_field(name).related_model, theirs, word) if look_up else None
        if keys is None:
            found |= Q(*((f"{name}__{each}__icontains", word) for each in theirs), _connector=Q.OR)
        else:
            found |= Q(**{f"{name}__in": keys})
    return found


def _few_keys(model: Any, fields: Iterable[str], word: str) -> list[int] | None:
    """Return None if there are many."""
    matches = model.objects.filter(_holds(model, fields, word, look_up=True))
    keys = list(matches.order_by().values_list("pk", flat=True)[:_MOST_LOOKED_UP])
    return keys if len(keys) < _MOST_LOOKED_UP else None


def _id_starts_with(word: str) -> Q:
    digits = word.replace("-", "")
    if not re.fullmatch("[0-9a-fA-F]{1,32}", digits):
        return Q(pk__in=[])
    return Q(uuid__range=(UUID(digits.ljust(32, "0")), UUID(digits.ljust(32, "f"))))
