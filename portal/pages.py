"""A customer's pages. Every record on them comes from `for_customer`."""

from collections.abc import Callable
from functools import wraps
from typing import Any, cast
from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.core.paginator import Page, Paginator
from django.db.models import Case, Exists, OuterRef, QuerySet, Subquery, When
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache

from accounts.scoping import current_actor, on_their_behalf
from assets.models import Customer, Machine
from balancing.faults import InputError
from balancing.severity import ZONES, Zone
from balancing.sheet.reading import read_part
from billing import money
from billing.delivering import pdf_download, xml_download
from billing.models import Invoice, Quote
from billing.printing import line_table
from billing.quotes.answering import Acceptance, accept_quote
from billing.quotes.offering import price_words, quote_download, said_by
from fleet.owners_trend import owners_plot, owners_states
from fleet.plans import plan_for
from jobs.certificates import CERTIFICATES
from jobs.models import Certificate, Report
from jobs.reports import REPORTS

PER_PAGE, ON_A_MACHINES_PAGE = 50, 20
_BETWEEN_B_AND_C = 3.0  # the severity that a machine is sorted by while its zone is not known

View = Callable[..., HttpResponseBase]


def customers_page(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, **parts: Any) -> HttpResponseBase:
        return view(request, **parts) if current_actor().customer else redirect("admin:index")

    return never_cache(login_required(guarded))


def _own(model: Any, id: UUID) -> Any:
    return get_object_or_404(model.objects.for_customer(), uuid=id)


def _page(request: HttpRequest, name: str, title: str, status: int = 200, **context: Any) -> HttpResponse:
    whose = {"title": title, "customer": Customer.objects.for_customer().first()}
    return render(request, f"portal/{name}.html", whose | context, status=status)


def _paged(request: HttpRequest, rows: QuerySet[Any]) -> Page[Any]:
    return Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))


def _latest(model: Any) -> QuerySet[Any]:
    """Return each job's last revision, newest job first."""
    later = model.objects.for_customer().filter(job=OuterRef("job"), revision__gt=OuterRef("revision"))
    return model.objects.for_customer().filter(~Exists(later)).select_related("job").order_by("-job__closed_at", "-pk")


def home(request: HttpRequest) -> HttpResponse:
    machines = Machine.objects.for_customer().filter(in_service=True).select_related("site", "state")
    severity = Case(When(state__zone__gt="", then="state__severity"), default=_BETWEEN_B_AND_C)
    page = _paged(request, machines.order_by(severity.desc(), "tag", "pk"))
    states = owners_states(list(page))
    rows = [(each, states[each.pk], plan_for(states[each.pk])) for each in page]
    waiting = Quote.objects.for_customer().filter(answer="").select_related("organization")
    return _page(request, "home", "Machines", page=page, rows=rows, quotes=[e for e in waiting if not e.has_run_out])


def machine(request: HttpRequest, id: UUID) -> HttpResponse:
    found = _own(Machine, id)
    reports, state = _latest(Report).filter(job__machine=found)[:ON_A_MACHINES_PAGE], owners_states([found])[found.pk]
    with on_their_behalf():
        plot = owners_plot(found)
    shown = {"machine": found, "state": state, "plan": plan_for(state), "plot": plot, "reports": reports}
    return _page(request, "machine", str(found), meaning=ZONES.get(cast(Zone, state.zone)), **shown)


def reports(request: HttpRequest) -> HttpResponse:
    certified = _latest(Certificate).filter(job=OuterRef("job")).values("uuid")[:1]
    page = _paged(request, _latest(Report).annotate(certificate=Subquery(certified)))
    return _page(request, "reports", "Reports", page=page, reports=page)


def report(request: HttpRequest, id: UUID) -> HttpResponse:
    return REPORTS.download((issued := _own(Report, id)).job, issued)


def certificate(request: HttpRequest, id: UUID) -> HttpResponse:
    return CERTIFICATES.download((issued := _own(Certificate, id)).job, issued)


def quotes(request: HttpRequest) -> HttpResponse:
    page = _paged(request, Quote.objects.for_customer().select_related("organization").order_by("-number"))
    rows = [(each, money.printed(said_by(each).total, each.currency)) for each in page]
    return _page(request, "quotes", "Quotes", page=page, rows=rows)


def quote(request: HttpRequest, id: UUID) -> HttpResponse:
    found, refusal = _own(Quote, id), ""
    if request.method == "POST":
        try:
            accept_quote(found, read_part(Acceptance, {"purchase_order": request.POST.get("purchase_order", "")}))
            return redirect(request.path)
        except InputError as error:
            found, refusal = _own(Quote, id), str(error)
    head, *rows = line_table(said_by(found), found.currency)
    shown = {"quote": found, "head": head, "rows": rows, "price_words": price_words(found), "refusal": refusal}
    return _page(request, "quote", str(found), 409 if refusal else 200, **shown)


def quote_pdf(request: HttpRequest, id: UUID) -> HttpResponse:
    return quote_download(_own(Quote, id))


def invoices(request: HttpRequest) -> HttpResponse:
    issued = Invoice.objects.for_customer().select_related("organization").order_by("-year", "-sequence")
    page = _paged(request, issued)
    rows = [(each, *(money.printed(amount, each.currency) for amount in (each.total, each.balance))) for each in page]
    return _page(request, "invoices", "Invoices", page=page, rows=rows)


def invoice_pdf(request: HttpRequest, id: UUID) -> HttpResponse:
    return pdf_download(_own(Invoice, id))


def invoice_xml(request: HttpRequest, id: UUID) -> HttpResponse:
    if not (found := _own(Invoice, id)).stored_xml:
        raise Http404
    return xml_download(found)
