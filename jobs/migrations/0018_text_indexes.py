from django.conf import settings
from django.db import migrations

import accounts.text_index


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_sign_ins"),
        ("assets", "0007_text_indexes"),
        ("jobs", "0017_for_the_customer"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddIndex(
            model_name="job",
            index=accounts.text_index.TextIndex(fields=["work_order", "note"], name="words_of_jobs"),
        ),
    ]
