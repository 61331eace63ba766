"""The four roles. Each may do all that the one before it may."""

from django.db import models


class Role(models.TextChoices):
    VIEWER = "viewer"  # reads
    TECHNICIAN = "technician"  # records jobs
    ENGINEER = "engineer"  # edits the register, voids runs
    MANAGER = "manager"  # handles people and billing


def reaches(role: str, needed: str) -> bool:
    return Role.values.index(role) >= Role.values.index(needed)
