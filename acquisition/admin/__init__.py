"""Pages for instruments, monitors and recordings."""

from acquisition.admin import instruments, monitors, recordings  # noqa: F401
