from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from accounts.admin.base import RowInline, chosen_record, page_url
from accounts.roles import Role
from assets.models import Customer
from balancing.faults import InputError
from balancing.sheet.reading import read_part
from billing import money
from billing.admin.bills import BillAdmin, PricedLines
from billing.admin.forms import CreditForm, MovingForm, PaymentForm
from billing.admin.to_bill import ToBillForm, to_bill
from billing.crediting import credit_invoice
from billing.delivering import bundle_download, pdf_download, send_invoice, xml_download
from billing.differences import differences_of, keep_as_it_is
from billing.drafting import JobBilling, draft_again, set_billing, unbilled_work
from billing.issuing import issue_invoice
from billing.ledger import STATES, accountant_rows, in_state, revenue
from billing.models import BilledJob, Invoice, Line, Payment
from billing.paying import Paying, move_money, record_payment, void_payment
from billing.printing import line_table
from billing.snapshots import Snapshot, snapshot_of
from documents.downloads import table_download
from jobs.admin.runs import VoidableAdmin
from jobs.models import Job


class StateFilter(admin.SimpleListFilter):
    title = parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return list(STATES.items())

    def queryset(self, request: HttpRequest, queryset: QuerySet[Invoice]) -> QuerySet[Invoice] | None:
        return in_state(queryset, state) if (state := self.value() or "") in STATES else None


class Lines(PricedLines):
    model = Line


class BilledJobs(RowInline):
    model, hide_title, verbose_name_plural = BilledJob, True, "jobs (taking one off frees it, but leaves its lines)"
    fields = readonly_fields = ["job"]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Invoice)
class InvoiceAdmin(BillAdmin):
    list_display = ["__str__", "customer", "state_badge", "issued_on", "due_on", "currency", "amount", "to_pay"]
    list_filter = [StateFilter, "customer", "issued_on"]
    list_before_template = "billing/invoices_head.html"
    list_pages = ("revenue", "accountant", "job")
    record_pages = ("edit", "settle", "issue", "credit", "pay", "move", "send", "pdf", "xml", "bundle")
    fields = ["currency", "purchase_order", "buyer_reference", "terms_days", "note"]
    inlines = [Lines, BilledJobs]

    @admin.display(description="total", ordering="total")
    def amount(self, bill: Any) -> Any:
        return super().amount(bill)

    @admin.display(ordering="balance")
    def to_pay(self, invoice: Invoice) -> Any:
        return money.rounded(invoice.balance, invoice.currency)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return self._guarded(self.unbilled)(request)  # type: ignore[return-value]

    def unbilled(self, request: HttpRequest) -> HttpResponse:
        posted = ToBillForm(request.POST) if request.method == "POST" else None
        if posted and (address := posted.carry_out()):
            return redirect(address)
        return self.page(request, "billing/unbilled.html", "To bill", **to_bill(posted))

    def job_page(self, request: HttpRequest) -> HttpResponse:
        job = chosen_record(request, "job", Job.objects.all())
        fields = {
            "customer": forms.ModelChoiceField(Customer.objects.all(), required=False, initial=job.customer),
            "not_billable": forms.CharField(
                label="Not billable because", required=False, initial=job.not_billable, help_text="Such as: Warranty"
            ),
        }

        def act(form: forms.Form) -> None:
            customer = form.cleaned_data["customer"]
            set_billing(job, read_part(JobBilling, form.cleaned_data | {"customer": customer and customer.uuid}))

        return self.step(
            request,
            None,
            "Save the billing",
            Role.MANAGER,
            act,
            fields=fields,
            explanation=str(job),
            back=page_url(job),
        )

    def settle_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        try:
            if "key" in request.POST:
                keep_as_it_is(invoice, request.POST["key"])
            elif request.method == "POST":
                draft_again(invoice)
        except InputError as error:
            messages.error(request, str(error))
        return redirect(page_url(invoice))

    def move_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        def act(form: MovingForm) -> None:
            move_money(invoice, form.moving())

        return self.step(request, invoice, "Move the money", Role.MANAGER, act, MovingForm, invoice=invoice)

    def record_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        said = Snapshot.model_validate(invoice.snapshot) if invoice.number else snapshot_of(invoice, {})
        head, *rows = line_table(said, invoice.currency)
        numbers = dict(invoice.billed_jobs.values_list("job__uuid", "job"))
        return self.page(
            request,
            "billing/invoice.html",
            str(invoice),
            invoice,
            invoice=invoice,
            said=said,
            head=head,
            rows=rows,
            jobs=[(numbers[job.id], job) for job in said.jobs],
            balance=money.printed(abs(invoice.balance), invoice.currency),
            differences=differences_of(invoice),
            late_work=unbilled_work().filter(job__in=numbers.values())
            if invoice.number and not invoice.taken_back
            else [],
        )

    def issue_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        explanation = "It gets the next number, and can never be changed again. Look at the draft's PDF first."
        return self.step(
            request,
            invoice,
            "Issue the invoice",
            Role.MANAGER,
            lambda _: issue_invoice(invoice),
            explanation=explanation,
            atomic=False,
        )

    def credit_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return self.step(
            request,
            invoice,
            "Issue a credit note",
            Role.MANAGER,
            lambda form: redirect(page_url(credit_invoice(invoice, form.crediting())[0])),
            CreditForm,
            invoice=invoice,
            explanation="With no lines and no amount, it takes the whole invoice back, and frees its jobs to be "
            "billed again. The reason is printed.",
        )

    def pay_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return self.step(
            request,
            invoice,
            "Record the payment",
            Role.MANAGER,
            lambda form: record_payment(invoice, read_part(Paying, form.cleaned_data)),
            PaymentForm,
            initial={"amount": money.rounded(invoice.balance, invoice.currency)},
            explanation=f"In {invoice.currency}, on {invoice}.",
        )

    def send_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return self.sending(request, invoice, send_invoice, "By e-mail, together with its jobs' reports.")

    def pdf_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return pdf_download(invoice)

    def xml_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return xml_download(invoice) if invoice.stored_xml else redirect(page_url(invoice))

    def bundle_page(self, request: HttpRequest, invoice: Invoice) -> HttpResponse:
        return bundle_download(invoice) if invoice.number else redirect(page_url(invoice))

    def revenue_page(self, request: HttpRequest) -> HttpResponse:
        rows = [(each, money.printed(each.net, each.currency)) for each in revenue()]
        return self.page(
            request, "billing/revenue.html", "Revenue", rows=rows, back=reverse("admin:billing_invoice_changelist")
        )

    def accountant_page(self, request: HttpRequest) -> HttpResponse:
        return table_download(accountant_rows(self.listed(request).queryset), "invoices", "csv")


@admin.register(Payment)
class PaymentAdmin(VoidableAdmin):
    list_display = ["__str__", "invoice", "reference", "recorded_by", "void"]
    list_select_related = ["invoice"]
    list_filter = ["received_on"]
    search_fields = ["invoice__number", "reference"]

    def record_page(self, request: HttpRequest, payment: Payment) -> HttpResponse:
        return redirect(page_url(payment.invoice))

    def make_void(self, record: Any, reason: str) -> None:
        void_payment(record, reason)
