"""Gives each new organization its own copy of the standard grades and vibration limits, to use and to edit."""

from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from accounts.bulk import insert_all
from accounts.models import Organization
from accounts.scoping import Actor, acting_as
from assets.models import BalanceGrade, LimitSet
from balancing.severity import ISO_LIMITS, SPINDLE_LIMITS
from balancing.tolerance import GRADES


@receiver(post_save, sender=Organization)
def _provide(instance: Organization, created: bool, raw: bool, **_: Any) -> None:
    if not created or raw:
        return
    grades = [BalanceGrade(value=value, typical_use=use) for value, use in GRADES.items()]
    limit_sets = [LimitSet.from_limits(limits) for limits in (*ISO_LIMITS.values(), SPINDLE_LIMITS)]
    for record in (*grades, *limit_sets):
        record.organization = instance
    with acting_as(Actor(instance.pk)):
        insert_all(BalanceGrade, grades)
        insert_all(LimitSet, limit_sets)
