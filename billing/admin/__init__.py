"""Pages for rate cards, invoices and payments."""

from billing.admin import invoices, quotes, rates  # noqa: F401
