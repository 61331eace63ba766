"""Pages for machines, rounds, routine readings, planned stops and alerts."""

from fleet.admin import alerts, machines, rounds, routine_readings, stops  # noqa: F401
