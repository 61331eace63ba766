"""A job names the routine reading that it started from by its id, so that jobs need not know the fleet's tables."""

from typing import Any

from django.db import migrations, models
from django.db.models import OuterRef, Subquery

JOBS = ("job", "historicaljob")


def note_ids(apps: Any, schema_editor: Any) -> None:
    readings = apps.get_model("jobs", "RoutineReading")._base_manager.filter(pk=OuterRef("reading"))
    for name in JOBS:
        jobs = apps.get_model("jobs", name)._base_manager.filter(reading__isnull=False)
        jobs.update(from_reading=Subquery(readings.values("uuid")))


def link_again(apps: Any, schema_editor: Any) -> None:
    readings = apps.get_model("jobs", "RoutineReading")._base_manager.filter(
        uuid=OuterRef("from_reading"), organization=OuterRef("organization")
    )
    for name in JOBS:
        jobs = apps.get_model("jobs", name)._base_manager.filter(from_reading__isnull=False)
        jobs.update(reading=Subquery(readings.values("pk")))


class Migration(migrations.Migration):
    dependencies = [("jobs", "0006_names_that_fit")]

    operations = [
        *(migrations.AddField(name, "from_reading", models.UUIDField(editable=False, null=True)) for name in JOBS),
        migrations.RunPython(note_ids, link_again),
        *(migrations.RemoveField(name, "reading") for name in JOBS),
    ]
