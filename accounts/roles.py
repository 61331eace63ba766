"""The four roles. Each may do all that the one before it may."""

from django.db import models


class Role(models.TextChoices):
    VIEWER = "viewer"  # reads
    TECHNICIAN = "technician"  # records jobs
    ENGINEER = "engineer"  # edits the register, voids runs
    MANAGER = "manager"  # handles people and billing


_RANKS = Role.values


def reaches(role: str, needed: str) -> bool:
    return _RANKS.index(role) >= _RANKS.index(needed)
