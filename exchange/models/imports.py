import hashlib
import json

from django.core.cache import cache
from django.db import models

from accounts.models.base import Owned, unique_id
from accounts.roles import Role
from documents.tables.columns import Mapping
from documents.tables.headings import folded
from jobs.models.owed_work import Work


class Import(Work):
    """A file that is previewed first, and then stored whole or not at all."""

    class Status(models.TextChoices):
        PENDING = "pending"
        PREVIEWED = "previewed"
        STORED = "stored"
        FAILED = "failed"

    view_role = Role.ENGINEER
    later_fields = (*Work.later_fields, "confirmed", "report", "options")
    task, work_name = "exchange.run_import", "imports"
    leases = 20

    kind = models.CharField(max_length=10)
    name = models.CharField("file", max_length=150)
    stored = models.CharField(max_length=150)
    options = models.JSONField(default=dict)
    status = models.CharField(max_length=9, choices=Status, default=Status.PENDING)
    confirmed = models.BooleanField(default=False)
    report = models.JSONField(null=True)
    uploaded_at = models.DateTimeField(auto_now_add=True)
    uploaded_by = models.CharField(max_length=200)

    class Meta(Work.Meta):
        db_table = "acquisition_import"  # as it was released
        constraints = [unique_id("acquisition_import_id")]

    def __str__(self) -> str:
        return f"Import of {self.name}"

    @property
    def may_be_mapped(self) -> bool:
        return self.status in (self.Status.PREVIEWED, self.Status.FAILED)

    # Outside the database, since the work's own transaction shows nothing until it ends.
    @property
    def progress(self) -> float:
        return float(cache.get(f"import:{self.uuid}:{self.confirmed}", 0)) if self.status == self.Status.PENDING else 1

    def note_progress(self, share: float) -> None:
        cache.set(f"import:{self.uuid}:{self.confirmed}", share, 3600)


class SavedMapping(Owned):
    """The mapping with which a table of these headings was last stored."""

    view_role = Role.ENGINEER

    kind = models.CharField(max_length=10)
    digest = models.CharField(max_length=64)  # of the headings, in any order and letter case
    mapping = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "kind", "digest"], name="saved_mapping_unique")]

    def __str__(self) -> str:
        return f"Mapping for {self.kind}"

    @staticmethod
    def _digest(headings: list[str]) -> str:
        return hashlib.sha256(json.dumps(sorted(map(folded, headings))).encode()).hexdigest()

    @classmethod
    def find(cls, kind: str, headings: list[str]) -> Mapping | None:
        saved = cls.objects.filter(kind=kind, digest=cls._digest(headings)).first() if headings else None
        return Mapping(**saved.mapping) if saved and saved.mapping else None

    @classmethod
    def keep(cls, kind: str, headings: list[str], mapping: Mapping) -> None:
        if headings:
            cls.objects.update_or_create(
                kind=kind, digest=cls._digest(headings), defaults={"mapping": mapping.to_json()}
            )
