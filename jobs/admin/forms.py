"""The forms with which a job is opened, run and closed at a desk."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import uuid4

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from accounts.admin.forms import Group, StepForm
from accounts.models import User
from assets.models import Instrument, Machine
from assets.models.base import choices_of
from balancing.faults import Fault, InputError
from balancing.job.problem import Row
from balancing.sheet import parts
from balancing.sheet.fields import MOST_PIECES
from balancing.sheet.places import EXAMPLES
from balancing.sheet.reading import MOST_BYTES, decode_json, read_part
from balancing.sheet.shorthand import written_out
from balancing.wording import plain
from jobs.admin import first_job
from jobs.closing import Closure, doubt_about
from jobs.models import Job

_EARLIEST, _CLOCKS_DIFFER = datetime(1950, 1, 1, tzinfo=UTC), timedelta(minutes=10)


def uploaded_json(file: UploadedFile) -> Any:
    return decode_json(file.read(MOST_BYTES + 1))


def day_field(**options: Any) -> forms.DateField:
    return forms.DateField(widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"), **options)


class PlaceField(forms.FloatField):
    """Degrees, or a place in the trade's words, which stays text until the job's planes say what it means."""

    widget = forms.TextInput

    def to_python(self, value: Any) -> Any:
        text = str("" if value is None else value).strip()
        if re.search(r"[:#]|^(t|blade|hole)|clock", text, re.IGNORECASE):
            return text
        try:
            return super().to_python(text.removesuffix("°").replace(",", "."))
        except forms.ValidationError:
            raise forms.ValidationError(f"Enter degrees, or a place such as {EXAMPLES}.") from None

    def validate(self, value: Any) -> None:
        if not isinstance(value, str):
            super().validate(value)


class DocumentForm(StepForm):
    file = forms.FileField(help_text="A JSON file.")


def _note_field(label: str, help_text: str) -> forms.Field:
    widget = forms.Textarea(attrs={"rows": 3})
    return forms.CharField(label=label, help_text=help_text, max_length=10_000, required=False, widget=widget)


class JobForm(StepForm):
    layout: tuple[Group, ...] = (
        Group("", "rotor_mass_kg work_order assignee due_date target_amplitude note customer_note"),
        Group("How the weights are chosen", "method", folded=True),
    )

    work_order = forms.CharField(max_length=100, required=False)
    assignee = forms.ModelChoiceField(User.objects.filter(is_active=True), required=False)
    due_date = day_field(required=False)
    target_amplitude = forms.FloatField(
        required=False, help_text="In the setup's unit. Without one, the grade decides."
    )
    method = forms.ChoiceField(label="Aim for", choices=choices_of(parts.Method))
    note = _note_field("Internal note", "No report prints it.")
    customer_note = _note_field("Note for the customer", "The report prints it.")


class MassAskingJobForm(JobForm):
    rotor_mass_kg = forms.FloatField(required=False, help_text="Trial weights cannot be checked without it.")
    field_order = ["rotor_mass_kg"]


class OpeningForm(JobForm):
    customer_note = None  # type: ignore[assignment]  # there is nothing to tell yet
    layout = (
        Group("", "rotor setup plane_names point_names radius_mm holes unit detection phase weight_angles"),
        Group("", "work_order target_amplitude"),
        Group("Who, when, and how the weights are chosen", "assignee due_date method note", folded=True),
    )

    def __init__(self, *args: Any, machine: Machine, **kwargs: Any) -> None:
        rotors, setups = first_job.ready_rotors(machine), first_job.ready_setups(machine)
        fields: dict[str, forms.Field] = {}
        if choices := rotors or machine.rotors.all():
            fields["rotor"] = forms.ModelChoiceField(choices, empty_label=None)
        fields |= {} if rotors else first_job.plane_fields()
        fields |= {"setup": forms.ModelChoiceField(setups, empty_label=None)} if setups else first_job.setup_fields()
        fields["id"] = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
        super().__init__(*args, fields=fields, field_order=list(fields), **kwargs)


class WeightsForm(StepForm):
    """Has a line for each weight proposed, and some to spare."""

    digits = 4
    line_fields: tuple[str, ...] = tuple(parts.Weight.model_fields)

    def __init__(
        self, *args: Any, planes: Iterable[str], weights: Sequence[parts.Weight], asks: bool = True, **kwargs: Any
    ) -> None:
        self.planes, fields = [(name, name) for name in dict.fromkeys(planes)], kwargs.pop("fields", {})
        # The page's own count holds, even if another run has changed the proposal since it was drawn.
        sent = sum(name.endswith("_plane") for name in args[0]) if args else 0
        self.lines = min(sent, MOST_PIECES + 2) or (len(weights) + 2) * asks
        self.proposed = max(len(weights), 1)
        for line in range(self.lines):
            own = self.fields_of_line(weights[line].model_dump() if line < len(weights) else {})
            fields |= {f"w{line}_{name}": field for name, field in own.items()}
        self.paths: dict[str, str] = {}  # from a fault's path to the field that it is shown beside
        super().__init__(*args, fields=fields, **kwargs)

    def fields_of_line(self, shown: dict[str, Any]) -> dict[str, forms.Field]:
        labels = {"mass_g": "Mass", "angle_deg": "Angle", "radius_mm": "Other radius"}
        return {
            "plane": forms.ChoiceField(label="Plane", choices=self.planes, initial=shown.get("plane")),
            **{
                name: forms.FloatField(label=label, required=False, initial=shown.get(name))
                for name, label in labels.items()
            },
        }

    def weight_lines(self) -> list[list[forms.BoundField]]:
        return [[self[f"w{line}_{name}"] for name in self.line_fields] for line in range(self.lines)]

    def spare_lines(self) -> list[list[forms.BoundField]]:
        """Those that stay folded, unless something has been typed into one."""
        lines = self.weight_lines()[self.proposed :]
        return [] if any(field.value() or field.errors for line in lines for field in line[1:]) else lines

    def shown_lines(self) -> list[list[forms.BoundField]]:
        return self.weight_lines()[: self.lines - len(self.spare_lines())]

    def entries(self, path: str, prefixes: Sequence[str], names: Sequence[str]) -> list[dict[str, Any]]:
        """Collect lines of fields as a document's list, noting which field each value came from."""
        entries = []
        for index, prefix in enumerate(prefixes):
            self.paths |= {f"{path}.{index}.{name}": f"{prefix}_{name}" for name in names}
            values = {name: self.cleaned_data.get(f"{prefix}_{name}") for name in names}
            entries.append({name: value for name, value in values.items() if value is not None})
        return entries

    def used_lines(self) -> list[int]:
        typed = self.cleaned_data
        return [
            line
            for line in range(self.lines)
            if (typed[f"w{line}_mass_g"], typed[f"w{line}_angle_deg"]) != (None, None)
        ]

    def weights(self, path: str) -> list[dict[str, Any]]:
        return self.entries(path, [f"w{line}" for line in self.used_lines()], self.line_fields)

    def show_refusal(self, error: Any) -> None:
        if isinstance(error, InputError):
            error = InputError(*(Fault(self.paths.get(each.field, each.field), each.message) for each in error.faults))
        super().show_refusal(error)


class JobWeightsForm(WeightsForm):
    def __init__(self, *args: Any, sheet: parts.Sheet, **kwargs: Any) -> None:
        # No plane's name starts with a space.
        self.sheet, self.sets = sheet, {f" set {place}": each.name for place, each in enumerate(sheet.weight_sets)}
        self.takes_weights = not sheet.readout or bool(sheet.readout.weight_angles)
        super().__init__(*args, planes=[plane.name for plane in sheet.planes], **kwargs)

    def fields_of_line(self, shown: dict[str, Any]) -> dict[str, forms.Field]:
        choices = self.planes + [(key, f"The set {name}") for key, name in self.sets.items()]
        return super().fields_of_line(shown) | {
            "plane": forms.ChoiceField(label="Plane", choices=choices, initial=shown.get("plane", choices[0][0])),
            "angle_deg": PlaceField(label="Angle", required=False, initial=shown.get("angle_deg")),
        }

    def written_out(self, path: str, entries: list[dict[str, Any]], angle: str) -> list[dict[str, Any]]:
        """Return typed lines in a sheet's own form. A set becomes several entries, which all point at its line."""
        full, paths = list[dict[str, Any]](), dict(self.paths)
        for index, entry in enumerate(entries):
            fields = {key.rpartition(".")[2]: name for key, name in paths.items() if key.startswith(f"{path}.{index}.")}
            short = {"at" if name == angle and isinstance(value, str) else name: value for name, value in entry.items()}
            if short.get("plane") in self.sets:
                short["set"] = self.sets[short.pop("plane")]
            try:
                made = written_out({path: [short]}, self.sheet)[path]
            except InputError as error:
                name = error.faults[0].field.rpartition(".")[2]
                raise InputError(Fault(fields.get(name, fields[angle]), error.faults[0].message)) from None
            for each in made:
                self.paths |= {f"{path}.{len(full)}.{name}": field for name, field in fields.items()}
                full.append(each)
        return full

    def weights(self, path: str) -> list[dict[str, Any]]:
        return self.written_out(path, super().weights(path), "angle_deg")


def _rows(sheet: parts.Sheet) -> list[Row]:
    read = (each.condition for run in sheet.runs if not run.void for each in run.readings)
    conditions = dict.fromkeys([*sheet.conditions, *read] or [each.condition for each in sheet.coefficients] or [None])
    return [Row(point, condition) for condition in conditions for point in sheet.setup.points]


class RunForm(JobWeightsForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)  # so that a second click stores nothing more
    instrument = forms.ModelChoiceField(Instrument.objects.filter(in_service=True), required=False)
    note = forms.CharField(label="Internal note", max_length=10_000, required=False)
    measured_at = forms.DateTimeField(
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        help_text="At the site. Blank: now.",
    )

    def __init__(self, *args: Any, sheet: parts.Sheet, **kwargs: Any) -> None:
        self.rows = _rows(sheet)
        fields: dict[str, forms.Field] = {"rpm": forms.FloatField(label="Speed (rpm)", required=False)}
        in_the_shop = sheet.tooling or sheet.readout or not sheet.machine
        if in_the_shop or any(each.index_deg is not None for each in sheet.runs):
            last = next((each.index_deg for each in reversed(sheet.runs) if not each.void), None)
            stated = not sheet.readout or sheet.readout.weight_angles
            way = plain(sheet.setup.weight_angles) if stated else "the way that the machine's angles count"
            fields["index_deg"] = forms.FloatField(
                label="Index on the tooling", required=False, initial=last, help_text=f"Its turn since run 1, {way}."
            )
        for index, row in enumerate(self.rows):
            # A condition may be left out whole, which the sheet's own checks see to.
            fields[f"r{index}_amplitude"] = forms.FloatField(
                label=f"{row}{'' if sheet.readout else ' 1X'} ({sheet.amplitude_unit(row.point)})",
                required=row.point.importance > 0 and not row.condition,
            )
            phase = "Angle" if sheet.readout else f"Phase {sheet.setup.phase}"
            fields[f"r{index}_phase_deg"] = PlaceField(label=phase, required=False)
            if not sheet.readout:
                fields[f"r{index}_overall_rms"] = forms.FloatField(label="Overall RMS, if read", required=False)
            if row.condition:
                fields[f"r{index}_rpm"] = forms.FloatField(label="Speed (rpm)", required=False)
        super().__init__(*args, sheet=sheet, fields=fields, **kwargs)

    def clean_measured_at(self) -> Any:
        at = self.cleaned_data["measured_at"]
        if at and "measured_at" in self.changed_data and not _EARLIEST < at < timezone.now() + _CLOCKS_DIFFER:
            raise forms.ValidationError("This time has not come yet, or is too long ago.")
        return at

    def reading_lines(self) -> list[list[forms.BoundField]]:
        lines = [[field for field in self if field.name.startswith(f"r{index}_")] for index in range(len(self.rows))]
        return [
            [self[name] for name in ("rpm", "index_deg", "measured_at", "instrument", "note") if name in self.fields],
            *lines,
        ]

    def run(self) -> parts.Run:
        read = {
            f"r{index}": row
            for index, row in enumerate(self.rows)
            if self.cleaned_data[f"r{index}_amplitude"] is not None
        }
        readings = self.entries("readings", list(read), ["amplitude", "phase_deg", "overall_rms", "rpm"])
        for reading, row in zip(readings, read.values(), strict=True):
            reading |= {"point": row.point.name, "condition": row.condition}
        readings = self.written_out("readings", readings, "phase_deg")
        own = {name: self.cleaned_data.get(name) for name in ("id", "rpm", "index_deg", "note", "measured_at")}
        own["instrument"] = self.cleaned_data["instrument"] and self.cleaned_data["instrument"].as_part()
        return read_part(parts.Run, own | {"weights": self.weights("weights"), "readings": readings})


class CorrectingForm(RunForm):
    """Starts from a run's own values, and keeps those that it has no field for."""

    digits = 7

    def __init__(self, *args: Any, sheet: parts.Sheet, wrong: parts.Run, **kwargs: Any) -> None:
        self.wrong, self.read = wrong, {(each.point, each.condition): each for each in wrong.readings}
        initial: dict[str, Any] = {"rpm": wrong.rpm, "index_deg": wrong.index_deg, "note": wrong.note}
        initial["measured_at"] = wrong.measured_at and wrong.measured_at.replace(second=0, microsecond=0)
        sheet = sheet.model_copy(update={"runs": [*sheet.runs, wrong.model_copy(update={"id": None, "void": None})]})
        for index, row in enumerate(_rows(sheet)):
            initial |= {f"r{index}_{name}": value for name, value in dict(self.read.get(row.key, {})).items()}
        super().__init__(*args, sheet=sheet, weights=wrong.weights, initial=initial, **kwargs)

    def run(self) -> parts.Run:
        typed, wrong = super().run(), self.wrong
        at = typed.measured_at if typed.measured_at and "measured_at" in self.changed_data else wrong.measured_at
        kept = {"measured_at": at, "findings": wrong.findings, "follows": wrong.id, "replaces": wrong.id}
        readings = list(map(self._completed, typed.readings))
        return typed.model_copy(
            update=kept | {"instrument": typed.instrument or wrong.instrument, "readings": readings}
        )

    def _completed(self, typed: parts.Reading) -> parts.Reading:
        if (was := self.read.get((typed.point, typed.condition))) is None:
            return typed
        unasked = ("velocity_mm_s", "uncertainty", *(() if typed.condition else ("rpm",)))
        return typed.model_copy(update={name: getattr(was, name) for name in unasked})


class ClosingForm(JobWeightsForm):
    """Asks again before it closes a job as balanced that no run shows to be."""

    outcome = forms.ChoiceField(choices=Job.Outcome.choices)
    all_the_same = forms.BooleanField(label="Close it as balanced all the same", required=False)

    doubt = ""

    def closure(self, job: Job) -> Closure:
        fields = {"outcome": self.cleaned_data["outcome"], "weights_left_on": self.weights("weights_left_on")}
        closure = read_part(Closure, fields)
        self.doubt = doubt_about(job, closure)
        if self.doubt and not self.cleaned_data["all_the_same"]:
            raise forms.ValidationError("The job is not closed yet: the runs do not show that it is balanced.")
        return closure
