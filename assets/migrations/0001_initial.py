import uuid

import django.db.models.deletion
import django.db.models.functions.text
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import accounts.models.organization
import assets.models.machines


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("accounts", "__first__"),
    ]

    operations = [
        migrations.CreateModel(
            name="BalanceGrade",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "value",
                    models.FloatField(
                        help_text="The speed of the centre of mass in mm/s. It is no limit on a housing.",
                        verbose_name="G",
                    ),
                ),
                ("typical_use", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["value"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_balancegrade_id"),
                    models.UniqueConstraint(
                        fields=("organization", "value"),
                        name="grade_unique",
                        violation_error_message="This grade exists already.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("value__range", (0.001, 100000))),
                        name="grade_in_range",
                        violation_error_message="A grade's value lies between 0.001 and 100000.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Customer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("address", models.TextField(blank=True, max_length=1000)),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("tax_id", models.CharField(blank=True, max_length=50, verbose_name="tax number")),
                ("note", models.TextField(blank=True, max_length=10000)),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_customer_id"),
                    models.UniqueConstraint(
                        models.F("organization"),
                        django.db.models.functions.text.Lower("name"),
                        name="customer_name_unique",
                        violation_error_message="A customer of this name exists already.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalBalanceGrade",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "value",
                    models.FloatField(
                        help_text="The speed of the centre of mass in mm/s. It is no limit on a housing.",
                        verbose_name="G",
                    ),
                ),
                ("typical_use", models.CharField(blank=True, max_length=200)),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical balance grade",
                "verbose_name_plural": "historical balance grades",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalCustomer",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("address", models.TextField(blank=True, max_length=1000)),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("tax_id", models.CharField(blank=True, max_length=50, verbose_name="tax number")),
                ("note", models.TextField(blank=True, max_length=10000)),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical customer",
                "verbose_name_plural": "historical customers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalInstrument",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("model", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("serial_number", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                (
                    "calibration_due",
                    models.DateField(blank=True, help_text="Runs measured after this day get a finding.", null=True),
                ),
                ("in_service", models.BooleanField(default=True, help_text="Turning this off revokes its token.")),
                ("note", models.TextField(blank=True, max_length=10000)),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical instrument",
                "verbose_name_plural": "historical instruments",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLimitSet",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("ab_mm_s", models.FloatField(verbose_name="A/B")),
                ("bc_mm_s", models.FloatField(verbose_name="B/C")),
                ("cd_mm_s", models.FloatField(verbose_name="C/D")),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical limit set",
                "verbose_name_plural": "historical limit sets",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="LimitSet",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("ab_mm_s", models.FloatField(verbose_name="A/B")),
                ("bc_mm_s", models.FloatField(verbose_name="B/C")),
                ("cd_mm_s", models.FloatField(verbose_name="C/D")),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_limitset_id"),
                    models.UniqueConstraint(
                        models.F("organization"),
                        django.db.models.functions.text.Lower("name"),
                        name="limit_set_name_unique",
                        violation_error_message="A limit set of this name exists already.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("ab_mm_s__gte", 0.001),
                            ("bc_mm_s__gt", models.F("ab_mm_s")),
                            ("cd_mm_s__gt", models.F("bc_mm_s")),
                            ("cd_mm_s__lte", 1000),
                        ),
                        name="limits_rise",
                        violation_error_message="The boundaries A/B, B/C and C/D must rise, from 0.001 to 1000 mm/s.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="MachineType",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("note", models.TextField(blank=True, max_length=10000)),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_machinetype_id"),
                    models.UniqueConstraint(
                        models.F("organization"),
                        django.db.models.functions.text.Lower("name"),
                        name="machine_type_name_unique",
                        violation_error_message="A type of this name exists already.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalMachineType",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("note", models.TextField(blank=True, max_length=10000)),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical machine type",
                "verbose_name_plural": "historical machine types",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("model", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("serial_number", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                (
                    "calibration_due",
                    models.DateField(blank=True, help_text="Runs measured after this day get a finding.", null=True),
                ),
                ("in_service", models.BooleanField(default=True, help_text="Turning this off revokes its token.")),
                ("note", models.TextField(blank=True, max_length=10000)),
            ],
            options={
                "ordering": ["model", "serial_number"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_instrument_id"),
                    models.UniqueConstraint(
                        models.F("organization"),
                        django.db.models.functions.text.Lower("serial_number"),
                        name="instrument_serial_unique",
                        violation_error_message="An instrument has this serial number already.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalSite",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                ("address", models.TextField(blank=True, max_length=1000)),
                (
                    "time_zone",
                    models.CharField(
                        blank=True,
                        help_text="Blank: the organization's.",
                        max_length=64,
                        validators=[accounts.models.organization.validate_time_zone],
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.customer",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical site",
                "verbose_name_plural": "historical sites",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Site",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("name", models.CharField(max_length=100, validators=[assets.models.machines.validate_name])),
                (
                    "customer",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sites",
                        to="assets.customer",
                    ),
                ),
                ("address", models.TextField(blank=True, max_length=1000)),
                (
                    "time_zone",
                    models.CharField(
                        blank=True,
                        help_text="Blank: the organization's.",
                        max_length=64,
                        validators=[accounts.models.organization.validate_time_zone],
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_site_id"),
                    models.UniqueConstraint(
                        models.F("customer"),
                        django.db.models.functions.text.Lower("name"),
                        name="customer_site_name_unique",
                        violation_error_message="This customer has a site of this name already.",
                    ),
                    models.UniqueConstraint(
                        models.F("organization"),
                        django.db.models.functions.text.Lower("name"),
                        condition=models.Q(("customer", None)),
                        name="own_site_name_unique",
                        violation_error_message="A site of this name exists already.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalMachine",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "tag",
                    models.CharField(
                        help_text="Its number in the plant.",
                        max_length=100,
                        validators=[assets.models.machines.validate_name],
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200)),
                ("in_service", models.BooleanField(default=True)),
                ("note", models.TextField(blank=True, max_length=10000)),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.site",
                    ),
                ),
                (
                    "type",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Machines of one type lend each other coefficients. Give it only to machines built and mounted alike.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.machinetype",
                    ),
                ),
                (
                    "limit_set",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Blank: ISO 20816-3 group 2, rigid, shown as assumed.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.limitset",
                        verbose_name="vibration limits",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical machine",
                "verbose_name_plural": "historical machines",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Machine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="machines", to="assets.site"
                    ),
                ),
                (
                    "tag",
                    models.CharField(
                        help_text="Its number in the plant.",
                        max_length=100,
                        validators=[assets.models.machines.validate_name],
                    ),
                ),
                ("description", models.CharField(blank=True, max_length=200)),
                (
                    "type",
                    models.ForeignKey(
                        blank=True,
                        help_text="Machines of one type lend each other coefficients. Give it only to machines built and mounted alike.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="machines",
                        to="assets.machinetype",
                    ),
                ),
                (
                    "limit_set",
                    models.ForeignKey(
                        blank=True,
                        help_text="Blank: ISO 20816-3 group 2, rigid, shown as assumed.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="machines",
                        to="assets.limitset",
                        verbose_name="vibration limits",
                    ),
                ),
                ("in_service", models.BooleanField(default=True)),
                ("note", models.TextField(blank=True, max_length=10000)),
            ],
            options={
                "ordering": ["tag"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_machine_id"),
                    models.UniqueConstraint(
                        models.F("site"),
                        django.db.models.functions.text.Lower("tag"),
                        name="machine_tag_unique",
                        violation_error_message="This site has a machine with this tag already.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalRotor",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "name",
                    models.CharField(
                        default="Rotor",
                        help_text="Its place in the machine, such as Impeller. Sister machines' rotors are paired by it.",
                        max_length=100,
                    ),
                ),
                ("serial_number", models.CharField(blank=True, max_length=100)),
                ("mass_kg", models.FloatField(blank=True, null=True, verbose_name="mass")),
                ("service_rpm", models.FloatField(blank=True, null=True, verbose_name="service speed (rpm)")),
                (
                    "tolerance_rule",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("iso_21940", "ISO 21940-11"),
                            ("iso_21940_unheld", "ISO 21940-11, with no 70:30 hold"),
                            ("api_617", "API 617"),
                        ],
                        help_text="Blank: ISO 21940-11.",
                        max_length=20,
                    ),
                ),
                (
                    "rotation",
                    models.CharField(
                        blank=True,
                        choices=[("clockwise", "Clockwise"), ("counterclockwise", "Counterclockwise")],
                        help_text="As seen from the drive end.",
                        max_length=20,
                    ),
                ),
                ("length_mm", models.FloatField(blank=True, null=True, verbose_name="length")),
                ("diameter_mm", models.FloatField(blank=True, null=True, verbose_name="diameter")),
                ("bearing_span_mm", models.FloatField(blank=True, null=True, verbose_name="bearing span")),
                (
                    "cm_position_mm",
                    models.FloatField(
                        blank=True,
                        help_text="From bearing A towards B. Beyond either, the rotor is overhung.",
                        null=True,
                        verbose_name="centre of mass",
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "machine",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Blank: a spare, in the store.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.machine",
                    ),
                ),
                (
                    "grade",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.balancegrade",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical rotor",
                "verbose_name_plural": "historical rotors",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSetup",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "name",
                    models.CharField(
                        blank=True,
                        help_text="Needed only to tell several apart.",
                        max_length=100,
                        validators=[assets.models.machines.validate_name],
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("mm/s", "mm/s"),
                            ("in/s", "in/s"),
                            ("um", "µm"),
                            ("mil", "mil"),
                            ("g", "g"),
                            ("m/s2", "m/s²"),
                            ("other", "Other"),
                        ],
                        max_length=8,
                    ),
                ),
                (
                    "detection",
                    models.CharField(
                        choices=[("rms", "RMS"), ("peak", "Peak"), ("peak_to_peak", "Peak to peak")], max_length=12
                    ),
                ),
                (
                    "phase",
                    models.CharField(
                        choices=[("lag", "Lag"), ("lead", "Lead")],
                        help_text="See the instrument's manual: a guess mirrors the answer.",
                        max_length=4,
                    ),
                ),
                (
                    "weight_angles",
                    models.CharField(
                        choices=[("against_rotation", "Against rotation"), ("with_rotation", "With rotation")],
                        help_text="Which way angles on the rotor are counted.",
                        max_length=16,
                    ),
                ),
                (
                    "tach_reference",
                    models.CharField(
                        blank=True,
                        help_text="Where the tach and its mark are.",
                        max_length=100,
                        validators=[assets.models.machines.validate_name],
                    ),
                ),
                (
                    "in_use",
                    models.BooleanField(default=True, help_text="Turn this off to stop offering it for new jobs."),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "machine",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.machine",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical setup",
                "verbose_name_plural": "historical setups",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Rotor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "machine",
                    models.ForeignKey(
                        blank=True,
                        help_text="Blank: a spare, in the store.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rotors",
                        to="assets.machine",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        default="Rotor",
                        help_text="Its place in the machine, such as Impeller. Sister machines' rotors are paired by it.",
                        max_length=100,
                    ),
                ),
                ("serial_number", models.CharField(blank=True, max_length=100)),
                ("mass_kg", models.FloatField(blank=True, null=True, verbose_name="mass")),
                ("service_rpm", models.FloatField(blank=True, null=True, verbose_name="service speed (rpm)")),
                (
                    "grade",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rotors",
                        to="assets.balancegrade",
                    ),
                ),
                (
                    "tolerance_rule",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("iso_21940", "ISO 21940-11"),
                            ("iso_21940_unheld", "ISO 21940-11, with no 70:30 hold"),
                            ("api_617", "API 617"),
                        ],
                        help_text="Blank: ISO 21940-11.",
                        max_length=20,
                    ),
                ),
                (
                    "rotation",
                    models.CharField(
                        blank=True,
                        choices=[("clockwise", "Clockwise"), ("counterclockwise", "Counterclockwise")],
                        help_text="As seen from the drive end.",
                        max_length=20,
                    ),
                ),
                ("length_mm", models.FloatField(blank=True, null=True, verbose_name="length")),
                ("diameter_mm", models.FloatField(blank=True, null=True, verbose_name="diameter")),
                ("bearing_span_mm", models.FloatField(blank=True, null=True, verbose_name="bearing span")),
                (
                    "cm_position_mm",
                    models.FloatField(
                        blank=True,
                        help_text="From bearing A towards B. Beyond either, the rotor is overhung.",
                        null=True,
                        verbose_name="centre of mass",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_rotor_id"),
                    models.UniqueConstraint(
                        models.F("machine"),
                        django.db.models.functions.text.Lower("name"),
                        name="rotor_name_unique",
                        violation_error_message="That machine has a rotor of this name. Move it out first, or rename one.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("mass_kg__gt", 0), ("mass_kg__isnull", True), _connector="OR"),
                        name="rotor_mass_kg_positive",
                        violation_error_message="mass_kg must be above 0.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("service_rpm__gt", 0), ("service_rpm__isnull", True), _connector="OR"),
                        name="rotor_service_rpm_positive",
                        violation_error_message="service_rpm must be above 0.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("length_mm__gt", 0), ("length_mm__isnull", True), _connector="OR"),
                        name="rotor_length_mm_positive",
                        violation_error_message="length_mm must be above 0.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("diameter_mm__gt", 0), ("diameter_mm__isnull", True), _connector="OR"),
                        name="rotor_diameter_mm_positive",
                        violation_error_message="diameter_mm must be above 0.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("bearing_span_mm__gt", 0), ("bearing_span_mm__isnull", True), _connector="OR"
                        ),
                        name="rotor_bearing_span_mm_positive",
                        violation_error_message="bearing_span_mm must be above 0.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Setup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "machine",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="setups", to="assets.machine"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True,
                        help_text="Needed only to tell several apart.",
                        max_length=100,
                        validators=[assets.models.machines.validate_name],
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        choices=[
                            ("mm/s", "mm/s"),
                            ("in/s", "in/s"),
                            ("um", "µm"),
                            ("mil", "mil"),
                            ("g", "g"),
                            ("m/s2", "m/s²"),
                            ("other", "Other"),
                        ],
                        max_length=8,
                    ),
                ),
                (
                    "detection",
                    models.CharField(
                        choices=[("rms", "RMS"), ("peak", "Peak"), ("peak_to_peak", "Peak to peak")], max_length=12
                    ),
                ),
                (
                    "phase",
                    models.CharField(
                        choices=[("lag", "Lag"), ("lead", "Lead")],
                        help_text="See the instrument's manual: a guess mirrors the answer.",
                        max_length=4,
                    ),
                ),
                (
                    "weight_angles",
                    models.CharField(
                        choices=[("against_rotation", "Against rotation"), ("with_rotation", "With rotation")],
                        help_text="Which way angles on the rotor are counted.",
                        max_length=16,
                    ),
                ),
                (
                    "tach_reference",
                    models.CharField(
                        blank=True,
                        help_text="Where the tach and its mark are.",
                        max_length=100,
                        validators=[assets.models.machines.validate_name],
                    ),
                ),
                (
                    "in_use",
                    models.BooleanField(default=True, help_text="Turn this off to stop offering it for new jobs."),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("uuid", "organization"), name="assets_setup_id")],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPlane",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("name", models.CharField(max_length=100)),
                (
                    "radius_mm",
                    models.FloatField(
                        blank=True, help_text="Where its weights usually go.", null=True, verbose_name="radius"
                    ),
                ),
                (
                    "position_mm",
                    models.FloatField(
                        blank=True, help_text="From bearing A towards B.", null=True, verbose_name="position"
                    ),
                ),
                (
                    "viewed_from",
                    models.CharField(
                        blank=True,
                        choices=[("drive_end", "Drive end"), ("non_drive_end", "Non drive end")],
                        help_text="Where one stands to work on it. Blank: the drive end.",
                        max_length=20,
                    ),
                ),
                (
                    "holes",
                    models.JSONField(
                        blank=True,
                        help_text="A count of equally spaced holes or blades from 0°, or a list of their angles.",
                        null=True,
                    ),
                ),
                (
                    "blocked_deg",
                    models.JSONField(
                        blank=True,
                        help_text="The angles of holes that cannot be used.",
                        null=True,
                        verbose_name="blocked holes",
                    ),
                ),
                (
                    "stock_g",
                    models.JSONField(
                        blank=True, help_text="The masses at hand, one to a hole.", null=True, verbose_name="stock"
                    ),
                ),
                (
                    "max_mass_g",
                    models.FloatField(
                        blank=True, help_text="A cap on its total correction.", null=True, verbose_name="most mass"
                    ),
                ),
                (
                    "fixing",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("weld", "Weld"),
                            ("bolt", "Bolt"),
                            ("hose_clamp", "Hose clamp"),
                            ("clip", "Clip"),
                            ("epoxy", "Epoxy"),
                            ("screws", "Screws"),
                            ("ring", "Ring"),
                            ("drill", "Drill"),
                            ("grind", "Grind"),
                        ],
                        max_length=20,
                    ),
                ),
                ("drill_diameter_mm", models.FloatField(blank=True, null=True, verbose_name="drill diameter")),
                ("drill_max_depth_mm", models.FloatField(blank=True, null=True, verbose_name="greatest drill depth")),
                (
                    "drill_density_g_cm3",
                    models.FloatField(blank=True, help_text="Blank: steel.", null=True, verbose_name="density"),
                ),
                (
                    "drill_point_angle_deg",
                    models.FloatField(
                        blank=True, help_text="Blank: flat.", null=True, verbose_name="drill point angle"
                    ),
                ),
                (
                    "ring_step_g",
                    models.FloatField(blank=True, help_text="Blank: 0.1 g.", null=True, verbose_name="ring step"),
                ),
                (
                    "ring_most_g",
                    models.FloatField(
                        blank=True, help_text="Blank: 5 g.", null=True, verbose_name="most at a ring position"
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "rotor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.rotor",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical plane",
                "verbose_name_plural": "historical planes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Plane",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "rotor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="planes", to="assets.rotor"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "radius_mm",
                    models.FloatField(
                        blank=True, help_text="Where its weights usually go.", null=True, verbose_name="radius"
                    ),
                ),
                (
                    "position_mm",
                    models.FloatField(
                        blank=True, help_text="From bearing A towards B.", null=True, verbose_name="position"
                    ),
                ),
                (
                    "viewed_from",
                    models.CharField(
                        blank=True,
                        choices=[("drive_end", "Drive end"), ("non_drive_end", "Non drive end")],
                        help_text="Where one stands to work on it. Blank: the drive end.",
                        max_length=20,
                    ),
                ),
                (
                    "holes",
                    models.JSONField(
                        blank=True,
                        help_text="A count of equally spaced holes or blades from 0°, or a list of their angles.",
                        null=True,
                    ),
                ),
                (
                    "blocked_deg",
                    models.JSONField(
                        blank=True,
                        help_text="The angles of holes that cannot be used.",
                        null=True,
                        verbose_name="blocked holes",
                    ),
                ),
                (
                    "stock_g",
                    models.JSONField(
                        blank=True, help_text="The masses at hand, one to a hole.", null=True, verbose_name="stock"
                    ),
                ),
                (
                    "max_mass_g",
                    models.FloatField(
                        blank=True, help_text="A cap on its total correction.", null=True, verbose_name="most mass"
                    ),
                ),
                (
                    "fixing",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("weld", "Weld"),
                            ("bolt", "Bolt"),
                            ("hose_clamp", "Hose clamp"),
                            ("clip", "Clip"),
                            ("epoxy", "Epoxy"),
                            ("screws", "Screws"),
                            ("ring", "Ring"),
                            ("drill", "Drill"),
                            ("grind", "Grind"),
                        ],
                        max_length=20,
                    ),
                ),
                ("drill_diameter_mm", models.FloatField(blank=True, null=True, verbose_name="drill diameter")),
                ("drill_max_depth_mm", models.FloatField(blank=True, null=True, verbose_name="greatest drill depth")),
                (
                    "drill_density_g_cm3",
                    models.FloatField(blank=True, help_text="Blank: steel.", null=True, verbose_name="density"),
                ),
                (
                    "drill_point_angle_deg",
                    models.FloatField(
                        blank=True, help_text="Blank: flat.", null=True, verbose_name="drill point angle"
                    ),
                ),
                (
                    "ring_step_g",
                    models.FloatField(blank=True, help_text="Blank: 0.1 g.", null=True, verbose_name="ring step"),
                ),
                (
                    "ring_most_g",
                    models.FloatField(
                        blank=True, help_text="Blank: 5 g.", null=True, verbose_name="most at a ring position"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_plane_id"),
                    models.UniqueConstraint(
                        fields=("rotor", "name"),
                        name="plane_name_unique",
                        violation_error_message="The rotor has a plane of this name.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("radius_mm__gt", 0), ("radius_mm__isnull", True), _connector="OR"),
                        name="plane_radius_mm_positive",
                        violation_error_message="radius_mm must be above 0.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("max_mass_g__gt", 0), ("max_mass_g__isnull", True), _connector="OR"),
                        name="plane_max_mass_g_positive",
                        violation_error_message="max_mass_g must be above 0.",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPoint",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("name", models.CharField(max_length=100)),
                ("position", models.CharField(blank=True, max_length=100)),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("horizontal", "Horizontal"),
                            ("vertical", "Vertical"),
                            ("axial", "Axial"),
                            ("radial", "Radial"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mm/s", "mm/s"),
                            ("in/s", "in/s"),
                            ("um", "µm"),
                            ("mil", "mil"),
                            ("g", "g"),
                            ("m/s2", "m/s²"),
                            ("other", "Other"),
                        ],
                        max_length=8,
                        verbose_name="own unit",
                    ),
                ),
                (
                    "detection",
                    models.CharField(
                        blank=True,
                        choices=[("rms", "RMS"), ("peak", "Peak"), ("peak_to_peak", "Peak to peak")],
                        max_length=12,
                        verbose_name="own detection",
                    ),
                ),
                ("importance", models.FloatField(default=1, help_text="A factor on its residual; 0 ignores it.")),
                (
                    "limit",
                    models.FloatField(
                        blank=True, help_text="The amplitude that its residual may not exceed.", null=True
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                (
                    "setup",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.setup",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical point",
                "verbose_name_plural": "historical points",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Point",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                (
                    "setup",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="points", to="assets.setup"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("position", models.CharField(blank=True, max_length=100)),
                (
                    "direction",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("horizontal", "Horizontal"),
                            ("vertical", "Vertical"),
                            ("axial", "Axial"),
                            ("radial", "Radial"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "unit",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mm/s", "mm/s"),
                            ("in/s", "in/s"),
                            ("um", "µm"),
                            ("mil", "mil"),
                            ("g", "g"),
                            ("m/s2", "m/s²"),
                            ("other", "Other"),
                        ],
                        max_length=8,
                        verbose_name="own unit",
                    ),
                ),
                (
                    "detection",
                    models.CharField(
                        blank=True,
                        choices=[("rms", "RMS"), ("peak", "Peak"), ("peak_to_peak", "Peak to peak")],
                        max_length=12,
                        verbose_name="own detection",
                    ),
                ),
                ("importance", models.FloatField(default=1, help_text="A factor on its residual; 0 ignores it.")),
                (
                    "limit",
                    models.FloatField(
                        blank=True, help_text="The amplitude that its residual may not exceed.", null=True
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="assets_point_id"),
                    models.UniqueConstraint(
                        fields=("setup", "name"),
                        name="point_name_unique",
                        violation_error_message="The setup has a point of this name.",
                    ),
                ],
            },
        ),
    ]
