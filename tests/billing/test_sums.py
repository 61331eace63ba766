"""The rule is worked again here in whole fractions, with no decimals."""

from decimal import Decimal
from fractions import Fraction
from math import floor

from hypothesis import given
from hypothesis import strategies as st

from billing.money import add_up, line_net, printed

MINOR_UNITS = {"EUR": 100, "JPY": 1, "KWD": 1000}

lines = st.lists(
    st.tuples(
        st.decimals(-999_999, 999_999, places=3),
        st.decimals(-(10**6), 10**6, places=4),
        st.decimals(0, 100, places=3),
        st.sampled_from([Decimal(0), Decimal(7), Decimal("8.875"), Decimal(19)]),
    ),
    max_size=12,
)


def half_away(value, unit):
    return (1 if value >= 0 else -1) * Fraction(floor(abs(value) * unit + Fraction(1, 2)), unit)


def summed(entries, currency):
    nets = [line_net(quantity, price, discount, currency) for quantity, price, discount, _ in entries]
    return nets, add_up([(net, "standard", entry[3]) for net, entry in zip(nets, entries, strict=True)], currency)


@given(lines, st.sampled_from(list(MINOR_UNITS)))
def test_the_rounding_rule(entries, currency):
    unit, (nets, sums) = MINOR_UNITS[currency], summed(entries, currency)
    expected = [
        half_away(Fraction(quantity) * Fraction(price) * (1 - Fraction(discount) / 100), unit)
        for quantity, price, discount, _ in entries
    ]
    assert nets == expected
    by_rate = {
        rate: sum(net for net, entry in zip(expected, entries, strict=True) if entry[3] == rate) for *_, rate in entries
    }
    assert sums.total == sum(net + half_away(net * Fraction(rate) / 100, unit) for rate, net in by_rate.items())


@given(lines, st.sampled_from(list(MINOR_UNITS)))
def test_printed_lines_add_up_to_the_printed_total_and_a_credit_is_its_exact_opposite(entries, currency):
    def read(amount):
        return Fraction("".join(printed(amount, currency).split()))

    nets, sums = summed(entries, currency)
    assert sum(map(read, nets)) + sum(read(group.tax) for group in sums.groups) == read(sums.total)
    assert summed([(-quantity, *rest) for quantity, *rest in entries], currency)[1].total == -sums.total


def test_halves_go_away_from_zero():
    assert [str(line_net(Decimal(sign), Decimal("0.125"), Decimal(0), "EUR")) for sign in (1, -1)] == ["0.13", "-0.13"]
