"""The form that sets a monitor up, with its mapping."""

from typing import Any

from django import forms

from accounts.admin.forms import StepForm
from acquisition.models import Monitor
from acquisition.monitors.mapping import VALUES
from assets.models import Machine, Setup
from balancing.faults import Fault, InputError

_OWN = ["name", "url", "enabled", "interval_seconds", "silent_minutes"]
_LOGIN = ["username", "password", "certificate", "client_certificate", "client_key"]
_SECRETS = ["password", "client_key"]
_MEASURE = ["unit", "detection", "phase", "weight_angles", "tach_angle_deg"]
_SOURCES = ["rpm", "time", "quality", "good", "least_rpm"]
_URLS = (
    "mqtt://HOST/TOPIC, mqtts://HOST/TOPIC, modbus://HOST/UNIT or opc.tcp://HOST:4840/PATH. "
    "The host must be listed in BALSVC_OUTBOUND_HOSTS."
)


class SecretArea(forms.CharField):
    """What was typed is never sent back to the browser."""

    def prepare_value(self, value: Any) -> str:
        return ""


class MonitorForm(StepForm):
    machine = forms.ModelChoiceField(
        Machine.objects.select_related("site"),
        to_field_name="uuid",
        required=False,
        help_text="Blank: each MQTT message is a whole entry of routine-readings/, and needs nothing below.",
    )
    rpm = forms.CharField(
        label="Speed (rpm)",
        required=False,
        help_text="Where it is: a JSON path (fan.rpm), a register (holding 100 float32 high_first; addresses count "
        "from 0) or a node (ns=2;s=Fan.Speed). A scale may follow: fan.hz * 60",
    )
    points = forms.CharField(
        required=False,
        widget=forms.Textarea(attrs={"rows": 4}),
        help_text="A line for each: name | 1X amplitude | 1X phase | overall RMS, if there is one. "
        "Such as: DE-H | de.amplitude | de.phase | de.rms",
    )
    time = forms.CharField(required=False, help_text="Where the values' own time is. Blank: when they arrive.")
    quality = forms.CharField(required=False, help_text="Where its status is, if it gives one.")
    good = forms.CharField(label="Good quality reads", required=False, help_text="Such as: 192, or ok")
    least_rpm = forms.FloatField(label="Stopped below (rpm)", required=False, help_text="Blank: 60.")

    def __init__(self, *args: Any, monitor: Monitor, **kwargs: Any) -> None:
        self.monitor, mapping = monitor, monitor.mapping or {}
        fields = forms.fields_for_model(Monitor, _OWN + _LOGIN) | forms.fields_for_model(Setup, _MEASURE)
        fields["url"].help_text = _URLS
        fields["tach_angle_deg"].label = "Tach angle"
        kept = "Blank keeps the stored one. " if monitor.pk else ""
        fields["password"] = SecretArea(required=False, strip=False, max_length=1000, help_text=kept)
        fields["client_key"] = SecretArea(required=False, help_text=f"{kept}PEM, with no passphrase.")
        for name in ("certificate", "client_certificate", "client_key"):
            fields[name].widget = forms.Textarea(attrs={"rows": 2})
        for name in _MEASURE:
            fields[name].required = False
        lines = (" | ".join(each.get(name, "") for name in ("name", *VALUES)) for each in mapping.get("points", []))
        initial = {name: getattr(monitor, name) for name in _OWN + _LOGIN if name not in _SECRETS}
        initial |= mapping | {"points": "\n".join(each.rstrip("| ") for each in lines)}
        super().__init__(*args, fields=fields, initial=initial, **kwargs)
        self.fields["password"].widget.input_type = "password"
        self.fields["password"].widget.attrs["autocomplete"] = "new-password"

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        named = {
            "Connection": _OWN,
            "Mapping": ["machine", "rpm", "points", *_MEASURE, *_SOURCES[1:]],
            "Login and certificates, if it needs any": _LOGIN,
        }
        return [(title, [self[name] for name in names]) for title, names in named.items()]

    def filled(self) -> Monitor:
        """A secret goes with what it belongs to: a password with the username, and a key with the certificate."""
        monitor, typed = self.monitor, self.cleaned_data
        monitor.password_given = bool(typed["password"])
        for name in _OWN + _LOGIN:
            if typed[name] or name not in _SECRETS:
                setattr(monitor, name, typed[name])
        monitor.password = monitor.password if monitor.username else typed["password"]
        monitor.client_key = monitor.client_key if monitor.client_certificate else typed["client_key"]
        monitor.mapping = self._mapping()
        return monitor

    def _mapping(self) -> dict[str, Any] | None:
        typed = self.cleaned_data
        mapping = {name: typed[name] for name in _MEASURE + _SOURCES if typed[name] not in (None, "")}
        if not (typed["machine"] or typed["rpm"] or typed["points"]):
            return None
        if typed["machine"]:
            mapping["machine"] = str(typed["machine"].uuid)
        earlier = {each["name"]: each for each in (self.monitor.mapping or {}).get("points", [])}
        return mapping | {"points": [_point(line, earlier) for line in typed["points"].splitlines() if line.strip()]}

    def show_refusal(self, error: Any) -> None:
        if isinstance(error, InputError):
            error = InputError(*map(_beside_its_field, error.faults))
        super().show_refusal(error)


def _point(line: str, earlier: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """What the form does not show of a point, such as its angle, is kept."""
    name, *sources = (each.strip() for each in line.split("|", len(VALUES)))
    kept = {field: value for field, value in earlier.get(name, {}).items() if field not in VALUES}
    return kept | {"name": name} | {field: each for field, each in zip(VALUES, sources, strict=False) if each}


def _beside_its_field(fault: Fault) -> Fault:
    field, *rest = fault.field.removeprefix("mapping.").split(".")
    where = f"Line {int(rest[0]) + 1}, {rest[-1].removesuffix('_deg')}: " if field == "points" and rest[1:] else ""
    return Fault("machine" if field == "mapping" else field, where + fault.message)
