"""Pages for rate cards, invoices and payments."""

from billing.admin import invoices, rates  # noqa: F401
