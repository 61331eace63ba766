"""Tells the packages above of what no model's own signal shows."""

from django.dispatch import Signal

# machines: those whose own record or parts were saved in bulk. changed: those of them whose own record was changed
saved_in_bulk = Signal()
