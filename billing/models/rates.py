from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from stdnum import iban

from accounts.models import Tracked
from accounts.roles import Role
from assets.models import Customer
from assets.models.addresses import Addressed
from assets.models.base import unique_name
from billing.money import validate_currency


class Treatment(models.TextChoices):
    STANDARD = "standard", "Taxed"
    EXEMPT = "exempt"
    REVERSE_CHARGE = "reverse_charge", "Reverse charge"
    NOT_SUBJECT = "not_subject", "Not subject to tax"


def price_field(name: str | None = None, **options: Any) -> Any:
    return models.DecimalField(name, max_digits=13, decimal_places=4, validators=[MinValueValidator(0)], **options)


def percent_field(name: str) -> Any:
    return models.DecimalField(
        name,
        max_digits=6,
        decimal_places=3,
        default=Decimal(0),
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )


TAX_FIELDS = ["tax_treatment", "tax_percent", "tax_note"]


class Taxed(models.Model):
    tax_treatment = models.CharField("tax", max_length=14, choices=Treatment, default=Treatment.STANDARD)
    tax_percent = percent_field("tax %")
    tax_note = models.CharField(max_length=200, blank=True, help_text="Why no tax is charged. It is printed.")

    class Meta:
        abstract = True

    @property
    def tax(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in TAX_FIELDS}

    def clean(self) -> None:
        if self.tax_treatment != Treatment.STANDARD and self.tax_percent:
            raise ValidationError({"tax_percent": "This must be 0 where no tax is charged."})
        if self.tax_treatment != Treatment.STANDARD and not self.tax_note:
            raise ValidationError({"tax_note": "Say why no tax is charged."})


class ManagersRecord(Tracked):
    view_role = change_role = Role.MANAGER

    class Meta(Tracked.Meta):
        abstract = True


def validate_iban(text: str) -> None:
    if not iban.is_valid(text, check_country=False):
        raise ValidationError("This is not an IBAN: its length or its check digits are wrong.")


class Seller(ManagersRecord, Addressed):
    """What invoices say about the organization, besides its name, address and logo."""

    tax_id = models.CharField("tax number", max_length=50, blank=True)
    payment_details = models.TextField(blank=True, max_length=1000, help_text="The bank account, and the like.")
    terms_days = models.PositiveSmallIntegerField("days to pay", default=30, validators=[MaxValueValidator(3650)])
    number_prefix = models.CharField(
        max_length=10,
        blank=True,
        validators=[RegexValidator(r"^[A-Za-z0-9-]+\Z")],
        help_text="INV- gives INV-2026-0001.",
    )
    iban = models.CharField("IBAN", max_length=50, blank=True, validators=[validate_iban])
    contact = models.CharField(max_length=100, blank=True, help_text="Who answers questions on a bill.")
    phone = models.CharField(max_length=40, blank=True, validators=[RegexValidator(r"(\d.*){3}", "This is no number.")])
    email = models.EmailField("e-mail", blank=True)

    class Meta(ManagersRecord.Meta):
        verbose_name = verbose_name_plural = "billing details"
        constraints = [*Tracked.Meta.constraints, models.UniqueConstraint(fields=["organization"], name="one_seller")]

    def __str__(self) -> str:
        return "Billing details"

    @classmethod
    def current(cls) -> "Seller":
        return cls.objects.get_or_create()[0]


class RateCard(ManagersRecord, Taxed):
    """Prices before tax. A customer's own card takes the default one's place, whole."""

    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, blank=True, related_name="+", help_text="Blank: the default card."
    )
    valid_from = models.DateField()
    valid_to = models.DateField(null=True, blank=True, help_text="Blank: until a later card starts.")
    currency = models.CharField(max_length=3, validators=[validate_currency])
    call_out = price_field(default=Decimal(0), help_text="Once for each site and day.")
    labour_per_hour = price_field(default=Decimal(0))
    travel_per_hour = price_field(default=Decimal(0))
    travel_per_kilometre = price_field(default=Decimal(0))
    per_job = price_field(default=Decimal(0))
    per_plane = price_field(default=Decimal(0))
    minimum_charge = price_field(default=Decimal(0), help_text="For each site and day.")

    class Meta(ManagersRecord.Meta):
        constraints = [
            *Tracked.Meta.constraints,
            models.CheckConstraint(
                condition=models.Q(valid_to=None) | models.Q(valid_to__gte=models.F("valid_from")),
                name="cards_end_after_they_start",
                violation_error_message="valid_to must not be before valid_from.",
            ),
            models.UniqueConstraint(
                fields=["customer", "valid_from"],
                name="one_card_a_day",
                violation_error_message="Another card starts on this day.",
            ),
            models.UniqueConstraint(
                fields=["organization", "valid_from"],
                condition=models.Q(customer=None),
                name="one_default_card_a_day",
                violation_error_message="Another default card starts on this day.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.customer or 'Default'}, from {self.valid_from}"

    @classmethod
    def valid_on(cls, day: date, customer: Customer) -> "RateCard | None":
        """Of several, the one that started last counts."""
        cards = cls.objects.filter(models.Q(valid_to=None) | models.Q(valid_to__gte=day), valid_from__lte=day).order_by(
            "valid_from"
        )
        return cards.filter(customer=customer).last() or cards.filter(customer=None).last()


class MaterialPrice(ManagersRecord):
    rate_card = models.ForeignKey(RateCard, models.CASCADE, related_name="materials")
    name = models.CharField(max_length=100, help_text="As technicians log it.")
    unit = models.CharField(max_length=20, blank=True)
    price = price_field()

    class Meta(ManagersRecord.Meta):
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("rate_card", "material_name_unique", "The card has this material already."),
        ]

    def __str__(self) -> str:
        return self.name
