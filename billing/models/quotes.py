from decimal import Decimal
from uuid import UUID

from django.db import models
from django.utils import timezone

from accounts.errors import conflict
from accounts.models import Record
from assets.models import Customer, Machine, Site
from billing import money
from billing.models.drafts import Draftable, Priced, is_issued, sums_of
from jobs.models import Job


class OfAQuote(Draftable):
    class Meta(Record.Meta):
        abstract = True

    def _hold_draft(self) -> None:
        if is_issued(Quote, getattr(self, "quote_id", self.pk)):
            raise conflict("", "An issued quote cannot be changed or deleted. Decline it, and draft another.", "issued")


class Quote(OfAQuote):
    class Pricing(models.TextChoices):
        FIXED = "fixed", "Fixed prices"
        ACTUAL = "actual", "An estimate: the actual work is billed"

    class Answer(models.TextChoices):
        ACCEPTED = "accepted"
        DECLINED = "declined"

    later_fields = ("sent_at", "sent_to", "answer", "answered_at", "answered_by", "purchase_order")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+", editable=False)
    currency = models.CharField(max_length=3, editable=False)
    pricing = models.CharField(max_length=6, choices=Pricing, default=Pricing.FIXED)
    valid_until = models.DateField()
    note = models.TextField(blank=True, max_length=2000, help_text="It is printed.")
    discount_percent = models.DecimalField(max_digits=6, decimal_places=3, default=Decimal(0), editable=False)

    # Set when it is issued.
    number = models.CharField(max_length=30, blank=True, editable=False)
    issued_on = models.DateField(null=True, editable=False)
    snapshot = models.JSONField(null=True, editable=False)
    stored = models.CharField(max_length=150, blank=True, editable=False)

    sent_at = models.DateTimeField(null=True, editable=False)
    sent_to = models.CharField(max_length=254, blank=True, editable=False)
    answer = models.CharField(max_length=8, choices=Answer, blank=True, editable=False)
    answered_at = models.DateTimeField(null=True, editable=False)
    answered_by = models.CharField(max_length=200, blank=True, editable=False)
    purchase_order = models.CharField(max_length=100, blank=True, editable=False)

    class Meta(Record.Meta):
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(
                fields=["organization", "number"], condition=~models.Q(number=""), name="quote_number_unique"
            ),
            models.CheckConstraint(
                condition=models.Q(number="", answer="") | (~models.Q(number="") & ~models.Q(stored="")),
                name="issued_quotes_are_frozen_whole",
            ),
        ]

    def __str__(self) -> str:
        return f"Quote {self.number}" if self.number else f"Draft quote {str(self.uuid)[:8]}"

    @classmethod
    def customer_sees(cls, customer: UUID) -> models.Q:
        return models.Q(customer__uuid=customer) & ~models.Q(number="")

    def lock(self) -> None:
        self.refresh_from_db(from_queryset=Quote.objects.select_for_update(no_key=True))

    @property
    def is_fixed(self) -> bool:
        return self.pricing == self.Pricing.FIXED

    @property
    def has_run_out(self) -> bool:
        return self.valid_until < timezone.localdate(timezone=self.organization.zone)

    @property
    def state(self) -> str:
        if not self.number:
            return "draft"
        return self.answer or ("expired" if self.has_run_out else "open")

    def sums(self) -> money.Sums:
        return sums_of(self.lines.all(), self.currency)


class QuoteLine(OfAQuote, Priced):
    """At fixed prices it is billed with its machine's job, or else with the first job of its site, or of the quote."""

    quote = models.ForeignKey(Quote, models.CASCADE, related_name="lines")
    site = models.ForeignKey(Site, models.PROTECT, null=True, editable=False, related_name="+")
    machine = models.ForeignKey(Machine, models.PROTECT, null=True, editable=False, related_name="+")
    kind = models.CharField(max_length=7, blank=True, editable=False)  # as an invoice's line has it

    class Meta(Record.Meta):
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.description

    @property
    def currency(self) -> str:
        return self.quote.currency

    def of_its_visit(self) -> models.QuerySet["QuoteLine"] | None:
        return QuoteLine.objects.filter(quote=self.quote_id, site=self.site_id) if self.site_id else None


class QuotedMachine(OfAQuote):
    later_fields = ("job",)

    quote = models.ForeignKey(Quote, models.CASCADE, related_name="machines")
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="+")
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="quoted")

    class Meta(Record.Meta):
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.machine)
