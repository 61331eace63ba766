"""One search box, over the lists' own searches and under their roles."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.admin.base import admin_page, page_url
from assets.models import Machine
from billing.models import Invoice, Quote
from jobs.models import Job

SHOWN, MOST_WORDS = 10, 8

# For each kind: its relations that are shown, and what is said beside a record's name.
_KINDS: dict[Any, tuple[str, Any]] = {
    Machine: ("site", lambda each: [each.site, each.description]),
    Job: ("machine__site", lambda each: [each.where, each.work_order, each.status, each.opened_at.date()]),
    Invoice: ("customer", lambda each: [each.customer, each.purchase_order, each.issued_on]),
    Quote: ("customer", lambda each: [each.customer, each.purchase_order, each.issued_on]),
}


def find(request: HttpRequest) -> HttpResponse:
    """A single match is opened at once."""
    words, groups = " ".join(request.GET.get("q", "")[:200].split()[:MOST_WORDS]), []
    for model, (related, beside) in _KINDS.items() if words else ():
        page = admin.site.get_model_admin(model)
        if page.has_view_permission(request):
            found = page.get_search_results(request, model.objects.select_related(related), words)[0]
            rows = [
                (each, page_url(each), [*filter(None, beside(each))]) for each in found.order_by("-pk")[: SHOWN + 1]
            ]
            whole = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
            groups += [(model._meta.verbose_name_plural, rows[:SHOWN], len(rows) > SHOWN and whole)] * bool(rows)
    if [len(rows) for _, rows, _ in groups] == [1]:
        return redirect(groups[0][1][0][1])
    return admin_page(request, "balsvc/found.html", "Search", words=words, groups=groups)
