"""Tells the packages above of what no model's own signal shows."""

from django.dispatch import Signal

job_opening = Signal()  # machine. A receiver may answer with a reason to inspect it before it is balanced
job_changed = Signal()  # job: its runs or its result
machine_measured = Signal()  # job: it has the machine as found, or as left
coefficients_changed = Signal()  # sets: a queryset of those that came into use, or went out of it
happened = Signal()  # event, and describe: a function that returns its data. See jobs.events
trend_wanted = Signal()  # job. A receiver may answer with a plot of its machine's vibration up to then
