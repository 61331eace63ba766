from django.db import migrations

from accounts.model_moves import move_models


class Migration(migrations.Migration):
    dependencies = [
        ("contenttypes", "0002_remove_content_type_name"),
        ("jobs", "0007_reading_by_id"),
        ("acquisition", "0002_enrolment_code_person"),
    ]

    operations = [move_models("change", "closingreceipt", "feed", source="acquisition", target="field")]
