"""Apart from the new columns, since PostgreSQL cannot change a table in a transaction that has written to it."""

from typing import Any

from django.db import migrations


def note_what_was_billed(apps: Any, schema_editor: Any) -> None:
    """An invoice took the work that had been logged when it was drafted."""
    invoices, lines, billed_jobs, billed_work = (
        apps.get_model("billing", name) for name in ("Invoice", "Line", "BilledJob", "BilledWork")
    )
    invoices._base_manager.filter(credit_notes__isnull=False).update(taken_back=True)
    lines._base_manager.exclude(tops_up_to=None).update(kind="minimum")
    for draft in invoices._base_manager.filter(number=""):
        discount = draft.lines.exclude(visit="").values_list("discount_percent", flat=True).first()
        invoices._base_manager.filter(pk=draft.pk).update(discount_percent=discount or 0)
    entries = apps.get_model("jobs", "WorkEntry")._base_manager
    for billed in billed_jobs._base_manager.select_related("invoice"):
        taken = entries.filter(job=billed.job_id, recorded_at__lte=billed.drafted_at)
        billed_work._base_manager.bulk_create(
            billed_work(organization_id=billed.organization_id, billed=billed, entry=entry) for entry in taken
        )
        if not billed.freed:
            jobs = apps.get_model("jobs", "Job")._base_manager
            jobs.filter(pk=billed.job_id).update(payer=billed.invoice.customer_id)


class Migration(migrations.Migration):
    dependencies = [("billing", "0003_what_is_billed"), ("jobs", "0016_note_whose_work")]

    operations = [migrations.RunPython(note_what_was_billed, migrations.RunPython.noop)]
