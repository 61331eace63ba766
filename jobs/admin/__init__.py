"""Pages for jobs, runs, corrections and coefficient sets."""

from jobs.admin import coefficients, inspections, jobs, ledgers, logs, runs  # noqa: F401
