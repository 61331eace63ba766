"""Template tags that write numbers in the units of the person who is signed in."""

from django import template

from accounts.personal_units import shown, worded
from balancing import wording
from balancing.sheet.places import clock_words

register = template.Library()


@register.filter
def quantity(value: float | None, unit: str) -> str:
    return shown(None if value == "" else value, unit, 4 if value and abs(value) >= 100 else 3)


@register.filter
def number(value: float | None, digits: int = 3) -> str:
    return "–" if value is None or value == "" else wording.number(value, digits)


@register.filter
def degrees(value: float | None) -> str:
    return "–" if value is None or value == "" else wording.degrees(value)


@register.filter
def clock(value: float) -> str:
    return clock_words(value)


@register.filter
def percent(value: float) -> str:
    """A chance is never shown as certain."""
    return "over 99 %" if value > 0.99 else "under 1 %" if value < 0.01 else f"{100 * value:.0f} %"


register.filter(wording.plain)
register.filter(worded)


@register.filter
def size(value: float) -> float:
    return abs(value)
