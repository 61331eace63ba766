"""What is wrong with an input, said field by field."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import islice

MOST_FAULTS = 50


@dataclass(frozen=True)
class Option:
    """A choice that is made beside the input, and settles what the input leaves open."""

    name: str
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Fault:
    field: str  # a dotted path such as runs.0.readings.1.amplitude; empty for the whole input
    message: str
    code: str = "invalid"
    option: Option | None = None  # that would settle it

    def __str__(self) -> str:
        return f"{self.field}: {self.explained()}" if self.field else self.explained()

    def explained(self, spell: Callable[[str], str] = "the option {}".format) -> str:
        """Return the message, and how to settle it. `spell` names an option as this user would set it.

        >>> Fault("", "1,500 is ambiguous.", option=Option("decimal", ("point", "comma"))).explained("--{}".format)
        '1,500 is ambiguous. Set --decimal to point or comma.'
        """
        if self.option is None:
            return self.message
        return f"{self.message} Set {spell(self.option.name)} to {' or '.join(self.option.choices)}."

    def under(self, path: str) -> "Fault":
        """Return the same fault, as seen from the document that holds this part at `path`."""
        return replace(self, field=".".join(filter(None, [path, self.field])))


class InputError(ValueError):
    """An input that cannot be used. `faults` says where and why."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = faults[:MOST_FAULTS]
        super().__init__("\n".join(map(str, self.faults)))


def refuse(faults: Iterable[Fault]) -> None:
    """Raise an InputError if there are any faults."""
    if found := list(islice(faults, MOST_FAULTS)):
        raise InputError(*found)
