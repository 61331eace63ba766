"""Pages for jobs, runs, corrections and coefficient sets."""

from jobs.admin import coefficients, fleet, inspections, jobs, ledgers, logs, machines, runs  # noqa: F401
