"""A setup's conventions, chosen from pictures. None is chosen beforehand, since a guess mirrors the answer."""

from typing import Any

from django import forms

from documents.plots.conventions import angles_picture, phase_picture

_PICTURES = {
    "lag": phase_picture(lag=True),
    "lead": phase_picture(lag=False),
    "against_rotation": angles_picture(with_rotation=False),
    "with_rotation": angles_picture(with_rotation=True),
}
_QUESTIONS = {
    "phase": ("Your instrument counts phase as", {"lag": "Lag: tach to peak", "lead": "Lead: peak to tach"}),
    "weight_angles": (
        "You count angles on the rotor",
        {"against_rotation": "Against rotation", "with_rotation": "With rotation"},
    ),
}


class _Pictures(forms.RadioSelect):
    template_name = "assets/picture_choice.html"

    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        return super().create_option(name, value, *args, **kwargs) | {"picture": _PICTURES[value]}


def convention_fields() -> dict[str, forms.Field]:
    return {
        name: forms.ChoiceField(
            label=question,
            choices=list(answers.items()),
            widget=_Pictures({"question": question}),
            help_text="See the instrument's manual: a guess mirrors the weights." * (name == "phase"),
            error_messages={"required": "Choose one of the pictures."},
        )
        for name, (question, answers) in _QUESTIONS.items()
    }
