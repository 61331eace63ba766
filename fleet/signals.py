"""Tells the packages above of what no model's own signal shows."""

from django.dispatch import Signal

plan_changed = Signal()  # machine: the reason to inspect it before balancing
