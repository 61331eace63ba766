"""Pages for imports and exports."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from accounts.admin.base import ReadOnly, RecordAdmin, admin_page, badge, page_route, page_url
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.faults import InputError
from balancing.sheet.reading import read_part
from exchange.exporting import export_download
from exchange.forms import MappingForm, UploadForm
from exchange.importing import confirm_import, preview_again, start_import
from exchange.kinds import KINDS
from exchange.models import Import
from exchange.options import FileOptions, ReadingOptions
from exchange.reports import Report
from exchange.webhooks import admin as _webhooks  # noqa: F401


@admin.register(Import)
class ImportAdmin(ReadOnly, RecordAdmin):
    list_display = ["name", "kind", "state", "uploaded_at", "uploaded_by"]
    search_fields = ["name"]
    record_pages = ("store", "map")

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return current_actor().may(Role.ENGINEER)

    @admin.display(ordering="status")
    def state(self, row: Import) -> str:
        return badge(row.status)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        def act(form: UploadForm) -> HttpResponse:
            values = form.values
            return redirect(
                page_url(start_import(values.pop("kind"), values.pop("file"), read_part(ReadingOptions, values)))
            )

        return self.step(
            request,
            None,
            "Preview the import",
            Role.ENGINEER,
            act,
            UploadForm,
            part=FileOptions,
            initial={"kind": request.GET.get("kind")},
            explanation="Nothing is stored until you have seen the preview.",
        )

    def record_page(self, request: HttpRequest, row: Import) -> HttpResponse:
        report = Report.model_validate(row.report or {})
        form = MappingForm(report=report, given=row.options) if report.read and row.may_be_mapped else None
        response = self.page(request, "exchange/import.html", str(row), row, report=report, form=form)
        if row.status == Import.Status.PENDING:
            response["Refresh"] = "1"
        return response

    def map_page(self, request: HttpRequest, row: Import) -> HttpResponse:
        def act(form: MappingForm) -> HttpResponse:
            storing = "store" in request.POST
            if storing and not form.has_changed():
                confirm_import(row)
            else:
                preview_again(row, form.options())
            if storing and form.has_changed():
                messages.warning(request, "You changed the mapping, so nothing is stored yet. Look at the new preview.")
            return redirect(page_url(row))

        report = Report.model_validate(row.report or {})
        return self.step(
            request,
            row,
            "Preview the import again",
            Role.ENGINEER,
            act,
            MappingForm,
            template="exchange/import.html",
            context={"report": report},
            report=report,
            given=row.options,
        )

    def store_page(self, request: HttpRequest, row: Import) -> HttpResponse:
        def act(_: object) -> HttpResponse:
            confirm_import(row)
            return redirect(page_url(row))

        return self.step(request, row, "Store the import", Role.ENGINEER, act)


def exchange(request: HttpRequest) -> HttpResponse:
    if "kind" in request.GET:
        try:
            return export_download(request.GET["kind"], request.GET)
        except InputError as error:
            messages.error(request, str(error))
    return admin_page(request, "exchange/exchange.html", "Import and export", kinds=KINDS)


urlpatterns = [path("exchange/", page_route(exchange), name="exchange")]
