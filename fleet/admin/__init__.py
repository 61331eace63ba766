"""Pages for machines, routine readings and alerts."""

from fleet.admin import alerts, machines, routine_readings  # noqa: F401
