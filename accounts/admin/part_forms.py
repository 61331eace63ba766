"""Forms and tables that are drawn from a pydantic document's own fields."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from django import forms
from pydantic import BaseModel

from accounts.admin.forms import NumberList, StepForm, WordList
from accounts.personal_units import shown, worded
from balancing.result import NOT_SHOWN
from balancing.sheet.reading import part_properties
from documents.quantities import measure_of

_FIELDS: dict[str, type[forms.Field]] = {
    "number": forms.FloatField,
    "integer": forms.IntegerField,
    "array": NumberList,
    "boolean": forms.BooleanField,
    "string": forms.CharField,
}


def label_of(model: type[BaseModel], name: str) -> str:
    words = measure_of(name, "metric")[0].replace("_", " ").capitalize()
    return model.model_fields[name].title or {"Rpm": "Speed (rpm)", "Tir": "TIR"}.get(
        words, words.replace(" tir", " TIR")
    )


class PartForm(StepForm):
    """`given` fills it in, and may hold text from a URL."""

    def __init__(self, *args: Any, part: type[BaseModel], given: dict[str, Any] | None = None, **kwargs: Any) -> None:
        fields: dict[str, forms.Field] = {}
        for name, schema in part_properties(part).items():
            required = part.model_fields[name].is_required()
            options = {"label": label_of(part, name), "required": required, "help_text": schema.get("description", "")}
            if "enum" in schema:
                choices = [
                    (each, each.replace("_", " ").capitalize())
                    for each in [""] * (not schema.get("default")) + schema["enum"]
                ]
                fields[name] = forms.ChoiceField(choices=choices, **options)
            elif schema.get("items", {}).get("type") == "string":
                fields[name] = WordList(**options)
            else:
                fields[name] = _FIELDS[schema["type"]](**options)
            made = fields[name]
            made.initial = schema.get("default")
            if given and name in given:
                with suppress(forms.ValidationError):
                    numbers = isinstance(made, NumberList) and isinstance(given[name], list)
                    made.initial = made.to_python(" ".join(map(str, given[name])) if numbers else given[name])
        super().__init__(*args, fields=fields, **kwargs)

    @property
    def values(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value is not None and value != ""}


@dataclass
class Layout:
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[tuple[str, list[list[str]]]] = field(default_factory=list)  # each one's first row is its head


def laid_out(document: BaseModel) -> Layout:
    """Return an answer's values, in the user's units. What is empty is left out."""
    layout = Layout()
    for name, value in document:
        label = label_of(type(document), name)
        if value and isinstance(value, list) and isinstance(value[0], BaseModel):
            layout.tables.append((label, _table(value)))
        elif value is not None and value not in ("", []):
            layout.facts.append((label, _cell(name, value)))
    return layout


def _table(rows: list[Any]) -> list[list[str]]:
    """A row that has a `name` says by it what unit its numbers are in."""
    model = type(rows[0])
    shown_fields = [name for name, each in model.model_fields.items() if each.json_schema_extra != NOT_SHOWN]
    names = [name for name in shown_fields if name != "name" and any(getattr(row, name) is not None for row in rows)]
    body = [[_cell(getattr(row, "name", name), getattr(row, name)) for name in names] for row in rows]
    return [[label_of(model, name) for name in names], *body]


def _cell(name: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_cell(name, each) for each in value)
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if name == "label":
        return str(value)
    if isinstance(value, str):
        return worded(value[:1].upper() + value[1:].replace("_", " "))
    return shown(value, name, 4)
