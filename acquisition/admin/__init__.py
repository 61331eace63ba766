"""Pages for instruments, recordings and imports."""

from acquisition.admin import imports, instruments, recordings  # noqa: F401
