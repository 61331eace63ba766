"""Pages for instruments and recordings."""

from acquisition.admin import instruments, recordings  # noqa: F401
