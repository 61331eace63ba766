"""Pages for machines, rounds, routine readings and alerts."""

from fleet.admin import alerts, machines, rounds, routine_readings  # noqa: F401
