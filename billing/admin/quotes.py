from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import chosen_record, page_url
from accounts.roles import Role
from assets.models import Customer
from balancing.sheet.reading import read_part
from billing.admin.bills import BillAdmin, PricedLines
from billing.admin.forms import EstimateForm
from billing.models import Quote, QuoteLine
from billing.printing import line_table
from billing.quotes.answering import Acceptance, accept_quote, decline_quote
from billing.quotes.estimating import draft_quote
from billing.quotes.offering import issue_quote, price_words, quote_download, said_by, send_quote


class QuoteLines(PricedLines):
    model = QuoteLine


@admin.register(Quote)
class QuoteAdmin(BillAdmin):
    list_display = ["__str__", "customer", "state_badge", "valid_until", "purchase_order", "currency", "amount"]
    list_filter = ["answer", "customer"]
    record_pages = ("edit", "issue", "send", "accept", "decline", "pdf")
    fields = ["pricing", "valid_until", "note"]
    inlines = [QuoteLines]

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return self._guarded(self.drafting)(request)  # type: ignore[return-value]

    def drafting(self, request: HttpRequest) -> HttpResponse:
        if "customer" not in request.GET:
            in_service = Count("sites__machines", filter=Q(sites__machines__in_service=True))
            customers = Customer.objects.annotate(machine_count=in_service).order_by("name")
            return self.page(request, "billing/pick_customer.html", "Draft a quote", customers=customers)
        customer = chosen_record(request, "customer", Customer.objects.all())
        return self.step(
            request,
            None,
            "Draft the quote",
            Role.MANAGER,
            lambda form: redirect(page_url(draft_quote(form.estimating())[0])),
            EstimateForm,
            customer=customer,
            explanation=f"For {customer}, by today's rate card. Its lines can be edited afterwards.",
        )

    def record_page(self, request: HttpRequest, quote: Quote) -> HttpResponse:
        head, *rows = line_table(said_by(quote), quote.currency)
        machines = quote.machines.select_related("machine__site", "job")
        shown = {"head": head, "rows": rows, "machines": machines, "price_words": price_words(quote)}
        return self.page(request, "billing/quote.html", str(quote), quote, quote=quote, **shown)

    def issue_page(self, request: HttpRequest, quote: Quote) -> HttpResponse:
        explanation = "It gets the next number, and can never be changed again. The customer's people can then see it."
        return self.step(
            request, quote, "Issue the quote", Role.MANAGER, lambda _: issue_quote(quote), explanation=explanation
        )

    def send_page(self, request: HttpRequest, quote: Quote) -> HttpResponse:
        return self.sending(request, quote, send_quote, "By e-mail, as a PDF.")

    def accept_page(self, request: HttpRequest, quote: Quote) -> HttpResponse:
        order = forms.CharField(label="Their order number", required=False, initial=quote.purchase_order)
        return self.step(
            request,
            quote,
            "Save the order number" if quote.answer else "Accept the quote",
            Role.MANAGER,
            lambda form: accept_quote(quote, read_part(Acceptance, form.cleaned_data)),
            fields={"purchase_order": order},
            explanation="Invoices that are drafted from now on carry it." if quote.answer else "This opens its jobs.",
        )

    def decline_page(self, request: HttpRequest, quote: Quote) -> HttpResponse:
        explanation = "It can never be accepted afterwards. Any jobs that it opened stay, and are billed by the card."
        return self.step(
            request, quote, "Decline the quote", Role.MANAGER, lambda _: decline_quote(quote), explanation=explanation
        )

    def pdf_page(self, request: HttpRequest, quote: Quote) -> HttpResponse:
        return quote_download(quote)
