"""Apart from the new columns, since PostgreSQL cannot change a table in a transaction that has written to it."""

from collections import defaultdict
from typing import Any

from django.db import migrations


def note_sites_and_customers(apps: Any, schema_editor: Any) -> None:
    """A job's sheet names its site and customer as they were. Where those names are gone, today's stand."""
    jobs = apps.get_model("jobs", "Job")._base_manager
    sites = {
        (organization, name, customer): (pk, payer)
        for organization, name, customer, pk, payer in apps.get_model("assets", "Site")._base_manager.values_list(
            "organization", "name", "customer__name", "pk", "customer"
        )
    }
    groups = defaultdict(list)
    found = jobs.exclude(machine=None).values_list(
        "pk", "organization", "header__machine", "machine__site", "machine__site__customer"
    )
    for pk, organization, then, *now in found.iterator():
        groups[sites.get((organization, then["site"], then.get("customer")), tuple(now))].append(pk)
    for (site, payer), ids in groups.items():
        for start in range(0, len(ids), 900):
            jobs.filter(pk__in=ids[start : start + 900]).update(site=site, payer=payer)


class Migration(migrations.Migration):
    dependencies = [("jobs", "0015_whose_work")]

    operations = [migrations.RunPython(note_sites_and_customers, migrations.RunPython.noop)]
