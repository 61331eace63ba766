"""Asks, with a machine's first job, for the planes or the setup that the register lacks."""

from typing import Any

from django import forms

from assets.models import Machine, Rotor, Setup
from assets.picture_choices import convention_fields

_CONVENTIONS = ["unit", "detection", "phase", "weight_angles"]


def ready_rotors(machine: Machine) -> Any:
    return Rotor.objects.filter(machine=machine, planes__isnull=False).distinct()


def ready_setups(machine: Machine) -> Any:
    return Setup.objects.filter(machine=machine, in_use=True, points__isnull=False).distinct()


def plane_fields() -> dict[str, forms.Field]:
    return {
        "plane_names": forms.CharField(label="Correction planes", help_text="Their names, such as: DE, NDE"),
        "radius_mm": forms.FloatField(label="Radius", required=False, help_text="Where the weights go."),
        "holes": forms.IntegerField(label="Holes or blades", required=False, min_value=1),
    }


def setup_fields() -> dict[str, forms.Field]:
    return {
        "point_names": forms.CharField(label="Measuring points", help_text="Their names, such as: DE-H, NDE-H"),
        **forms.fields_for_model(Setup, ["unit", "detection"]),
        **convention_fields(),
    }


def described(values: dict[str, Any]) -> dict[str, Any]:
    """Take the rotor's and the setup's fields out of a form's values, and return them as parts of a sheet."""
    parts: dict[str, Any] = {"rotor": {"name": values.pop("rotor").name}} if "rotor" in values else {}
    if "plane_names" in values:
        shared = {name: values.pop(name) for name in ("radius_mm", "holes")}
        parts["planes"] = [each | shared for each in named_in(values.pop("plane_names"))]
    if "point_names" in values:
        parts["setup"] = {"points": named_in(values.pop("point_names"))} | {
            name: values.pop(name) for name in _CONVENTIONS
        }
    else:
        parts["setup"] = values.pop("setup").as_part()
    return parts


def named_in(text: str) -> list[dict[str, str]]:
    return [{"name": name.strip()} for name in text.replace(";", ",").split(",") if name.strip()]
