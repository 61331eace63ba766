"""The calculators. Each is declared once, and gets its API route and its page from that."""

from calculators import runout, shop, tolerances, weights

GROUPS = {
    "Tolerance and advice": tolerances.CALCULATORS,
    "Placing weights": weights.CALCULATORS,
    "Shop work": shop.CALCULATORS,
    "Runout and spindles": runout.CALCULATORS,
}
CALCULATORS = [calculator for group in GROUPS.values() for calculator in group]
