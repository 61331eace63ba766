"""What the names of points and planes mean, however they are spelled."""

import re
from functools import lru_cache
from typing import NamedTuple

_ENDS = {
    "nde": r"non drive end|nondrive end|non driven end|opposite drive end|free end|outboard|ode|ob",
    "de": r"drive end|driven end|driving end|coupling end|inboard|ib",
}
_DIRECTIONS = {
    "horizontal": ("h", "hor", "horiz", "horizontal"),
    "vertical": ("v", "ver", "vert", "vertical"),
    "axial": ("a", "ax", "axial"),
    "radial": ("rad", "radial"),
}
_FILLERS = {"bearing", "brg", "housing", "plane", "point", "sensor", "side"}


class Place(NamedTuple):
    where: str
    direction: str


def words(text: str) -> list[str]:
    """Return the words and numbers that tell one name from another.

    >>> words("Non-drive end bearing"), words("Motor_1H"), words("Plane")
    (['nde'], ['motor', '1', 'h'], ['plane'])
    """
    plain = " ".join(re.findall(r"\d+|[^\W\d_]+|(?<!\w)[+-](?=\w)|(?<=\w)[+-](?!\w)", text.casefold()))
    for end, spellings in _ENDS.items():
        plain = re.sub(rf"\b(?:{spellings})\b", end, plain)
    return [each for each in plain.split() if each not in _FILLERS] or plain.split() or text.split()


@lru_cache(4096)
def place(text: str) -> Place:
    """Split a name into its place, and the direction that its last word may give.

    >>> place("DE-H"), place("Bearing A")
    (Place(where='de', direction='horizontal'), Place(where='a', direction=''))
    """
    *first, last = words(text) or [""]
    direction = next((name for name, spellings in _DIRECTIONS.items() if first and last in spellings), "")
    return Place(" ".join(first if direction else [*first, last]), direction)


def place_of_point(name: str, position: str, direction: str) -> Place:
    """What a point's own fields say goes before what its name suggests."""
    named, stated = place(name), place(position)
    return Place(stated.where or named.where, direction or stated.direction or named.direction)
