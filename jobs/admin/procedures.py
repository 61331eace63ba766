"""The forms for a job's procedures and its residual test. The plain job never needs them."""

import re
from typing import Any
from uuid import UUID, uuid4

from django import forms

from accounts.admin.forms import NumberList, ReasonForm, StepForm, WordList
from assets.models import Tooling
from balancing.faults import Fault, InputError
from balancing.sheet import parts
from balancing.sheet.procedures import ResidualTest, WeightSet
from balancing.sheet.reading import read_part

_NUMBER = r"-?[0-9]{1,9}(?:\.[0-9]{1,12})?"
_SHARE = re.compile(rf"(?P<plane>.+?) +(?P<share>{_NUMBER})(?: +at +(?P<angle>{_NUMBER})°?)?")


class SetList(forms.CharField):
    """A weight set on each line: its name, a colon, and each plane with its share and angle."""

    widget = forms.Textarea(attrs={"rows": 3})

    def to_python(self, value: Any) -> Any:
        lines = [line.partition(":") for line in str(value or "")[:10_000].splitlines() if line.strip()]
        return [{"name": name.strip(), "planes": _shares(rest) or None} for name, _, rest in lines]

    @staticmethod
    def text(sets: list[WeightSet]) -> str:
        def shares(each: WeightSet) -> str:
            return "; ".join(f"{one.plane} {one.share:.10g} at {one.angle_deg:.10g}" for one in each.planes or [])

        return "\n".join(f"{each.name}: {shares(each)}".removesuffix(": ") for each in sets)


def _shares(text: str) -> list[dict[str, Any]]:
    shares = []
    for words in filter(None, (" ".join(each.split()) for each in text.split(";"))):
        if (match := _SHARE.fullmatch(words[:200])) is None:
            raise forms.ValidationError(f"'{words[:60]}' is no plane with its share. Write it as: Centre 0.8 at 180")
        share, angle = float(match["share"]), float(match["angle"] or 0)
        shares.append({"plane": match["plane"], "share": abs(share), "angle_deg": angle + 180 * (share < 0)})
    return shares


class ProceduresForm(StepForm):
    tooling = forms.ModelChoiceField(
        Tooling.objects.all(), required=False, help_text="The arbor or fixture. Runs then ask for the index."
    )
    conditions = WordList(required=False, help_text="Speeds or loads to measure in, such as: cold, hot")
    weight_sets = SetList(
        required=False,
        help_text="One on each line: static, couple, or such as “second mode: Left 1; Centre 0.8 at 180; Right 1”. "
        "Trials and corrections are then made of these alone.",
    )
    point_pairs = WordList(
        label="Static and couple parts of", required=False, help_text="Two points, or several twos: DE-H, NDE-H"
    )
    angles_as = forms.ChoiceField(
        label="Also name places",
        required=False,
        choices=[("", ""), ("clock", "By the clock"), ("from_trial", "From the trial weight")],
    )

    def __init__(self, *args: Any, sheet: parts.Sheet, tooling: Tooling | None) -> None:
        initial = {
            "tooling": tooling,
            "conditions": sheet.conditions,
            "weight_sets": SetList.text(sheet.weight_sets),
            "point_pairs": [name for pair in sheet.point_pairs for name in pair],
            "angles_as": sheet.angles_as,
        }
        super().__init__(*args, initial=initial)
        for name in ("conditions", "weight_sets") if sheet.readout else ():
            del self.fields[name]

    def show_refusal(self, error: Any) -> None:
        if isinstance(error, InputError):
            error = InputError(*(Fault(each.field.partition(".")[0], each.message) for each in error.faults))
        super().show_refusal(error)

    def settings(self) -> dict[str, Any]:
        typed = self.cleaned_data
        points = typed["point_pairs"] or []
        return {
            "tooling": typed["tooling"] and {"name": typed["tooling"].name},
            "conditions": typed.get("conditions") or [],
            "weight_sets": typed.get("weight_sets") or [],
            "point_pairs": [points[start : start + 2] for start in range(0, len(points), 2)],
            "angles_as": typed["angles_as"] or None,
        }


class ResidualTestForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    plane = forms.ChoiceField()
    trial_gmm = forms.FloatField(label="Trial", help_text="Its mass times its radius.")
    readings = NumberList(
        help_text="The amplitudes with the trial at evenly spaced places from 0°, with spaces between them. "
        "Six or twelve are usual. Do not repeat the first."
    )
    phases_deg = NumberList(label="Phases", required=False, help_text="If you read them. They rule out a false pass.")
    phase_followed = forms.TypedChoiceField(
        label="Or: did the phase go round with the trial?",
        required=False,
        choices=[("", "Not seen"), ("yes", "Yes"), ("no", "No")],
        coerce=lambda answer: answer == "yes",
        empty_value=None,
    )
    note = forms.CharField(max_length=10_000, required=False)

    def __init__(self, *args: Any, sheet: parts.Sheet) -> None:
        names, tested = [each.name for each in sheet.planes], {each.plane for each in sheet.residual_tests}
        fields: dict[str, forms.Field] = {"plane": forms.ChoiceField(choices=[(name, name) for name in names])}
        super().__init__(*args, fields=fields, initial={"plane": next((n for n in names if n not in tested), None)})

    def test(self) -> ResidualTest:
        return read_part(ResidualTest, self.cleaned_data)


class VoidingForm(ReasonForm):
    def __init__(self, *args: Any, sheet: parts.Sheet, **kwargs: Any) -> None:
        sound = [(number, each) for number, each in enumerate(sheet.residual_tests, 1) if not each.void]
        choices = [(str(each.id), f"Test {number}, of plane {each.plane}") for number, each in sound]
        fields: dict[str, forms.Field] = {"test": forms.TypedChoiceField(choices=choices, coerce=UUID)}
        super().__init__(*args, fields=fields, field_order=["test"], **kwargs)
