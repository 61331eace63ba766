"""Forms that speak the user's units, and show the business rules' refusals."""

import re
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from unfold import widgets

from accounts.scoping import current_actor
from balancing.faults import InputError
from balancing.wording import number, rounded
from documents.quantities import Measure, measure_of

_WIDGETS: list[tuple[type[forms.Widget], type[forms.Widget]]] = [
    (forms.CheckboxSelectMultiple, widgets.UnfoldAdminCheckboxSelectMultipleWidget),
    (forms.Select, widgets.UnfoldAdminSelectWidget),
    (forms.Textarea, widgets.UnfoldAdminTextareaWidget),
    (forms.CheckboxInput, widgets.UnfoldBooleanWidget),
    (forms.FileInput, widgets.UnfoldAdminFileFieldWidget),
    (forms.NumberInput, widgets.UnfoldAdminDecimalFieldWidget),
    (forms.TextInput, widgets.UnfoldAdminTextInputWidget),
]
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class NumberList(forms.CharField):
    """Numbers with spaces between them. A comma may follow each, but is never a decimal mark."""

    widget = widgets.UnfoldAdminTextInputWidget

    def prepare_value(self, value: Any) -> Any:
        return " ".join(number(each, 9) for each in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        try:
            return [float(word.rstrip(",")) for word in str(value or "").replace(";", " ").split()] or None
        except ValueError:
            raise forms.ValidationError("Write numbers with a decimal point, and spaces between them.") from None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return str(self.prepare_value(initial) or "") != (data or "").strip()


class WordList(forms.CharField):
    """Names with commas between them."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(each.replace(",", " ") for each in value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        text = str(self.prepare_value(value) or "")
        return [word.strip() for word in text.split(",")] if text.strip() else None


class TakesDecimalCommas(forms.BaseForm):
    """A browser's number box drops a comma in silence, and so makes 586 of 5,86. These boxes take text instead."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if isinstance(field.widget, forms.NumberInput):
                field.widget.input_type = "text"
                limits = {each: field.widget.attrs.pop(each, None) for each in ("min", "max", "step")}
                if limits["min"] is not None and limits["min"] >= 0:  # some tablets' keypads have no minus
                    field.widget.attrs["inputmode"] = "decimal"
                self._read_comma(self.add_prefix(name), field)

    def _read_comma(self, key: str, field: forms.Field) -> None:
        typed = str(self.data.get(key, "")).strip()
        if _MAYBE_THOUSANDS.fullmatch(typed):
            either = f"Write {typed.replace(',', '')} or {typed.replace(',', '.')}: the comma could mean either."
            field.error_messages = {**field.error_messages, "invalid": either}
        elif _DECIMAL_COMMA.fullmatch(typed):
            data: Any = copy(self.data)
            data[key] = typed.replace(",", ".")
            self.data = data


class InUnits(TakesDecimalCommas):
    """Shows each field whose name ends in a unit in the user's own, and hands back metric values."""

    digits = 7  # significant digits shown

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._measures: dict[str, tuple[Measure, Any]] = {}
        for name, field in self.fields.items():
            if isinstance(amount := self.initial.get(name), Decimal):
                self.initial[name] = Decimal(f"{amount.normalize():f}")  # 84.000 reads as thousands in some places
            stem, measure = measure_of(name, current_actor().units)
            if measure and isinstance(field, forms.FloatField | NumberList):
                field.label = f"{field.label or stem.replace('_', ' ').capitalize()} ({measure.symbol})"
                stored = self.initial.get(name, field.initial)
                self._measures[name] = measure, stored
                self.initial[name] = _scaled(stored, 1 / measure.size, self.digits)

    def clean(self) -> dict[str, Any] | None:
        for name, (measure, stored) in self._measures.items():
            if name in self.cleaned_data:
                # A value that was not touched must not drift by being rounded, or converted and back.
                typed = self.cleaned_data[name]
                self.cleaned_data[name] = stored if typed == self.initial[name] else _scaled(typed, measure.size, 12)
        return super().clean()


def _scaled(value: Any, factor: float, digits: int) -> Any:
    if isinstance(value, list):
        return [_scaled(each, factor, digits) for each in value]
    return value if value is None or isinstance(value, str) else rounded(value * factor, digits)


@dataclass(frozen=True)
class Group:
    """Fields that are shown together. Those that a form lacks are passed over."""

    heading: str
    names: str
    lead: str = ""
    folded: bool = False


class StepForm(InUnits, forms.Form):
    """The form of one step that is no plain edit, such as closing a job."""

    layout: tuple[Group, ...] = ()  # for the template accounts/step_in_groups.html

    def __init__(self, *args: Any, fields: dict[str, forms.Field] | None = None, **kwargs: Any) -> None:
        self.base_fields = {**self.base_fields, **(fields or {})}  # type: ignore[misc]
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            styled = next((new for plain, new in _WIDGETS if isinstance(field.widget, plain)), None)
            if styled and not type(field.widget).__module__.startswith("unfold"):
                input_type = getattr(field.widget, "input_type", None)
                field.widget = styled(attrs=field.widget.attrs)
                if input_type in ("date", "datetime-local", "email", "text"):
                    field.widget.input_type = input_type
                if isinstance(field, forms.ChoiceField):
                    field.widget.choices = field.choices

    def in_groups(self) -> Iterator[tuple[Group, list[forms.BoundField], bool]]:
        """Yield each group, its fields, and whether one of them has a fault."""
        for group in self.layout:
            if fields := [self[name] for name in group.names.split() if name in self.fields]:
                yield group, fields, any(each.errors for each in fields)

    def show_refusal(self, error: InputError | PermissionDenied) -> None:
        if isinstance(error, PermissionDenied):
            self.add_error(None, str(error))
            return
        for fault in error.faults:
            own = fault.field in self.fields
            self.add_error(fault.field if own else None, fault.explained() if own else str(fault))


class ReasonForm(StepForm):
    reason = forms.CharField(max_length=1000, widget=forms.Textarea(attrs={"rows": 3}))
