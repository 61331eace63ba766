from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from accounts.models import Owned, Record
from accounts.models.audit import Audited
from accounts.roles import Role
from assets.models import Setup
from assets.models.machines import validate_name


class Monitor(Audited, Record):
    """Where a plant's own monitor is read. It has no history, which would keep its secrets."""

    view_role, change_role = Role.ENGINEER, Role.MANAGER
    audit_name, audited = "monitor", ("name", "url", "enabled", "username", "interval_seconds", "silent_minutes")
    audited_secrets = ("mapping", "password", "certificate", "client_certificate", "client_key")  # or too long to show

    name = models.CharField(max_length=80, validators=[validate_name])
    url = models.CharField("URL", max_length=1000)
    enabled = models.BooleanField(default=True)
    mapping = models.JSONField(null=True, blank=True)
    setup = models.ForeignKey(Setup, models.PROTECT, null=True, related_name="+", editable=False)
    interval_seconds = models.PositiveIntegerField(
        "interval (seconds)",
        default=60,
        validators=[MinValueValidator(1), MaxValueValidator(86_400)],
        help_text="Values are averaged into one reading for each.",
    )
    silent_minutes = models.PositiveIntegerField(
        "silent after (minutes)",
        default=15,
        validators=[MinValueValidator(1), MaxValueValidator(100_000)],
        help_text="With nothing usable for so long, an alert goes out.",
    )
    username = models.CharField(max_length=200, blank=True)
    password = models.CharField(max_length=1000, blank=True)
    certificate = models.TextField(
        "trusted certificate",
        max_length=50_000,
        blank=True,
        help_text="PEM: your own authority's for TLS, or the server's own for OPC UA.",
    )
    client_certificate = models.TextField(max_length=50_000, blank=True, help_text="PEM, if the server asks for one.")
    client_key = models.TextField(max_length=50_000, blank=True, help_text="PEM, with no passphrase.")
    changed_at = models.DateTimeField(default=timezone.now, editable=False)

    password_given = False  # with the change that is being stored

    class Meta(Record.Meta):
        pass

    def __str__(self) -> str:
        return self.name


class MonitorState(Owned):
    """What the collector last saw of a monitor."""

    monitor = models.OneToOneField(Monitor, models.CASCADE, related_name="state")
    link = models.TextField(default="connecting")  # then connected, or why it is not
    heard_at = models.DateTimeField(null=True)  # when it last gave something usable
    stored_at = models.DateTimeField(null=True)  # the time of its last reading
    latest = models.JSONField(null=True)  # that reading
    sampled_at = models.DateTimeField(null=True)
    running_since = models.DateTimeField(null=True)
    counts = models.JSONField(default=dict)  # of readings stored, and of what was left out, by cause
    last_fault = models.TextField(blank=True)
    last_fault_at = models.DateTimeField(null=True)
    told_silent_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"State of {self.monitor}"


class CollectorLease(Owned):
    """Which process reads an organization's monitors. Others stand by."""

    holder = models.UUIDField(null=True)
    until = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization"], name="one_collector_for_each_organization")]

    def __str__(self) -> str:
        return f"Collector {self.holder}"
