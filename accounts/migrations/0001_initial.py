import uuid

import django.contrib.auth.validators
import django.db.models.deletion
import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models

import accounts.models.organization


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Organization",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, unique=True, verbose_name="id")),
                ("name", models.CharField(max_length=100)),
                (
                    "time_zone",
                    models.CharField(
                        default="UTC",
                        help_text="For sites that name none.",
                        max_length=64,
                        validators=[accounts.models.organization.validate_time_zone],
                    ),
                ),
                (
                    "address",
                    models.TextField(blank=True, help_text="Under its name on reports and invoices.", max_length=500),
                ),
                (
                    "units",
                    models.CharField(
                        choices=[("metric", "Metric"), ("imperial", "Imperial")],
                        default="metric",
                        max_length=8,
                        verbose_name="units on reports",
                    ),
                ),
                (
                    "bills",
                    models.BooleanField(
                        default=False,
                        help_text="Shows the screens for work logs, rate cards and invoices.",
                        verbose_name="we bill customers",
                    ),
                ),
                ("logo", models.CharField(blank=True, editable=False, max_length=150)),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("name"), name="organization_name_unique"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="User",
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
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("technician", "Technician"),
                            ("engineer", "Engineer"),
                            ("manager", "Manager"),
                        ],
                        default="viewer",
                        max_length=12,
                    ),
                ),
                (
                    "units",
                    models.CharField(
                        choices=[("metric", "Metric"), ("imperial", "Imperial")], default="metric", max_length=8
                    ),
                ),
                (
                    "is_active",
                    models.BooleanField(
                        default=True, help_text="Turn this off to keep someone out.", verbose_name="active"
                    ),
                ),
            ],
            options={
                "verbose_name": "person",
                "verbose_name_plural": "people",
                "ordering": ["username"],
                "abstract": False,
                "default_manager_name": "objects",
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="accounts_user_id"),
                    models.UniqueConstraint(django.db.models.functions.text.Lower("username"), name="username_unique"),
                    models.CheckConstraint(
                        condition=models.Q(("role__in", ["viewer", "technician", "engineer", "manager"])),
                        name="user_role_known",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Token",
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
                    "name",
                    models.CharField(help_text="What it is for. Changes made with it carry this name.", max_length=100),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("technician", "Technician"),
                            ("engineer", "Engineer"),
                            ("manager", "Manager"),
                        ],
                        max_length=12,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        help_text="A person's token never exceeds their role, and stops working when they are made inactive.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="person",
                    ),
                ),
                (
                    "field_only",
                    models.BooleanField(
                        default=False, editable=False, help_text="It serves field work, and nothing else."
                    ),
                ),
                (
                    "instrument",
                    models.UUIDField(
                        db_index=True, editable=False, help_text="The instrument that holds it.", null=True
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.token",
                    ),
                ),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("prefix", models.CharField(editable=False, max_length=12, verbose_name="starts with")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("created_by", models.CharField(editable=False, max_length=200)),
                ("last_used_at", models.DateTimeField(editable=False, null=True)),
                ("revoked_at", models.DateTimeField(editable=False, null=True)),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="accounts_token_id"),
                    models.CheckConstraint(
                        condition=models.Q(("role__in", ["viewer", "technician", "engineer", "manager"])),
                        name="token_role_known",
                    ),
                ],
            },
        ),
    ]
