"""The forms on which a file is uploaded, and its headings are mapped."""

from collections.abc import Iterator
from typing import Any

from django import forms

from accounts.admin.part_forms import PartForm
from balancing.sheet.reading import read_part
from documents.tables.headings import split_heading
from exchange.kinds import KINDS
from exchange.options import FileOptions, ReadingOptions
from exchange.reports import AsRead, Heading, Report

_SPARE_VALUES = 3


class UploadForm(PartForm):
    kind = forms.ChoiceField(label="The file holds", choices=[(name, kind.title) for name, kind in KINDS.items()])
    file = forms.FileField()


def _text(label: str, initial: str, **attributes: str) -> forms.CharField:
    widget = forms.TextInput({"aria-label": label, "class": "b-input", **attributes})
    return forms.CharField(label=label, required=False, initial=initial, max_length=250, widget=widget)


def _choice(label: str, blank: str, columns: list[str], initial: str) -> forms.ChoiceField:
    choices = [("", blank), *((each, each) for each in dict.fromkeys([*columns, *filter(None, [initial])]))]
    widget = forms.Select({"aria-label": label, "class": "b-input", "style": "width: 14rem"})
    return forms.ChoiceField(label=label, required=False, choices=choices, initial=initial, widget=widget)


class MappingForm(PartForm):
    """A line for each of the file's headings, and some for values that every row gets."""

    def __init__(self, *args: Any, report: Report, given: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, part=FileOptions, given=given, **kwargs)
        self.read = read = report.read or AsRead()
        named = [each.where.partition(", column ")[2] for each in report.errors]
        taken = {*(each.column for each in read.headings), *read.mapping.set}
        lacking = [each for each in dict.fromkeys(named) if each in read.columns and each not in taken]
        self.set = [*read.mapping.set.items(), *((each, "") for each in [*lacking, *[""] * _SPARE_VALUES])]
        for line, each in enumerate(read.headings):
            name, skipped = each.heading, "; ".join(read.mapping.skip.get(each.heading, []))
            self.fields[f"column{line}"] = _choice(f"Column for {name}", "Leave it out", read.columns, each.column)
            self.fields[f"unit{line}"] = _text(f"Unit of {name}", each.unit, size="8")
            self.fields[f"skip{line}"] = _text(f"Leave out rows whose {name} is", skipped, list=f"samples{line}")
        for line, (column, value) in enumerate(self.set):
            self.fields[f"set{line}"] = _choice(f"Given column {line + 1}", "", read.columns, column)
            self.fields[f"value{line}"] = _text(f"Given value {line + 1}", value)

    def heading_lines(self) -> Iterator[tuple[Heading, list[forms.BoundField]]]:
        for line, each in enumerate(self.read.headings):
            yield each, [self[f"{name}{line}"] for name in ("column", "unit", "skip")]

    def value_lines(self) -> list[list[forms.BoundField]]:
        return [[self[f"set{line}"], self[f"value{line}"]] for line in range(len(self.set))]

    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in FileOptions.model_fields]

    def options(self) -> ReadingOptions:
        """Another sheet or encoding gives other headings, so its columns are proposed afresh."""
        typed, values = self.cleaned_data, self.values
        own = {name: values[name] for name in FileOptions.model_fields if name in values}
        if any((typed[name] or "") != (self.fields[name].initial or "") for name in ("sheet", "encoding")):
            return read_part(ReadingOptions, own)
        lines = list(enumerate(self.read.headings))
        given = {typed[f"set{line}"]: typed[f"value{line}"] for line in range(len(self.set)) if typed[f"set{line}"]}
        given = {column: value for column, value in given.items() if value}
        skipped = {each.heading: typed[f"skip{line}"].split(";") for line, each in lines if typed[f"skip{line}"]}
        once = [each.heading for _, each in lines]
        mapping = {
            "map": {
                each.heading: self._target(line, {split_heading(name)[0] for name in given})
                for line, each in lines
                if once.count(each.heading) == 1
            },
            "set": given,
            "skip": {heading: [each.strip() for each in values] for heading, values in skipped.items()},
        }
        return read_part(ReadingOptions, own | {"mapping": mapping})

    def _target(self, line: int, given: set[str]) -> str:
        column, unit = self.cleaned_data[f"column{line}"], self.cleaned_data[f"unit{line}"]
        return "" if column in given else f"{column} ({unit})" if column and unit else str(column)
