"""Tells other apps of changes that no model's own signal shows."""

from django.dispatch import Signal

job_changed = Signal()  # job: its runs or its result
coefficients_changed = Signal()  # sets: a queryset of those that came into use, or went out of it
plan_changed = Signal()  # machine: the reason to inspect it before balancing
