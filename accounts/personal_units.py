"""Metric or imperial, as whoever is signed in has chosen."""

from accounts.scoping import current_actor
from documents.quantities import in_words, written


def shown(metric: float | None, unit: str, digits: int = 3) -> str:
    """`unit` is a field name's ending, such as `mm`."""
    return written(metric, unit, current_actor().units, digits)


def worded(message: str) -> str:
    return in_words(message, current_actor().units)
