"""0.1.0 measured a name before it normalised it, so SQLite may hold one that is longer than its column.

The letters that normalising split are put together again. The name reads the same, and is found by the same input.
"""

from typing import Any

from django.db import migrations, models
from django.db.models.functions import Length

from balancing.text import normalized


def shorten(apps: Any, schema_editor: Any) -> None:
    for model in apps.get_models():
        if model._meta.app_label not in ("accounts", "acquisition", "assets", "billing", "jobs"):
            continue
        rows: models.QuerySet[Any] = models.QuerySet(model)
        for field in model._meta.concrete_fields:
            if isinstance(field, models.CharField) and field.max_length:
                too_long = rows.alias(characters=Length(field.name)).filter(characters__gt=field.max_length)
                for pk, text in list(too_long.values_list("pk", field.name)):
                    rows.filter(pk=pk).update(**{field.name: normalized(text, field.max_length)})


class Migration(migrations.Migration):
    dependencies = [("jobs", "0005_owed_since"), ("acquisition", "0001_initial"), ("billing", "0001_initial")]

    operations = [migrations.RunPython(shorten, migrations.RunPython.noop)]
