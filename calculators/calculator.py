from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, get_type_hints

from accounts.errors import invalid
from balancing.result import Output
from balancing.sheet.fields import Part
from balancing.sheet.reading import part_properties, read_part


@dataclass(frozen=True)
class Calculator:
    """A function from one part to one output. Its name is the route's, and its docstring the explanation."""

    title: str
    function: Callable[[Any], Output]
    presets: Mapping[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.function.__name__.replace("_", "-")

    @property
    def explanation(self) -> str:
        return " ".join((self.function.__doc__ or "").split())

    @property
    def summary(self) -> str:
        return self.explanation.partition(". ")[0].rstrip(".") + "."

    @property
    def inputs(self) -> type[Part]:
        model: type[Part] = get_type_hints(self.function)["given"]
        return model

    @property
    def outputs(self) -> type[Output]:
        model: type[Output] = get_type_hints(self.function)["return"]
        return model

    def read(self, query: Mapping[str, str]) -> dict[str, Any]:
        """Return a URL's values. Lists have commas between their numbers; an empty value is none."""
        lists = [name for name, schema in part_properties(self.inputs).items() if schema["type"] == "array"]
        return {name: text.split(",") if name in lists else text for name, text in query.items() if text}

    def answer(self, values: dict[str, Any]) -> Output:
        return self.function(read_part(self.inputs, values, from_text=True))


def one_of(given: Part, first: str, second: str) -> None:
    if (getattr(given, first) is None) == (getattr(given, second) is None):
        raise invalid(first, f"Give either {first} or {second}.", "required")


def together(given: Part, *names: str) -> bool:
    """Whether fields that need each other are given."""
    lacking = [name for name in names if getattr(given, name) is None]
    if 0 < len(lacking) < len(names):
        raise invalid(
            lacking[0], f"This is needed together with {next(n for n in names if n not in lacking)}.", "required"
        )
    return not lacking
