"""Notes the speed of each job whose result spoke of a resonance, so that no coefficients are carried across it."""

from typing import Any

from django.db import migrations
from django.db.models import F, Q

CODES = ("near_resonance", "resonance_suspected")


def note_resonances(apps: Any, schema_editor: Any) -> None:
    jobs, runs, corrections = (apps.get_model("jobs", name)._base_manager for name in ("Job", "Run", "Correction"))
    named = Q(*(Q(result__findings__icontains=code) for code in CODES), _connector=Q.OR)
    latest = corrections.filter(named, revision=F("job__revision"))
    for job, header, result in list(latest.values_list("job", "job__header", "result")):
        if any(finding["code"] in CODES for finding in result["findings"]):
            first = runs.filter(job=job, void="", rpm__isnull=False).order_by("pk").first()
            rpm = first.rpm if first else (header.get("rotor") or {}).get("service_rpm")
            jobs.filter(pk=job).update(resonance_rpm=rpm)


class Migration(migrations.Migration):
    dependencies = [("jobs", "0008_common_factor")]

    operations = [migrations.RunPython(note_resonances, migrations.RunPython.noop)]
