from django.db import migrations

import accounts.text_index


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0004_sign_ins"),
        ("assets", "0006_the_trades_words"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="machine",
            index=accounts.text_index.TextIndex(
                fields=["tag", "description", "external_id", "location"], name="words_of_machines"
            ),
        ),
        migrations.AddIndex(
            model_name="rotor",
            index=accounts.text_index.TextIndex(fields=["serial_number"], name="words_of_rotors"),
        ),
    ]
