from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models
from pydantic import TypeAdapter
from pydantic import ValidationError as PartError

from accounts.models import Tracked
from accounts.models.organization import validate_time_zone
from accounts.text_index import TextIndex
from assets.models.addresses import Addressed
from assets.models.base import unique_name
from balancing.severity import Limits
from balancing.sheet import parts
from balancing.sheet.fields import Name

_NAME: TypeAdapter[str] = TypeAdapter(Name)


def validate_name(text: str) -> None:
    """A name in the register must be one that a job sheet can carry."""
    try:
        _NAME.validate_python(text)
    except PartError:
        raise ValidationError("Must be one line of text, with no control characters.") from None


class Named(Tracked):
    name = models.CharField(max_length=100, validators=[validate_name])

    class Meta(Tracked.Meta):
        abstract = True
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Customer(Named, Addressed):
    """Whom a service company works for. A maintenance department needs none."""

    class EInvoice(models.TextChoices):
        FACTUR_X = "factur_x", "Factur-X (ZUGFeRD): a PDF with the XML inside"
        XRECHNUNG = "xrechnung", "XRechnung: the XML, with a PDF beside it"

    address = models.TextField(blank=True, max_length=1000)
    email = models.EmailField("e-mail", blank=True)
    tax_id = models.CharField("tax number", max_length=50, blank=True)
    e_invoice = models.CharField("e-invoice", max_length=9, choices=EInvoice, blank=True)
    buyer_reference = models.CharField(
        "buyer's reference", max_length=100, blank=True, help_text="What they route invoices by, such as a Leitweg-ID."
    )
    note = models.TextField(blank=True, max_length=10_000)

    class Meta(Named.Meta):
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("organization", "customer_name_unique", "A customer of this name exists already."),
        ]

    @classmethod
    def customer_sees(cls, customer: UUID) -> models.Q:
        return models.Q(uuid=customer)


class Site(Named):
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="sites")
    address = models.TextField(blank=True, max_length=1000)
    time_zone = models.CharField(
        max_length=64, blank=True, validators=[validate_time_zone], help_text="Blank: the organization's."
    )

    class Meta(Named.Meta):
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("customer", "customer_site_name_unique", "This customer has a site of this name already."),
            unique_name(
                "organization",
                "own_site_name_unique",
                "A site of this name exists already.",
                condition=models.Q(customer=None),
            ),
        ]

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone or self.organization.time_zone)


class MachineType(Named):
    """Machines of one type are sisters: one that was never balanced borrows the others' coefficients."""

    note = models.TextField(blank=True, max_length=10_000)

    class Meta(Named.Meta):
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("organization", "machine_type_name_unique", "A type of this name exists already."),
        ]


class LimitSet(Named):
    """The boundaries of the vibration zones, in broadband RMS velocity."""

    ab_mm_s = models.FloatField("A/B")
    bc_mm_s = models.FloatField("B/C")
    cd_mm_s = models.FloatField("C/D")

    class Meta(Named.Meta):
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("organization", "limit_set_name_unique", "A limit set of this name exists already."),
            models.CheckConstraint(
                condition=models.Q(
                    ab_mm_s__gte=0.001,
                    bc_mm_s__gt=models.F("ab_mm_s"),
                    cd_mm_s__gt=models.F("bc_mm_s"),
                    cd_mm_s__lte=1000,
                ),
                name="limits_rise",
                violation_error_message="The boundaries A/B, B/C and C/D must rise, from 0.001 to 1000 mm/s.",
            ),
        ]

    @classmethod
    def from_limits(cls, limits: Limits) -> "LimitSet":
        first, second, third = limits.boundaries_mm_s
        return cls(name=limits.name, ab_mm_s=first, bc_mm_s=second, cd_mm_s=third)

    @property
    def limits(self) -> Limits:
        return Limits(self.name, (self.ab_mm_s, self.bc_mm_s, self.cd_mm_s))

    def as_part(self) -> parts.Severity:
        return parts.Severity(name=self.name, boundaries_mm_s=list(self.limits.boundaries_mm_s))


class Machine(Tracked):
    site = models.ForeignKey(Site, models.PROTECT, related_name="machines")
    tag = models.CharField(max_length=100, validators=[validate_name], help_text="Its number in the plant.")
    description = models.CharField(max_length=200, blank=True)
    type = models.ForeignKey(
        MachineType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="machines",
        help_text="Machines of one type lend each other coefficients. "
        "Give it only to machines built and mounted alike.",
    )
    limit_set = models.ForeignKey(
        LimitSet,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="machines",
        verbose_name="vibration limits",
        help_text="Blank: ISO 20816-3 group 2, rigid, shown as assumed.",
    )
    external_id = models.CharField(
        max_length=100,
        blank=True,
        validators=[validate_name],
        help_text="Its number in another system, such as SAP or Maximo. A later import finds it by this.",
    )
    location = models.CharField("functional location", max_length=100, blank=True, validators=[validate_name])
    in_service = models.BooleanField(default=True)
    note = models.TextField(blank=True, max_length=10_000)

    class Meta(Tracked.Meta):
        ordering = ["tag"]
        indexes = [TextIndex(fields=["tag", "description", "external_id", "location"], name="words_of_machines")]
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("site", "machine_tag_unique", "This site has a machine with this tag already.", "tag"),
        ]

    def __str__(self) -> str:
        return self.tag

    @classmethod
    def customer_sees(cls, customer: UUID) -> models.Q:
        return models.Q(site__customer__uuid=customer)

    def as_part(self) -> parts.Machine:
        names: dict[str, Any] = {"type": self.type, "customer": self.site.customer}
        return parts.Machine(tag=self.tag, site=self.site.name, **{key: row.name for key, row in names.items() if row})
