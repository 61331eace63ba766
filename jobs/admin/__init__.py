"""Pages for jobs, runs, tooling, corrections and coefficient sets."""

from jobs.admin import coefficients, inspections, jobs, ledgers, logs, runs, tooling  # noqa: F401
