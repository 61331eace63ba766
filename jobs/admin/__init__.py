"""Pages for jobs, runs, corrections and coefficient sets."""

from jobs.admin import coefficients, inspections, jobs, runs  # noqa: F401
