"""The base classes of every app's admin pages. Roles come from the model, and rows from its scoped manager."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, ClassVar

from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.text import slugify
from simple_history.admin import SimpleHistoryAdmin
from unfold.admin import ModelAdmin, StackedInline, TabularInline

from accounts.admin.forms import InUnits, StepForm
from accounts.admin.listing import list_rows
from accounts.admin.lookups import lookups_of
from accounts.admin.paging import CountingAhead
from accounts.admin.searching import search
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.faults import InputError
from documents.downloads import table_download


def page_url(record: Any, page: str = "change") -> str:
    return reverse(f"admin:{record._meta.app_label}_{record._meta.model_name}_{page}", args=[record.pk])


def link(record: Any) -> str:
    return format_html('<a class="b-link" href="{}">{}</a>', page_url(record), record) if record else "–"


def badge(code: str | None, text: str | None = None) -> str:
    """Return a coloured label. The style sheet knows the codes of zones, verdicts and actions."""
    return format_html('<span class="b-badge b-{}">{}</span>', code, text or code.replace("_", " ")) if code else "–"


def _in_units(form: type) -> type:
    return type(form.__name__, (InUnits, form), {"Meta": form.Meta})  # type: ignore[attr-defined]


def admin_page(request: HttpRequest, template: str, title: str, /, **context: Any) -> TemplateResponse:
    request.current_app = admin.site.name
    roles = {f"is_{role}": current_actor().may(role) for role in Role.values}
    return TemplateResponse(request, template, {**admin.site.each_context(request), **roles, "title": title, **context})


def chosen_record(request: HttpRequest, name: str, rows: QuerySet[Any]) -> Any:
    """Return the record whose number the URL's query gives."""
    text = request.GET.get(name, "")
    return get_object_or_404(rows, pk=int(text) if text.isdecimal() and len(text) < 18 else 0)


def page_route(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Guard a page that belongs to no record."""
    return admin.site.admin_view(view)


class ByRole:
    model: Any

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_authenticated and current_actor().may(self.model.view_role)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_authenticated and current_actor().may(self.model.change_role)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)


class ReadOnly(ByRole):
    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class RecordAdmin(ByRole, ModelAdmin):
    """`record_pages` and `list_pages` name methods that answer at URLs of their own, below a record or the list.

    A method `record_page` takes the place of the record's form.
    """

    record_pages: ClassVar[tuple[str, ...]] = ()
    list_pages: ClassVar[tuple[str, ...]] = ()
    linked_lookups: ClassVar[tuple[str, ...]] = ()  # that other pages' links use, beside those of `list_filter`
    list_hint = ""  # where the records come from, if the list has no button for that

    list_per_page = 50
    list_before_template = "accounts/list_tools.html"
    show_full_result_count = False
    warn_unsaved_form = True

    def get_urls(self) -> list[URLPattern]:
        def route(name: str, start: str, view: Callable[..., HttpResponseBase]) -> URLPattern:
            full_name = f"{self.opts.app_label}_{self.opts.model_name}_{name}"
            return path(f"{start}{name.replace('_', '-')}/", self.admin_site.admin_view(view), name=full_name)

        own = [
            route(name, "", self._guarded(getattr(self, f"{name}_page")))
            for name in (*self.list_pages, "export_csv", "export_xlsx")
        ]
        own += [route(name, "<int:pk>/", self._guarded(getattr(self, f"{name}_page"))) for name in self.record_pages]
        return own + super().get_urls()

    def _guarded(self, page: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
        def view(request: HttpRequest, pk: object = None) -> HttpResponseBase:
            if not self.has_view_permission(request):
                raise PermissionDenied
            return page(request) if pk is None else page(request, self.record(request, pk))

        return view

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Sorting needs no such list: a URL can name only the columns that are shown."""
        return lookup in self.linked_lookups or lookup in lookups_of(self.list_filter)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        fields = self.get_search_fields(request)
        return search(queryset, fields, search_term) if fields else queryset, False

    def get_paginator(self, request: HttpRequest, queryset: Any, per_page: int, *args: Any, **kwargs: Any) -> Paginator:
        """An action may be for all rows, so a list that has one says just how many those are."""
        if self.get_actions(request):
            return Paginator(queryset, per_page)
        return CountingAhead(request, queryset, per_page)

    def listed(self, request: HttpRequest) -> Any:
        """Return the list as the URL's query filters it."""
        try:
            return self.get_changelist_instance(request)
        except IncorrectLookupParameters:
            raise Http404 from None

    def export_csv_page(self, request: HttpRequest, kind: str = "csv") -> HttpResponse:
        return table_download(list_rows(self, self.listed(request)), slugify(str(self.opts.verbose_name_plural)), kind)

    def export_xlsx_page(self, request: HttpRequest) -> HttpResponse:
        return self.export_csv_page(request, "xlsx")

    def record(self, request: HttpRequest, pk: object) -> Any:
        found = self.get_object(request, str(pk))
        if found is None:
            raise Http404
        return found

    def _get_obj_does_not_exist_redirect(self, request: HttpRequest, opts: Any, object_id: str) -> HttpResponse:
        raise Http404

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """A choice with no default starts blank, so that nobody saves a guess."""
        kwargs.setdefault("choices", db_field.get_choices(include_blank=not db_field.has_default()))
        return super().formfield_for_choice_field(db_field, request, **kwargs)

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> type:
        return _in_units(super().get_form(request, obj, change, **kwargs))

    def page(self, request: HttpRequest, template: str, title: str, record: Any = None, **context: Any) -> HttpResponse:
        return admin_page(request, template, title, opts=self.opts, original=record, **context)

    def change_view(self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None) -> Any:
        if hasattr(self, "record_page"):
            return self._guarded(self.record_page)(request, object_id)
        return super().change_view(request, object_id, form_url, extra_context)

    def step(
        self,
        request: HttpRequest,
        record: Any,
        title: str,
        role: str,
        act: Callable[[Any], Any],
        form: type[StepForm] = StepForm,
        *,
        explanation: str = "",
        template: str = "accounts/step.html",
        back: str = "",
        atomic: bool = True,
        context: dict[str, Any] | None = None,
        **form_options: Any,
    ) -> HttpResponse:
        """Show a form and, once it is sound, `act` on it. That may return a response, or a message for the user."""
        current_actor().require(role, title[0].lower() + title[1:])
        back = back or (
            page_url(record) if record else reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        )
        posted = (request.POST, request.FILES) if request.method == "POST" else ()
        filled = form(*posted, **form_options)
        if filled.is_valid():
            try:
                with transaction.atomic() if atomic else nullcontext():
                    outcome = act(filled)
            except (InputError, PermissionDenied) as error:
                filled.show_refusal(error)
            except ValidationError as error:
                filled.add_error(None, error.messages)
            else:
                if isinstance(outcome, HttpResponse):
                    return outcome
                messages.success(request, outcome if isinstance(outcome, str) else "Done.")
                return redirect(back)
        return self.page(
            request, template, title, record, form=filled, explanation=explanation, back=back, **(context or {})
        )


class TrackedAdmin(RecordAdmin, SimpleHistoryAdmin):
    """With a page of the record's changes."""

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        # The history tables are not scoped, so the record itself must be in reach first.
        self.record(request, object_id)
        return super().history_view(request, object_id, extra_context)

    def history_form_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        return redirect(page_url(self.record(request, object_id), "history"))


class _Inline(ByRole):
    extra = 0

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        formset = super().get_formset(request, obj, **kwargs)  # type: ignore[misc]
        formset.form = _in_units(formset.form)
        return formset


class RowInline(_Inline, TabularInline):
    pass


class BlockInline(_Inline, StackedInline):
    pass
