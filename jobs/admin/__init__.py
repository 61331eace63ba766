"""Pages for jobs, runs, corrections and coefficient sets."""

from jobs.admin import coefficients, fleet, inspections, jobs, logs, machines, runs  # noqa: F401
