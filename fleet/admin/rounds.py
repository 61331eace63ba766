"""Pages for rounds, and for what was found on them."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.html import format_html
from unfold.widgets import UnfoldAdminTextareaWidget

from accounts.admin.base import ReadOnly, RecordAdmin, TrackedAdmin, badge, link, page_url
from accounts.files import stored_download
from accounts.personal_units import shown
from assets.models import Machine, Site
from balancing.faults import InputError
from balancing.sheet.fields import MOST_NAME
from balancing.text import normalized
from balancing.wording import counted, listed
from fleet.models import Round, Visit
from fleet.rounds import check_stops, days_overdue, due_on, set_stops, with_progress


class RoundForm(forms.ModelForm):
    machines = forms.CharField(
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 12}),
        max_length=60_000,
        help_text="One tag to a line, in walking order. A column from a spreadsheet can be pasted in.",
    )

    class Meta:
        model = Round
        fields = ["site", "name", "interval_days"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["machines"] = "\n".join(self.instance.stops.values_list("machine__tag", flat=True))

    def clean_machines(self) -> list[Machine]:
        site: Site | None = self.cleaned_data.get("site")
        if site is None:
            return []
        known = {each.tag.casefold(): each for each in site.machines.all()}
        tags = [
            normalized(line.strip(), MOST_NAME) for line in self.cleaned_data["machines"].splitlines() if line.strip()
        ]
        if unknown := [f"'{tag[:100]}'" for tag in tags if tag.casefold() not in known]:
            raise forms.ValidationError(f"{site} has no machine {listed(unknown[:12], 'or')}.")
        machines = [known[tag.casefold()] for tag in tags]
        try:
            check_stops(site.pk, machines)
        except InputError as error:
            raise forms.ValidationError([each.message for each in error.faults]) from None
        return machines


@admin.register(Round)
class RoundAdmin(TrackedAdmin):
    form = RoundForm
    list_display = ["name", "site", "machine_count", "interval_days", "due", "visit_list"]
    list_filter = ["site"]
    search_fields = ["name"]
    readonly_fields = ["order"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return with_progress(super().get_queryset(request))

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        return [*RoundForm.Meta.fields, "machines" if self.has_change_permission(request) else "order"]

    def save_model(self, request: HttpRequest, obj: Round, form: RoundForm, change: bool) -> None:
        super().save_model(request, obj, form, change)
        set_stops(obj, form.cleaned_data["machines"])

    @admin.display(description="machines")
    def order(self, walked: Round) -> str:
        return ", ".join(walked.stops.values_list("machine__tag", flat=True))

    @admin.display(description="machines", ordering="stop_count")
    def machine_count(self, walked: Any) -> int:
        return int(walked.stop_count)

    def due(self, walked: Round) -> str:
        days = days_overdue(walked)
        return badge("overdue", f"{counted(days, 'day')} overdue") if days else str(due_on(walked) or "–")

    @admin.display(description="last walked", ordering="walked_at")
    def visit_list(self, walked: Any) -> str:
        if walked.walked_at is None:
            return "never"
        address = f"{reverse('admin:fleet_visit_changelist')}?round__id__exact={walked.pk}"
        day = walked.walked_at.astimezone(walked.site.zone).date()
        return format_html('<a class="b-link" href="{}">{}</a>', address, day.isoformat())


@admin.register(Visit)
class VisitAdmin(ReadOnly, RecordAdmin):
    list_display = ["visited_at", "of_machine", "round", "found", "note", "picture", "recorded_by"]
    fields = ["visited_at", "of_machine", "round", "found", "note", "picture", "recorded_by"]
    list_select_related = ["machine", "round", "reading"]
    list_filter = ["round", "visited_at"]
    search_fields = ["machine__tag", "note", "skipped"]
    record_pages = ("photo",)
    list_hint = "They come from tablets that walk a round."

    @admin.display(description="machine", ordering="machine__tag")
    def of_machine(self, visit: Visit) -> str:
        return link(visit.machine)

    def found(self, visit: Visit) -> str:
        if visit.reading is None:
            return f"Skipped: {visit.skipped}"
        words = "void" if visit.reading.void else shown(visit.reading.velocity_mm_s, "mm_s")
        return format_html('<a class="b-link" href="{}">{}</a>', page_url(visit.reading), words)

    @admin.display(description="photo")
    def picture(self, visit: Visit) -> str:
        address = page_url(visit, "photo")
        return format_html('<a class="b-link" href="{}">Photo</a>', address) if visit.stored else "–"

    def photo_page(self, request: HttpRequest, visit: Visit) -> HttpResponseBase:
        if not visit.stored:
            raise Http404
        return stored_download(visit.stored, "photo", visit.content_type, attach=False)
