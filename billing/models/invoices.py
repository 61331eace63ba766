from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone

from accounts.errors import conflict
from accounts.models import Owned, Record
from accounts.roles import Role
from assets.models import Customer
from billing import money
from billing.models.drafts import Draftable, Priced, is_issued, sums_of
from billing.models.quotes import Quote, QuoteLine
from jobs.models import Job, WorkEntry
from jobs.models.runs import Voidable


class OfAnInvoice(Draftable):
    class Meta(Record.Meta):
        abstract = True

    def _hold_draft(self) -> None:
        if is_issued(Invoice, getattr(self, "invoice_id", self.pk)):
            advice = "Correct it with a credit note."
            raise conflict("", f"An issued invoice cannot be changed or deleted. {advice}", "issued")


def _amount(**options: Any) -> Any:
    return models.DecimalField(max_digits=15, decimal_places=3, editable=False, **options)


class Invoice(OfAnInvoice):
    """A draft, an issued invoice, or the credit note that takes one back."""

    later_fields = ("balance", "credited", "taken_back", "sent_at", "sent_to")

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    currency = models.CharField(
        max_length=3, validators=[money.validate_currency], help_text="Changing it does not convert the prices."
    )
    purchase_order = models.CharField(max_length=100, blank=True)
    buyer_reference = models.CharField(
        "buyer's reference", max_length=100, blank=True, help_text="For an e-invoice. Blank: the customer's usual one."
    )
    terms_days = models.PositiveSmallIntegerField("days to pay", default=30, validators=[MaxValueValidator(3650)])
    note = models.TextField(blank=True, max_length=2000, help_text="It is printed.")
    credits = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="credit_notes")
    quote = models.ForeignKey(Quote, models.PROTECT, null=True, editable=False, related_name="invoices")
    partial = models.BooleanField(default=False, editable=False)  # a credit note for some of it
    # What its jobs came to when it was drafted, and the differences from now that a manager has let stand.
    basis = models.JSONField(null=True, editable=False)
    discount_percent = models.DecimalField(max_digits=6, decimal_places=3, default=Decimal(0), editable=False)
    kept = models.JSONField(default=list, editable=False)

    # Set when it is issued.
    number = models.CharField(max_length=30, blank=True, editable=False)
    year = models.PositiveSmallIntegerField(null=True, editable=False)
    sequence = models.PositiveIntegerField(null=True, editable=False)
    issued_on = models.DateField(null=True, editable=False)
    issued_by = models.CharField(max_length=200, blank=True, editable=False)
    due_on = models.DateField(null=True, editable=False)
    net = _amount(null=True)
    total = _amount(null=True)
    snapshot = models.JSONField(null=True, editable=False)
    stored = models.CharField(max_length=150, blank=True, editable=False)
    stored_xml = models.CharField(max_length=150, blank=True, editable=False)

    balance = _amount(default=Decimal(0), help_text="What is still to pay. Negative: to refund.")
    credited = _amount(default=Decimal(0))  # by partial credit notes
    taken_back = models.BooleanField(default=False, editable=False)
    sent_at = models.DateTimeField(null=True, editable=False)
    sent_to = models.CharField(max_length=254, blank=True, editable=False)

    class Meta(Record.Meta):
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(fields=["organization", "year", "sequence"], name="invoice_number_unique"),
            models.UniqueConstraint(fields=["credits"], condition=models.Q(partial=False), name="taken_back_once"),
            models.CheckConstraint(
                condition=models.Q(number="", sequence=None)
                | (
                    ~models.Q(number="")
                    & ~models.Q(stored="")
                    & models.Q(sequence__isnull=False, snapshot__isnull=False)
                ),
                name="issued_invoices_are_frozen_whole",
            ),
        ]

    def __str__(self) -> str:
        return (
            f"{'Credit note' if self.credits_id else 'Invoice'} {self.number}"
            if self.number
            else f"Draft {str(self.uuid)[:8]}"
        )

    @classmethod
    def customer_sees(cls, customer: UUID) -> models.Q:
        return models.Q(customer__uuid=customer) & ~models.Q(number="")

    def lock(self) -> None:
        self.refresh_from_db(from_queryset=Invoice.objects.select_for_update(no_key=True))

    @property
    def state(self) -> str:
        if not self.number:
            return "draft"
        if self.credits_id or self.taken_back:
            return "credit_note" if self.credits_id else "credited"
        if self.balance <= 0:
            return "to_refund" if self.balance else "paid"
        if self.due_on and self.due_on < timezone.localdate(timezone=self.organization.zone):
            return "overdue"
        return "open" if self.balance + self.credited == self.total else "part_paid"

    def sums(self) -> money.Sums:
        return sums_of(self.lines.all(), self.currency)


class Line(OfAnInvoice, Priced):
    class Kind(models.TextChoices):
        CALL_OUT = "visit"
        UNRATED = "unrated"  # logged work for which the card has a rate of 0
        MINIMUM = "minimum"  # it brings its visit to the minimum charge, or gives back what an earlier one added

    invoice = models.ForeignKey(Invoice, models.CASCADE, related_name="lines")
    visit = models.CharField(max_length=40, blank=True, editable=False)  # the site and day that it was drafted for
    kind = models.CharField(max_length=7, choices=Kind, blank=True, editable=False)
    credits = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="credited_by")
    quoted = models.ForeignKey(QuoteLine, models.PROTECT, null=True, editable=False, related_name="billings")

    class Meta(Record.Meta):
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.description

    @property
    def day(self) -> date | None:
        return date.fromisoformat(self.visit.split()[-1]) if self.visit else None

    @property
    def currency(self) -> str:
        return self.invoice.currency

    def of_its_visit(self) -> models.QuerySet["Line"] | None:
        return Line.objects.filter(invoice=self.invoice_id, visit=self.visit) if self.visit else None


class BilledJob(OfAnInvoice):
    """A job is on one invoice at a time, until a credit note frees it. Work logged later goes on `further` ones."""

    later_fields = ("freed",)

    invoice = models.ForeignKey(Invoice, models.CASCADE, related_name="billed_jobs")
    job = models.ForeignKey(Job, models.PROTECT, related_name="billings", editable=False)
    drafted_at = models.DateTimeField(auto_now_add=True)
    further = models.BooleanField(default=False, editable=False)
    freed = models.BooleanField(default=False, editable=False)

    class Meta(Record.Meta):
        ordering = ["pk"]
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(
                fields=["job"], condition=models.Q(freed=False, further=False), name="no_job_is_billed_twice"
            ),
        ]

    def __str__(self) -> str:
        return str(self.job)


class BilledWork(Owned):
    """A work entry that an invoice was drafted from."""

    view_role = change_role = Role.MANAGER

    billed = models.ForeignKey(BilledJob, models.CASCADE, related_name="work")
    entry = models.ForeignKey(WorkEntry, models.PROTECT, related_name="billings")

    def __str__(self) -> str:
        return str(self.entry)


class Counter(Owned):
    """The last number of a year. Invoices and credit notes share it."""

    year = models.PositiveSmallIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "year"], name="one_counter_a_year")]

    def __str__(self) -> str:
        return f"{self.year}: {self.last}"


class Payment(Voidable):
    """A refund is negative."""

    view_role = change_role = Role.MANAGER

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="payments")
    amount = models.DecimalField(max_digits=15, decimal_places=3)
    received_on = models.DateField()
    reference = models.CharField(max_length=100, blank=True)
    move = models.UUIDField(null=True, editable=False)  # shared by the two halves of a move between invoices

    class Meta(Voidable.Meta):
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{money.printed(self.amount, self.invoice.currency)} {self.invoice.currency} on {self.received_on}"
