from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RecordViewSet, read_body
from accounts.api.files import PDF
from billing.api.invoices import PricedSerializer, Sending
from billing.models import Quote, QuotedMachine, QuoteLine
from billing.models.drafts import PRICED_FIELDS
from billing.quotes.answering import Acceptance, accept_quote, decline_quote
from billing.quotes.estimating import Estimating, draft_quote
from billing.quotes.offering import issue_quote, quote_download, send_quote


class QuoteLineSerializer(PricedSerializer):
    bill = "quote"

    class Meta:
        model = QuoteLine
        fields = ["id", "quote", *PRICED_FIELDS, "net"]


class QuoteLineViewSet(mixins.CreateModelMixin, mixins.UpdateModelMixin, mixins.DestroyModelMixin, RecordViewSet):
    """Only a draft's lines can be changed."""

    queryset = QuoteLine.objects.select_related("quote")
    serializer_class = QuoteLineSerializer
    filterset_fields = ["quote"]


class QuotedMachineSerializer(RecordSerializer):
    class Meta:
        model = QuotedMachine
        fields = ["id", "machine", "job"]


class QuoteSerializer(RecordSerializer):
    state = serializers.CharField(read_only=True, help_text="draft, open, expired, accepted or declined")
    machines = QuotedMachineSerializer(many=True, read_only=True)
    lines = QuoteLineSerializer(many=True, read_only=True)
    net = serializers.CharField(source="sums.net", read_only=True)
    tax = serializers.CharField(source="sums.tax", read_only=True)
    total = serializers.CharField(source="sums.total", read_only=True)

    class Meta:
        model = Quote
        fields = [
            *("id", "number", "state", "customer", "currency", "pricing", "valid_until", "note"),
            *("machines", "lines", "net", "tax", "total"),
            *("issued_on", "sent_at", "sent_to", "answered_at", "answered_by", "purchase_order"),
        ]


class QuoteViewSet(mixins.UpdateModelMixin, mixins.DestroyModelMixin, RecordViewSet):
    """A draft can be edited and deleted. An issued quote cannot."""

    queryset = Quote.objects.select_related("customer", "organization").prefetch_related(
        "lines", "machines__machine", "machines__job"
    )
    serializer_class = QuoteSerializer
    filterset_fields = ["customer", "number", "answer"]
    search_fields = ["number", "purchase_order", "customer__name"]

    @extend_schema(request=Estimating, responses={201: QuoteSerializer, 200: QuoteSerializer})
    def create(self, request: Request) -> Response:
        """Draft a quote from machines and the rate card."""
        quote, new = draft_quote(read_body(request, Estimating))
        return self.respond(quote, 201 if new else 200)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def issue(self, request: Request, id: str) -> Response:
        """Give it the next number, and freeze it."""
        issue_quote(quote := self.get_bare_object())
        return self.respond(quote)

    @extend_schema(request=Sending)
    @action(detail=True, methods=["post"])
    def send(self, request: Request, id: str) -> Response:
        """E-mail its PDF; by default, to the customer."""
        send_quote(quote := self.get_bare_object(), read_body(request, Sending).to)
        return self.respond(quote)

    @extend_schema(request=Acceptance)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, id: str) -> Response:
        """Open its jobs. A machine whose `job` stays null takes the next job that is opened on it."""
        accept_quote(quote := self.get_bare_object(), read_body(request, Acceptance))
        return self.respond(quote)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def decline(self, request: Request, id: str) -> Response:
        """It was turned down, withdrawn or called off."""
        decline_quote(quote := self.get_bare_object())
        return self.respond(quote)

    @extend_schema(responses=PDF)
    @action(detail=True)
    def pdf(self, request: Request, id: str) -> HttpResponse:
        return quote_download(self.get_bare_object())
