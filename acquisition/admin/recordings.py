from collections.abc import Iterator
from typing import Any, get_args
from uuid import uuid4

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect

from accounts.admin.base import ReadOnly, RecordAdmin, badge, chosen_record, page_url
from accounts.files import stored_download
from accounts.roles import Role
from accounts.scoping import current_actor
from acquisition.models import Recording, RecordingFile
from acquisition.plots import channel_plots, tach_plot
from acquisition.uploading import RecordedRun, last_wiring, upload_recording
from acquisition.waveforms.source import FORMATS
from assets.models import Instrument
from assets.models.base import choices_of
from balancing.job.problem import Problem
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from balancing.signals.edges import Edge
from balancing.signals.extraction import Extraction
from balancing.units import Unit
from jobs.admin.forms import JobWeightsForm
from jobs.job_view import JobView
from jobs.models import Job


class RecordingForm(JobWeightsForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    tach = forms.CharField(label="Tach channel", max_length=100, initial="tach")
    edge = forms.ChoiceField(choices=[(name, name.title()) for name in get_args(Edge)])
    sample_rate_hz = forms.FloatField(label="Sample rate (Hz), if not in the file", required=False)
    instrument = forms.ModelChoiceField(Instrument.objects.filter(in_service=True), required=False)

    def __init__(self, *args: Any, sheet: parts.Sheet, last: dict[str, Any], **kwargs: Any) -> None:
        self.conditions = list(dict.fromkeys(row.condition for row in Problem(sheet).rows))
        used = {use.point: use for use in last.pop("channels", [])}
        fields: dict[str, forms.Field] = {
            f"file{index}": forms.FileField(label=f"File {name or ''}") for index, name in enumerate(self.conditions)
        }
        for index, point in enumerate(sheet.setup.points):
            shown = dict(used.get(point.name, {"channel": point.name, "sensitivity": 1}))
            fields[f"c{index}_channel"] = forms.CharField(
                label=f"{point.name}: channel", required=point.importance > 0, initial=shown["channel"]
            )
            fields[f"c{index}_unit"] = forms.ChoiceField(
                label="It measures",
                choices=[("", "As the file says"), *choices_of(Unit)],
                required=False,
                initial=shown.get("unit"),
            )
            fields[f"c{index}_sensitivity"] = forms.FloatField(
                label="Sensitivity (100 mV/g: 0.1)", initial=shown["sensitivity"]
            )
        super().__init__(
            *args, sheet=sheet, fields=fields, initial={name: value for name, value in last.items() if value}, **kwargs
        )

    def reading_lines(self) -> Iterator[list[forms.BoundField]]:
        yield [self[f"file{index}"] for index in range(len(self.conditions))]
        yield [self[name] for name in ("tach", "edge", "sample_rate_hz", "instrument")]
        for index in range(len(self.sheet.setup.points)):
            yield [self[f"c{index}_{name}"] for name in ("channel", "unit", "sensitivity")]

    def run(self) -> RecordedRun:
        typed = self.cleaned_data
        points = {
            f"c{index}": point.name for index, point in enumerate(self.sheet.setup.points) if typed[f"c{index}_channel"]
        }
        uses = self.entries("channels", list(points), ["channel", "unit", "sensitivity"])
        own = {name: typed[name] for name in ("id", "tach", "edge", "sample_rate_hz")}
        own |= {
            "instrument": typed["instrument"] and typed["instrument"].as_part(),
            "conditions": list(filter(None, self.conditions)),
        }
        channels = [
            use | {"point": point, "unit": use["unit"] or None}
            for use, point in zip(uses, points.values(), strict=True)
        ]
        return read_part(RecordedRun, own | {"weights": self.weights("weights"), "channels": channels})


@admin.register(Recording)
class RecordingAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "job", "state", "uploaded_at", "uploaded_by"]
    list_select_related = ["job"]
    list_filter = ["status"]
    search_fields = ["job__machine__tag"]
    list_pages, record_pages = ("upload",), ("original",)
    list_hint = "Upload one on an open job's page."

    @admin.display(ordering="status")
    def state(self, recording: Recording) -> str:
        return badge(recording.status)

    def upload_page(self, request: HttpRequest) -> HttpResponse:
        current_actor().require(Role.TECHNICIAN, "record a run")
        job = chosen_record(request, "job", Job.objects.all())

        def act(form: RecordingForm) -> HttpResponse:
            files = [form.cleaned_data[f"file{index}"] for index in range(len(form.conditions))]
            return redirect(page_url(upload_recording(job, form.run(), files)[0]))

        view = JobView.of(job)
        return self.step(
            request,
            None,
            "Upload the recording",
            Role.TECHNICIAN,
            act,
            RecordingForm,
            template="jobs/weights_form.html",
            back=page_url(job),
            sheet=view.sheet,
            weights=view.result.next.weights if view.result else [],
            last=last_wiring(job),
            explanation=f"For {job}. {FORMATS}. A run-up or coast-down gives a Bode plot instead of a run.",
        )

    def record_page(self, request: HttpRequest, recording: Recording) -> HttpResponse:
        def shown(file: RecordingFile) -> tuple[RecordingFile, Extraction | None, list[Any], Any]:
            found = Extraction.model_validate(file.extraction) if file.extraction else None
            if found is None:
                return file, None, [], None
            pairs = zip(found.channels, file.pictures, strict=False)
            channels = [(channel, channel_plots(channel, picture, found.rpm)) for channel, picture in pairs]
            return file, found, channels, next((tach_plot(each) for each in file.pictures if "tach" in each), None)

        response = self.page(
            request,
            "acquisition/recording.html",
            str(recording),
            recording,
            files=[shown(file) for file in recording.files.all()],
        )
        if recording.status == Recording.Status.PENDING:
            response["Refresh"] = "1"
        return response

    def original_page(self, request: HttpRequest, recording: Recording) -> HttpResponseBase:
        file = chosen_record(request, "file", recording.files.all())
        return stored_download(file.stored, file.name)
