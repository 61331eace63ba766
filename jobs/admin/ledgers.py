"""A rotor's ledger: its history, the form that corrects it, and the overhaul that asks what stayed."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from unfold import widgets

from accounts.admin.base import ReadOnly, RecordAdmin, chosen_record, page_url
from accounts.admin.forms import ReasonForm
from accounts.admin.people import NeverDeleted
from accounts.roles import Role
from assets.models import Rotor
from assets.models.base import choices_of
from balancing.ledger import stays
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from balancing.vectors import WeightAngles
from balancing.wording import plain
from jobs.admin.forms import WeightsForm
from jobs.job_view import weight_text
from jobs.learning.storing import record_overhaul
from jobs.ledger.changing import LedgerCorrection, correct_ledger, counting
from jobs.ledger.presenting import LedgerView
from jobs.ledger.reading import latest
from jobs.models import LedgerRevision, Overhaul

_STAYS = {"": None, "yes": True, "no": False}
_STAYS_CHOICES = [("", "If its fixing allows"), ("no", "Yes"), ("yes", "No")]


class LedgerForm(WeightsForm, ReasonForm):
    """Has a line for each piece. A piece keeps the job that left it, however it is corrected."""

    digits = 7
    line_fields = (*WeightsForm.line_fields, "fixing", "stays")

    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, rotor: Rotor, **kwargs: Any) -> None:
        stored = latest(rotor)
        self.pieces, self.angles = stored.as_parts if stored else [], counting(rotor, stored)
        planes = [*rotor.planes.values_list("name", flat=True), *(each.plane for each in self.pieces)]
        fields = (
            {} if self.angles else {"weight_angles": forms.ChoiceField(choices=[("", ""), *choices_of(WeightAngles)])}
        )
        initial = {"revision": stored.number if stored else 0}
        super().__init__(*args, planes=planes, weights=self.pieces, fields=fields, initial=initial, **kwargs)

    def fields_of_line(self, shown: dict[str, Any]) -> dict[str, forms.Field]:
        choice = next(name for name, value in _STAYS.items() if value is shown.get("stays"))
        fixings = [("", "The plane's"), *choices_of(parts.Fixing)]
        return super().fields_of_line(shown) | {
            "radius_mm": forms.FloatField(label="Radius", required=False, initial=shown.get("radius_mm")),
            "fixing": forms.ChoiceField(label="Fixing", choices=fixings, required=False, initial=shown.get("fixing")),
            "stays": forms.ChoiceField(label="May come off", choices=_STAYS_CHOICES, required=False, initial=choice),
        }

    def correction(self) -> LedgerCorrection:
        pieces = self.weights("pieces")
        for line, piece in zip(self.used_lines(), pieces, strict=True):
            piece |= {"fixing": piece["fixing"] or None, "stays": _STAYS[piece["stays"]]}
            if line < len(self.pieces):
                piece |= self.pieces[line].model_dump(include={"job", "fitted_at"})
        own = {name: self.cleaned_data.get(name) for name in ("reason", "revision", "weight_angles")}
        return read_part(LedgerCorrection, own | {"pieces": pieces})


@admin.register(LedgerRevision)
class LedgerRevisionAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "rotor", "at", "cause", "by", "reason", "count"]
    list_select_related = ["rotor__machine"]
    linked_lookups = ("rotor__id__exact",)
    list_filter = ["cause"]
    search_fields = ["rotor__machine__tag", "rotor__serial_number", "reason"]
    list_hint = "A closed job, an overhaul or an engineer's correction changes a rotor's ledger."
    list_pages = ("correct",)

    @admin.display(description="pieces")
    def count(self, stored: LedgerRevision) -> int:
        return len(stored.pieces)

    def record_page(self, request: HttpRequest, stored: LedgerRevision) -> HttpResponse:
        return self.page(
            request,
            "jobs/ledger_revision.html",
            str(stored),
            stored,
            stored=stored,
            is_latest=stored == latest(stored.rotor),
            ledger=LedgerView.of_rotor(stored.rotor, stored),
        )

    def correct_page(self, request: HttpRequest) -> HttpResponse:
        rotor = chosen_record(request, "rotor", Rotor.objects.all())

        def act(form: LedgerForm) -> str:
            correct_ledger(rotor, form.correction())
            return "The ledger is corrected."

        return self.step(
            request,
            None,
            "Correct the ledger",
            Role.ENGINEER,
            act,
            LedgerForm,
            template="jobs/ledger_form.html",
            explanation=f"List all that is really on {rotor}, without the weights of jobs that are still open. "
            "To strike a piece out, clear its mass and angle.",
            back=page_url(rotor.machine or rotor),
            rotor=rotor,
        )


class OverhaulForm(forms.ModelForm):
    """Once its rotor is known, it asks which pieces of the ledger stayed."""

    stayed = forms.TypedMultipleChoiceField(
        label="Still on the rotor",
        coerce=int,
        required=False,
        widget=widgets.UnfoldAdminCheckboxSelectMultipleWidget,
        help_text="Tick each piece of its ledger that stayed. The others are struck out.",
    )
    asked_about = forms.CharField(widget=forms.HiddenInput, required=False)  # the ledger whose pieces were shown

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen = str((self.data if self.is_bound else self.initial).get("rotor", ""))
        rotor = Rotor.objects.filter(pk=chosen).first() if chosen.isdecimal() and len(chosen) < 18 else None
        stored = latest(rotor) if rotor else None
        self.pieces, shown = stored.as_parts if stored else [], str(stored.uuid) if stored else ""
        field: Any = self.fields["stayed"]
        field.choices = [
            (index, ", ".join(filter(None, [f"{each.plane}: {weight_text(each)}", plain(each.fixing)])))
            for index, each in enumerate(self.pieces)
        ]
        if not self.pieces:
            field.widget = forms.MultipleHiddenInput()
        fixed = [index for index, each in enumerate(self.pieces) if stays(each)]
        self.initial.update(asked_about=shown, stayed=fixed)
        self.unasked = self.is_bound and bool(self.pieces) and self.data.get("asked_about") != shown
        if self.unasked:
            answers: Any = self.data.copy()  # type: ignore[attr-defined]
            answers["asked_about"] = shown
            answers.setlist("stayed", fixed)
            self.data = answers

    def clean_stayed(self) -> list[parts.LedgerPiece]:
        if self.unasked:
            raise forms.ValidationError("The rotor has pieces on it. Tick those that stayed, and save again.")
        return [self.pieces[index] for index in sorted(set(self.cleaned_data["stayed"]))]


@admin.register(Overhaul)
class OverhaulAdmin(NeverDeleted):
    form = OverhaulForm
    list_display = ["__str__", "rotor", "note", "by"]
    list_select_related = ["rotor__machine"]
    search_fields = ["rotor__machine__tag", "note"]
    autocomplete_fields = ["rotor"]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fields = ["rotor", "note", *([] if obj else ["stayed", "asked_about"])]
        return [(None, {"fields": fields, "description": "An overhaul retires all the rotor's coefficient sets."})]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None and super().has_change_permission(request)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        record_overhaul(obj, form.cleaned_data["stayed"])
