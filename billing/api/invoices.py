from typing import Any, ClassVar
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import (
    RecordSerializer,
    RecordViewSet,
    RoleView,
    document_field,
    query_parameters,
    read_body,
)
from accounts.api.files import PDF
from accounts.api.protocol import RecordFilters
from accounts.errors import invalid
from accounts.roles import Role
from balancing.result import Output
from balancing.sheet.fields import Label, Part
from billing import money
from billing.crediting import Crediting, credit_invoice
from billing.delivering import bundle_download, pdf_download, send_invoice, xml_download
from billing.differences import Difference, differences_of, keep_as_it_is, usual_tax
from billing.drafting import Drafting, JobBilling, draft_again, draft_invoice, set_billing, unbilled_jobs
from billing.issuing import issue_invoice
from billing.ledger import STATES, Revenue, accountant_rows, in_state, revenue
from billing.models import Invoice, Line, Payment
from billing.models.drafts import PRICED_FIELDS
from billing.models.rates import TAX_FIELDS
from billing.paying import Moving, Paying, move_money, record_payment, void_payment
from billing.snapshots import Snapshot
from documents.downloads import table_download
from jobs.api.jobs import JobSerializer, Listing, with_shop_jobs_as_asked
from jobs.api.runs import VoidableViewSet
from jobs.models import Job


class PricedSerializer(RecordSerializer):
    bill: ClassVar[str]  # the field that says what a line is on

    net = serializers.CharField(read_only=True)

    def update(self, instance: Any, validated_data: dict[str, Any]) -> Any:
        if instance.pk and self.bill in validated_data and validated_data[self.bill] != getattr(instance, self.bill):
            raise invalid(self.bill, f"A line stays on its {self.bill}.")
        if not instance.pk and not validated_data.keys() & set(TAX_FIELDS):
            validated_data |= usual_tax(validated_data[self.bill])
        return super().update(instance, validated_data)


class LineSerializer(PricedSerializer):
    bill = "invoice"

    class Meta:
        model = Line
        fields = ["id", "invoice", *PRICED_FIELDS, "net"]


class LineViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, RecordViewSet):
    """Only a draft's lines can be changed."""

    queryset = Line.objects.select_related("invoice")
    serializer_class = LineSerializer
    filterset_fields = ["invoice"]


class PaymentSerializer(RecordSerializer):
    class Meta:
        model = Payment
        fields = [
            "id",
            "invoice",
            "amount",
            "received_on",
            "reference",
            "recorded_by",
            "void",
            "voided_at",
            "voided_by",
        ]


class PaymentViewSet(VoidableViewSet):
    """Payments are added under their invoice."""

    queryset = Payment.objects.select_related("invoice")
    serializer_class = PaymentSerializer
    filterset_fields = {"invoice": ["exact"], "received_on": ["gte", "lt"]}

    def make_void(self, record: Any, reason: str) -> None:
        void_payment(record, reason)


class InvoiceSerializer(RecordSerializer):
    customer = serializers.UUIDField(source="customer.uuid", read_only=True)
    state = serializers.CharField(
        read_only=True, help_text="draft, open, part_paid, overdue, paid, to_refund, credited or credit_note"
    )
    jobs = serializers.SerializerMethodField()
    lines = LineSerializer(many=True, read_only=True)
    net = serializers.CharField(source="sums.net", read_only=True)
    tax = serializers.CharField(source="sums.tax", read_only=True)
    total = serializers.CharField(source="sums.total", read_only=True)
    balance = serializers.SerializerMethodField()
    snapshot = document_field(Snapshot, read_only=True, allow_null=True)

    class Meta:
        model = Invoice
        fields = [
            "id",
            "number",
            "state",
            "customer",
            "currency",
            "purchase_order",
            "buyer_reference",
            "terms_days",
            "note",
            "jobs",
            "lines",
            "net",
            "tax",
            "total",
            "balance",
            "issued_on",
            "due_on",
            "credits",
            "quote",
            "snapshot",
            "sent_at",
            "sent_to",
        ]

    def get_jobs(self, invoice: Invoice) -> list[str]:
        return [str(each.job.uuid) for each in invoice.billed_jobs.all()]

    def get_balance(self, invoice: Invoice) -> str:
        return str(money.rounded(invoice.balance, invoice.currency))


class InvoiceFilters(RecordFilters):
    state = filters.ChoiceFilter(choices=list(STATES.items()), method=lambda rows, _, state: in_state(rows, state))

    class Meta:
        model = Invoice
        fields = {"customer": ["exact"], "number": ["exact"], "issued_on": ["gte", "lt"]}


class Sending(Part):
    to: Label = ""


class Keeping(Part):
    key: Label


class Differences(Output):
    results: list[Difference]


class InvoiceViewSet(mixins.UpdateModelMixin, mixins.DestroyModelMixin, RecordViewSet):
    """A draft can be edited and deleted. An issued invoice cannot."""

    queryset = Invoice.objects.select_related("customer", "organization", "credits", "quote").prefetch_related(
        "lines", "billed_jobs__job"
    )
    serializer_class = InvoiceSerializer
    filterset_class = InvoiceFilters
    search_fields = ["number", "purchase_order", "customer__name"]

    @extend_schema(request=Drafting, responses={201: InvoiceSerializer, 200: InvoiceSerializer})
    def create(self, request: Request) -> Response:
        """Draft an invoice from closed jobs."""
        invoice, new = draft_invoice(read_body(request, Drafting))
        return self.respond(invoice, 201 if new else 200)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def issue(self, request: Request, id: str) -> Response:
        """Give it the next number, and freeze it. A repeat issues nothing new."""
        issue_invoice(invoice := self.get_bare_object())
        return self.respond(invoice)

    @extend_schema(responses=Differences)
    @action(detail=True)
    def differences(self, request: Request, id: str) -> Response:
        """What must be settled before a draft can be issued."""
        return Response(Differences(results=differences_of(self.get_bare_object())).model_dump())

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def redraft(self, request: Request, id: str) -> Response:
        """Draft its jobs' lines again, as they are now."""
        draft_again(invoice := self.get_bare_object())
        return self.respond(invoice)

    @extend_schema(request=Keeping)
    @action(detail=True, methods=["post"])
    def keep(self, request: Request, id: str) -> Response:
        """Let one difference stand."""
        keep_as_it_is(invoice := self.get_bare_object(), read_body(request, Keeping).key)
        return self.respond(invoice)

    @extend_schema(request=Moving)
    @action(detail=True, methods=["post"], url_path="move-payment")
    def move_payment(self, request: Request, id: str) -> Response:
        """Move money that was paid on it to another invoice of that customer."""
        move_money(invoice := self.get_bare_object(), read_body(request, Moving))
        return self.respond(invoice)

    @extend_schema(request=Crediting, responses={201: InvoiceSerializer, 200: InvoiceSerializer})
    @action(detail=True, methods=["post"])
    def credit(self, request: Request, id: str) -> Response:
        """Credit lines, an amount or all of it. The credit note is the reply."""
        note, new = credit_invoice(self.get_bare_object(), read_body(request, Crediting))
        return self.respond(note, 201 if new else 200)

    @extend_schema(request=Paying, responses={201: PaymentSerializer, 200: PaymentSerializer})
    @action(detail=True, methods=["post"])
    def payments(self, request: Request, id: str) -> Response:
        payment, new = record_payment(self.get_bare_object(), read_body(request, Paying))
        return Response(PaymentSerializer(payment).data, 201 if new else 200)

    @extend_schema(request=Sending)
    @action(detail=True, methods=["post"])
    def send(self, request: Request, id: str) -> Response:
        """E-mail it with its jobs' reports; by default, to the customer."""
        send_invoice(invoice := self.get_bare_object(), read_body(request, Sending).to)
        return self.respond(invoice)

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: Request, id: str) -> HttpResponse:
        return pdf_download(self.get_bare_object())

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    @action(detail=True)
    def xml(self, request: Request, id: str) -> HttpResponse:
        """The issued invoice as EN 16931 XML. A 409 names what it was issued without."""
        return xml_download(self.get_bare_object())

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(detail=True)
    def bundle(self, request: Request, id: str) -> HttpResponse:
        """The invoice and its jobs' reports."""
        return bundle_download(self.get_bare_object())

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR}, filters=True)
    @action(detail=False, pagination_class=None)
    def export(self, request: Request) -> HttpResponse:
        """Issued invoices for the accountant: a row for each invoice and tax rate."""
        return table_download(accountant_rows(self.filter_queryset(Invoice.objects.all())), "invoices", "csv")


@extend_schema(parameters=query_parameters(Listing))
class UnbilledView(generics.ListAPIView, RoleView):
    """Customers' closed jobs that are on no invoice, or that have work which is on none."""

    role, serializer_class, filterset_fields = Role.MANAGER, JobSerializer, ["machine__site__customer"]

    def get_queryset(self) -> QuerySet[Any]:
        return with_shop_jobs_as_asked(
            unbilled_jobs().select_related("machine", "rotor", "setup", "assignee"), self.request
        )


class JobBillingView(RoleView):
    role = Role.MANAGER

    @extend_schema(request=JobBilling, responses=JobBilling)
    def post(self, request: Request, id: UUID) -> Response:
        """Mark a job as not billable, or as billable again, or say whom it is billed to."""
        job = generics.get_object_or_404(Job.objects.all(), uuid=id)
        set_billing(job, read_body(request, JobBilling))
        return Response({"not_billable": job.not_billable, "customer": job.customer and job.customer.uuid})


class RevenueList(Output):
    results: list[Revenue]


class RevenueView(RoleView):
    role = Role.MANAGER

    @extend_schema(responses=RevenueList)
    def get(self, request: Request) -> Response:
        """By month and customer."""
        return Response(RevenueList(results=revenue()).model_dump(mode="json"))
