"""Pages for jobs, runs, corrections and coefficient sets."""

from jobs.admin import coefficients, jobs, runs  # noqa: F401
