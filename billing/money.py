"""The one rounding rule, and amounts as they are printed.

Each line's net is rounded to the currency's minor unit, half away from zero. Tax is worked out once for each rate,
on the sum of those nets, and rounded in the same way. Totals are sums of what is printed.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, localcontext

from babel.numbers import get_currency_precision, is_currency
from django.core.exceptions import ValidationError

MOST_AMOUNT = Decimal(10) ** 11

# ISO 4217 gives these a minor unit that Babel, which follows everyday use, leaves out.
_TWO_PLACES = "AFN ALL COP HUF IDR IRR KPW LAK LBP MGA MMK PKR RSD SLL SOS SYP YER"
_ISO_PLACES = {"IQD": 3, **dict.fromkeys(_TWO_PLACES.split(), 2)}


def places(currency: str) -> int:
    return _ISO_PLACES.get(currency, get_currency_precision(currency))


def validate_currency(code: str) -> None:
    if not is_currency(code) or places(code) > 3:
        raise ValidationError("This is not a currency's code. Codes look like EUR, JPY or KWD.")


def rounded(amount: Decimal, currency: str) -> Decimal:
    """Round to the minor unit.

    >>> [str(rounded(Decimal("2.5005"), code)) for code in ("EUR", "JPY", "KWD")]
    ['2.50', '3', '2.501']
    """
    return amount.quantize(Decimal(1).scaleb(-places(currency)), ROUND_HALF_UP) + 0


def line_net(quantity: Decimal, unit_price: Decimal, discount_percent: Decimal, currency: str) -> Decimal:
    with localcontext(prec=40):
        return rounded(quantity * unit_price * (100 - discount_percent) / 100, currency)


@dataclass(frozen=True)
class TaxGroup:
    treatment: str
    percent: Decimal
    net: Decimal
    tax: Decimal


@dataclass(frozen=True)
class Sums:
    groups: list[TaxGroup]
    net: Decimal
    tax: Decimal

    @property
    def total(self) -> Decimal:
        return self.net + self.tax


def add_up(lines: Iterable[tuple[Decimal, str, Decimal]], currency: str) -> Sums:
    """Each line is its net, its tax treatment and its rate."""
    zero, nets = rounded(Decimal(0), currency), dict[tuple[str, Decimal], Decimal]()
    for net, treatment, percent in lines:
        nets[treatment, percent] = nets.get((treatment, percent), zero) + net
    groups = [
        TaxGroup(treatment, percent, net, rounded(net * percent / 100, currency))
        for (treatment, percent), net in nets.items()
    ]
    return Sums(groups, sum((each.net for each in groups), zero), sum((each.tax for each in groups), zero))


def printed(amount: Decimal, currency: str) -> str:
    """Write an amount with all its digits, and at least the minor unit's. Spaces set the thousands apart.

    >>> printed(Decimal("1234.5000"), "EUR").split(), printed(Decimal("0.125"), "EUR")
    (['1', '234.50'], '0.125')
    """
    digits = max(places(currency), -int(amount.normalize().as_tuple().exponent))
    return f"{amount:,.{digits}f}".replace(",", "\xa0")


def plain(value: Decimal) -> str:
    """Write a quantity or a percentage with no needless zeros."""
    return f"{value.normalize():f}"
