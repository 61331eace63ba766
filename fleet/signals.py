"""Tells the packages above of what no model's own signal shows."""

from django.dispatch import Signal

plan_changed = Signal()  # machine: the reason to inspect it before balancing
round_changed = Signal()  # round: its stops, or when one was visited
readings_changed = Signal()  # machines: the numbers of those whose routine readings were added to, or voided
