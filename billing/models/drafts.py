"""What invoices and quotes share: lines with prices, and that nothing changes once they are issued."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, ClassVar, Self

from django.core.exceptions import ValidationError
from django.db import models, transaction

from accounts.columns import HeldQuerySet
from accounts.models import Record
from accounts.models.base import KeptError
from accounts.roles import Role
from accounts.scoping import ScopedManager
from billing import money
from billing.models.rates import TAX_FIELDS, Taxed, percent_field

PRICED_FIELDS = ["description", "quantity", "unit", "unit_price", "discount_percent", *TAX_FIELDS]


class _OneByOne(HeldQuerySet[Any]):
    """Bulk changes would go round the check that it is still a draft."""

    def update(self, **values: Any) -> int:
        if not values.keys() <= set(self.model.later_fields):
            raise KeptError(f"{self.model._meta.verbose_name_plural} are changed one by one")
        return super().update(**values)

    @transaction.atomic
    def delete(self) -> Any:
        return sum(row.delete()[0] for row in self), {}


class _OneByOneManager(ScopedManager[Any]):
    _queryset_class = _OneByOne


class Draftable(Record):
    """An invoice, a quote or a part of one. It is written only while that is a draft, and under its lock."""

    view_role = change_role = Role.MANAGER
    later_fields: ClassVar[tuple[str, ...]] = ()

    objects: ClassVar[ScopedManager[Self]] = _OneByOneManager()
    unscoped: ClassVar[models.Manager[Self]] = models.Manager.from_queryset(_OneByOne)()

    class Meta(Record.Meta):
        abstract = True

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        self._hold_draft()
        super().save(*args, **kwargs)

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> Any:
        self._hold_draft()
        return super().delete(*args, **kwargs)

    def _hold_draft(self) -> None:
        raise NotImplementedError


def is_issued(model: type[Draftable], pk: int | None) -> bool:
    """Its row stays locked until the transaction ends."""
    held: Any = model.unscoped.select_for_update(no_key=True).filter(pk=pk or 0)
    return any(held.values_list("number", flat=True))


class Priced(Draftable, Taxed):
    description = models.CharField(max_length=300)
    quantity = models.DecimalField(max_digits=15, decimal_places=3, default=Decimal(1))
    unit = models.CharField(max_length=20, blank=True)
    unit_price = models.DecimalField(
        max_digits=13,
        decimal_places=4,
        null=True,
        blank=True,
        help_text="Negative for a rebate. Needed before issuing.",
    )
    discount_percent = percent_field("discount %")
    # On the line that brings its visit up to the minimum charge. Its price follows the visit's other lines.
    tops_up_to = models.DecimalField(max_digits=15, decimal_places=3, editable=False, null=True)

    class Meta(Record.Meta):
        abstract = True

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.tops_up_to is not None and (visit := self.of_its_visit()) is not None:
            self._hold_draft()
            gross = sum(each.undiscounted(self.currency) for each in visit.filter(tops_up_to=None))
            self.unit_price = max(money.rounded(self.tops_up_to, self.currency) - gross, Decimal(0))
        super().save(*args, **kwargs)
        self._top_up()

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> Any:
        deleted = super().delete(*args, **kwargs)
        self._top_up()
        return deleted

    def clean(self) -> None:
        super().clean()
        if self.tops_up_to is not None and not type(self).objects.filter(pk=self.pk, unit_price=self.unit_price):
            advice = "For another amount, delete this line and add one."
            raise ValidationError({"unit_price": f"This follows the other lines. {advice}"})

    @property
    def currency(self) -> str:
        raise NotImplementedError

    def of_its_visit(self) -> models.QuerySet[Any] | None:
        """Return the lines that were drafted together with it, or None if it was added by hand."""
        raise NotImplementedError

    def _top_up(self) -> None:
        visit = self.of_its_visit() if self.tops_up_to is None else None
        if visit is not None and (line := visit.exclude(tops_up_to=None).first()):
            line.save()

    @property
    def net(self) -> Decimal:
        return self.net_in(self.currency)

    def undiscounted(self, currency: str) -> Decimal:
        return money.line_net(self.quantity, self.unit_price or Decimal(0), Decimal(0), currency)

    def net_in(self, currency: str) -> Decimal:
        return money.line_net(self.quantity, self.unit_price or Decimal(0), self.discount_percent, currency)


def sums_of(lines: Iterable[Priced], currency: str) -> money.Sums:
    return money.add_up(((each.net_in(currency), each.tax_treatment, each.tax_percent) for each in lines), currency)
