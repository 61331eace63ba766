"""The admin's base classes, and its pages for people and tokens."""

from accounts.admin import audit, people  # noqa: F401
