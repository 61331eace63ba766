from collections.abc import Iterable
from typing import TYPE_CHECKING, get_args
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db import models
from django.utils import timezone

from accounts.models import Tracked, User
from accounts.roles import Role
from accounts.text_index import TextIndex
from assets.models import Customer, Machine, Rotor, Setup, Site, Tooling
from balancing.result import Status as Verdict
from balancing.sheet import parts
from balancing.sheet.order import true_order
from balancing.sheet.reading import read_part

if TYPE_CHECKING:
    from jobs.models.runs import Run

SHOP = "Shop"


class Job(Tracked):
    """One visit to one rotor. A shop job has no machine and no setup: its rotor is out, on a stand."""

    class Status(models.TextChoices):
        OPEN = "open"
        CLOSED = "closed"

    class Outcome(models.TextChoices):
        BALANCED = "balanced"
        ABANDONED = "abandoned"
        NOT_UNBALANCE = "not_unbalance", "Not unbalance"

    change_role = Role.TECHNICIAN

    machine = models.ForeignKey(Machine, models.PROTECT, null=True, related_name="jobs", editable=False)
    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="jobs", editable=False)
    setup = models.ForeignKey(Setup, models.PROTECT, null=True, related_name="jobs", editable=False)
    tooling = models.ForeignKey(Tooling, models.PROTECT, null=True, related_name="jobs", editable=False)
    # Where it was done, and for whom. Both stay when the machine moves.
    site = models.ForeignKey(Site, models.SET_NULL, null=True, related_name="+", editable=False)
    payer = models.ForeignKey(Customer, models.SET_NULL, null=True, related_name="+", editable=False)
    not_billable = models.CharField("not billable because", max_length=200, blank=True, editable=False)
    # The id of a reading from between jobs that serves as its as-found run, which then took no start.
    from_reading = models.UUIDField(null=True, editable=False)
    restarts = models.PositiveSmallIntegerField(default=0, editable=False)  # check runs that took no start either
    fitted = models.JSONField(default=list, editable=False)  # weights that are on the rotor, and await the restart
    # The sheet less its runs: the job's own copy, so that editing the register does not rewrite the past.
    header = models.JSONField(editable=False)
    fingerprint = models.CharField(max_length=64, editable=False)  # of the sheet that opened it

    work_order = models.CharField(max_length=100, blank=True)
    assignee = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="jobs")
    due_date = models.DateField(null=True, blank=True)
    note = models.TextField(blank=True, max_length=10_000, help_text="Internal: no report prints it.")
    customer_note = models.TextField(blank=True, max_length=10_000, help_text="The report prints it.")

    status = models.CharField(max_length=6, choices=Status, default=Status.OPEN, editable=False)
    outcome = models.CharField(max_length=16, choices=Outcome, blank=True, editable=False)
    weights_left_on = models.JSONField(null=True, editable=False)
    opened_at = models.DateTimeField(default=timezone.now, editable=False)
    opened_by = models.CharField(max_length=200, editable=False)
    closed_at = models.DateTimeField(null=True, editable=False)
    closed_by = models.CharField(max_length=200, blank=True, editable=False)
    # Its place in the rotor's history: when it was first closed. Reopening does not move it.
    finished_at = models.DateTimeField(null=True, editable=False)

    # Counts the changes that call for a new correction.
    revision = models.PositiveIntegerField(default=0, editable=False)
    awaited = models.JSONField(default=list, editable=False)  # the ids of runs whose recordings are being read
    notices = models.JSONField(default=list, editable=False)  # findings that belong to no run
    # Copied from the latest correction, for lists and filters.
    starts = models.PositiveIntegerField(default=0, editable=False)
    next_action = models.CharField("next", max_length=8, blank=True, editable=False)
    verdict = models.CharField(
        max_length=10, choices=[(each, each.capitalize()) for each in get_args(Verdict)], blank=True, editable=False
    )
    one_shot = models.BooleanField(default=False, editable=False)  # it needed no trial run to get its weights
    first_time_right = models.BooleanField("needed no trim", default=False, editable=False)
    resonance_rpm = models.FloatField(null=True, editable=False)  # its speed, if a resonance seems to be near

    class Meta(Tracked.Meta):
        indexes = [
            models.Index(fields=["organization", "-id"]),
            models.Index(fields=["organization", "status", "-id"]),
            models.Index(fields=["organization", "outcome", "-finished_at"]),
            models.Index(
                fields=["rotor", "-id"], condition=models.Q(resonance_rpm__isnull=False), name="jobs_near_resonance"
            ),
            TextIndex(fields=["work_order", "note"], name="words_of_jobs"),
        ]
        constraints = [
            *Tracked.Meta.constraints,
            models.CheckConstraint(
                condition=models.Q(status="open", outcome="", closed_at=None)
                | models.Q(status="closed", closed_at__isnull=False, finished_at__isnull=False) & ~models.Q(outcome=""),
                name="closed_jobs_have_an_outcome",
            ),
            models.CheckConstraint(
                condition=models.Q(machine=None, setup=None) | models.Q(machine__isnull=False, setup__isnull=False),
                name="shop_jobs_have_no_setup",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.subject}, job {self.short_id}"

    @property
    def subject(self) -> str:
        """What it was called when the job was opened: the machine's tag, or a loose rotor's serial number."""
        return str(self.header["machine"]["tag"] if "machine" in self.header else self.header["rotor"]["serial_number"])

    @property
    def tag_now(self) -> str:
        return self.machine.tag if self.machine else self.subject

    @property
    def where(self) -> str:
        return self.machine.site.name if self.machine else SHOP

    @property
    def zone(self) -> ZoneInfo:
        return self.machine.site.zone if self.machine else self.organization.zone

    @property
    def customer(self) -> Customer | None:
        """A job that was opened with none takes the one that its site or its rotor is given later."""
        if self.payer or self.machine_id:
            return self.payer or (self.site and self.site.customer) or None
        return self.rotor.owner

    @staticmethod
    def customer_in_a_query() -> models.Case:
        return models.Case(
            models.When(payer__isnull=False, then="payer"),
            models.When(machine__isnull=False, then="site__customer"),
            models.When(rotor__machine__isnull=False, then="rotor__machine__site__customer"),
            default="rotor__customer",
        )

    @classmethod
    def customer_sees(cls, customer: UUID) -> models.Q:
        theirs: models.Lookup = models.lookups.In(
            cls.customer_in_a_query(), Customer.objects.for_customer().values("pk").query
        )
        return models.Q(theirs, status=cls.Status.CLOSED)

    @property
    def free_starts(self) -> int:
        """How many of its runs were taken while the machine ran anyway."""
        return (self.from_reading is not None) + self.restarts

    @property
    def short_id(self) -> str:
        return str(self.uuid)[:8]

    @property
    def is_open(self) -> bool:
        return self.status == self.Status.OPEN

    def lock(self) -> None:
        """Wait for the job's other writers, and take up what they stored."""
        self.refresh_from_db(from_queryset=Job.objects.select_for_update(no_key=True))

    def save_quietly(self, *fields: str) -> None:
        """Store bookkeeping, which is no change for the job's history."""
        Job.objects.filter(pk=self.pk).update(**{name: getattr(self, name) for name in fields})

    def ordered_runs(self) -> list["Run"]:
        from jobs.models.runs import whole_runs  # which needs this module

        return self.in_true_order(whole_runs(self))

    @staticmethod
    def in_true_order(stored: Iterable["Run"]) -> list["Run"]:
        runs = sorted(stored, key=lambda run: (run.arrival, run.pk))
        return [runs[index] for index in true_order([run.as_part for run in runs])]

    def sheet(self, runs: list["Run"] | None = None) -> parts.Sheet:
        """Return the job as a sheet. Runs come in their true order, unless others are passed."""
        own = {"id": self.uuid, "note": self.note, "work_order": self.work_order}
        listed = [run.as_part for run in (self.ordered_runs() if runs is None else runs)]
        return read_part(parts.Sheet, self.header).model_copy(update={**own, "runs": listed})

    def on_the_rotor(self, sheet: parts.Sheet) -> list[parts.Weight]:
        """Return the weights of an open job: its last run's, or those that have been fitted for the next."""
        awaiting = sum(not run.void for run in sheet.runs) == 1
        return [parts.Weight(**each) for each in self.fitted] if self.fitted and awaiting else sheet.last_weights

    def left_on(self) -> list[parts.Weight]:
        return [parts.Weight(**weight) for weight in self.weights_left_on or []]
