"""What is wrong with an input, said field by field."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

MOST_FAULTS = 50


@dataclass(frozen=True)
class Fault:
    field: str  # a dotted path such as runs.0.readings.1.amplitude; empty for the whole input
    message: str
    code: str = "invalid"

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message

    def under(self, path: str) -> "Fault":
        """Return the same fault, as seen from the document that holds this part at `path`."""
        return Fault(".".join(filter(None, [path, self.field])), self.message, self.code)


class InputError(ValueError):
    """An input that cannot be used. `faults` says where and why."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = faults[:MOST_FAULTS]
        super().__init__("\n".join(map(str, self.faults)))


def refuse(faults: Iterable[Fault]) -> None:
    """Raise an InputError if there are any faults."""
    if found := list(islice(faults, MOST_FAULTS)):
        raise InputError(*found)
