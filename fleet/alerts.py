"""E-mails those who asked when a machine enters zone C or D, once for each crossing."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from accounts.errors import invalid
from accounts.links import public_address
from accounts.mailing import send_mail
from accounts.models import User
from assets.models import Machine, Site
from balancing.severity import ZONES, Limits
from documents.quantities import measure_of
from fleet.models import Alert, Subscription
from jobs.background.attempts import next_sweep
from jobs.background.queue import enqueue
from jobs.events import announce_machine

BACK_BELOW = 0.9  # of a boundary: only then has a machine left the zone, so that hovering on it is one crossing
OLD_NEWS = timedelta(days=7)


def subscribe(user: User, site: Site | None) -> Subscription:
    if not user.email:
        raise invalid("", "Add your e-mail address under My settings first.")
    return Subscription.objects.get_or_create(user=user, site=site)[0]


def subscribers(site_id: int | None) -> QuerySet[User]:
    wanted = Q(subscriptions__site=site_id) | Q(subscriptions__site=None)
    return User.objects.filter(wanted, subscriptions__isnull=False, is_active=True).exclude(email="").distinct()


def tell_of_crossings(machine: Machine, limits: Limits, told: str, readings: Iterable[tuple[datetime, float]]) -> str:
    """Go through new readings in order. Return the worst zone that has then been told of, and not left."""
    for at, velocity in readings:
        zone = limits.zone(velocity)
        if zone >= "C" and zone > told and at > timezone.now() - OLD_NEWS:
            announce_machine("zone.entered", machine, zone=zone, velocity_mm_s=velocity, measured_at=at)
            for user in subscribers(machine.site_id):
                defaults = {"velocity_mm_s": velocity, "due_at": next_sweep()}
                alert, _ = Alert.objects.get_or_create(
                    machine=machine, user=user, zone=zone, measured_at=at, defaults=defaults
                )
                enqueue("fleet.send_alert", alert.pk)
        told = max(zone, min(told, limits.zone(velocity / BACK_BELOW)))
    return told if told >= "C" else ""


def send(alert: Alert) -> None:
    machine, measure = alert.machine, measure_of("mm_s", alert.user.units)[1]
    assert measure is not None
    meaning = next(words for zone, words in ZONES.items() if zone == alert.zone)
    lines = [
        f"{machine.tag} at {machine.site.name} read {measure.show(alert.velocity_mm_s)} RMS on "
        f"{alert.measured_at.astimezone(machine.site.zone):%Y-%m-%d %H:%M %Z}. That is zone {alert.zone}: {meaning}.",
        public_address(reverse("admin:assets_machine_change", args=[machine.pk])),
        "You get this because you subscribed under Alerts in balsvc.",
    ]
    send_mail(alert.user.email, f"{machine.tag} entered vibration zone {alert.zone}", "\n\n".join(filter(None, lines)))
    Alert.objects.filter(pk=alert.pk).update(status="sent", error="")
