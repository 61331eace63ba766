import uuid

import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("accounts", "__first__"),
        ("assets", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Alert",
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
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "due_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, help_text="When the sweep may queue it again."
                    ),
                ),
                ("error", models.TextField(blank=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="person",
                    ),
                ),
                (
                    "machine",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.machine"
                    ),
                ),
                ("zone", models.CharField(max_length=1)),
                ("velocity_mm_s", models.FloatField()),
                ("measured_at", models.DateTimeField()),
                ("status", models.CharField(default="pending", max_length=7)),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(condition=models.Q(("status", "pending")), fields=["due_at"], name="pending_alerts"),
                    models.Index(fields=["organization", "-id"], name="jobs_alert_organiz_6d9f5d_idx"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_alert_id"),
                    models.UniqueConstraint(
                        fields=("machine", "user", "zone", "measured_at"), name="one_alert_for_each_crossing"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="RoutineReading",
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
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("recorded_by", models.CharField(max_length=200)),
                ("void", models.TextField(blank=True, verbose_name="void because")),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("voided_by", models.CharField(blank=True, max_length=200)),
                (
                    "machine",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="routine_readings",
                        to="assets.machine",
                    ),
                ),
                (
                    "setup",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="assets.setup"
                    ),
                ),
                ("setup_digest", models.CharField(max_length=16)),
                ("measured_at", models.DateTimeField()),
                ("rpm", models.FloatField(null=True)),
                ("readings", models.JSONField()),
                ("levels", models.JSONField()),
                ("velocity_mm_s", models.FloatField(null=True, verbose_name="worst velocity")),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(fields=["machine", "measured_at"], name="jobs_routin_machine_5e9155_idx"),
                    models.Index(fields=["organization", "-id"], name="jobs_routin_organiz_7c42df_idx"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_routinereading_id"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("void", ""), ("voided_at", None)),
                            models.Q(models.Q(("void", ""), _negated=True), ("voided_at__isnull", False)),
                            _connector="OR",
                        ),
                        name="void_routinereadings_say_when_and_why",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="MachineState",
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
                (
                    "machine",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="state", to="assets.machine"
                    ),
                ),
                ("owed", models.PositiveIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("measured_at", models.DateTimeField(null=True)),
                ("velocity_mm_s", models.FloatField(null=True)),
                ("zone", models.CharField(blank=True, max_length=1)),
                ("basis", models.CharField(blank=True, max_length=7)),
                ("severity", models.FloatField(default=0)),
                (
                    "pattern",
                    models.CharField(
                        choices=[
                            ("too_thin", "Too few readings"),
                            ("steady", "Steady"),
                            ("build_up", "Slow build-up"),
                            ("step", "Sudden step"),
                            ("not_1x", "A rise that is not 1X"),
                            ("rising", "Rising, cause unknown"),
                        ],
                        default="too_thin",
                        max_length=8,
                    ),
                ),
                ("step_at", models.DateTimeField(null=True)),
                ("due_from", models.DateTimeField(null=True)),
                ("due_at", models.DateTimeField(null=True)),
                ("due_to", models.DateTimeField(null=True)),
                ("last_job_at", models.DateTimeField(null=True)),
                ("chronic_until", models.DateTimeField(null=True)),
                ("alarm_zone", models.CharField(blank=True, max_length=1)),
            ],
            options={
                "indexes": [
                    models.Index(fields=["organization", "-severity"], name="jobs_machin_organiz_6f4e37_idx"),
                    models.Index(fields=["organization", "due_at"], name="jobs_machin_organiz_ad9d29_idx"),
                    models.Index(fields=["organization", "chronic_until"], name="jobs_machin_organiz_16f1fb_idx"),
                    models.Index(condition=models.Q(("owed__gt", 0)), fields=["owed"], name="states_owed"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Overhaul",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="overhauls", to="assets.rotor"
                    ),
                ),
                ("note", models.TextField(max_length=1000, verbose_name="what was done")),
                ("at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("by", models.CharField(editable=False, max_length=200)),
            ],
            options={
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_overhaul_id")],
            },
        ),
        migrations.CreateModel(
            name="RunoutInspection",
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
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("recorded_by", models.CharField(max_length=200)),
                ("void", models.TextField(blank=True, verbose_name="void because")),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("voided_by", models.CharField(blank=True, max_length=200)),
                (
                    "rotor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="inspections", to="assets.rotor"
                    ),
                ),
                ("measured_at", models.DateTimeField()),
                ("measured", models.JSONField()),
                ("result", models.JSONField()),
                ("radial_um", models.FloatField(null=True, verbose_name="radial runout")),
                ("verdict", models.CharField(max_length=10)),
                ("note", models.TextField(blank=True)),
            ],
            options={
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_runoutinspection_id"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("void", ""), ("voided_at", None)),
                            models.Q(models.Q(("void", ""), _negated=True), ("voided_at__isnull", False)),
                            _connector="OR",
                        ),
                        name="void_runoutinspections_say_when_and_why",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="SpreadEstimate",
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
                ("reading", models.FloatField()),
                ("visit", models.FloatField()),
                ("sister", models.FloatField()),
                ("jobs", models.PositiveIntegerField()),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("organization",), name="one_spread_estimate")],
            },
        ),
        migrations.CreateModel(
            name="Subscription",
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
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="subscriptions",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="person",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        help_text="Blank: every site.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="assets.site",
                    ),
                ),
            ],
            options={
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_subscription_id")],
            },
        ),
        migrations.CreateModel(
            name="HistoricalJob",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("uuid", models.UUIDField(default=uuid.uuid4, editable=False, verbose_name="id")),
                ("history_change_reason", models.TextField(null=True)),
                ("header", models.JSONField(editable=False)),
                ("fingerprint", models.CharField(editable=False, max_length=64)),
                ("work_order", models.CharField(blank=True, max_length=100)),
                ("due_date", models.DateField(blank=True, null=True)),
                ("note", models.TextField(blank=True, max_length=10000)),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("closed", "Closed")], default="open", editable=False, max_length=6
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("balanced", "Balanced"),
                            ("abandoned", "Abandoned"),
                            ("not_unbalance", "Not unbalance"),
                        ],
                        editable=False,
                        max_length=16,
                    ),
                ),
                ("weights_left_on", models.JSONField(editable=False, null=True)),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("opened_by", models.CharField(editable=False, max_length=200)),
                ("closed_at", models.DateTimeField(editable=False, null=True)),
                ("closed_by", models.CharField(blank=True, editable=False, max_length=200)),
                ("finished_at", models.DateTimeField(editable=False, null=True)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("awaited", models.JSONField(default=list, editable=False)),
                ("notices", models.JSONField(default=list, editable=False)),
                ("starts", models.PositiveIntegerField(default=0, editable=False)),
                ("next_action", models.CharField(blank=True, editable=False, max_length=8, verbose_name="next")),
                (
                    "verdict",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("passed", "Passed"),
                            ("failed", "Failed"),
                            ("borderline", "Borderline"),
                            ("unverified", "Unverified"),
                        ],
                        editable=False,
                        max_length=10,
                    ),
                ),
                ("one_shot", models.BooleanField(default=False, editable=False)),
                ("first_time_right", models.BooleanField(default=False, editable=False, verbose_name="needed no trim")),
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
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.machine",
                    ),
                ),
                (
                    "rotor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.rotor",
                    ),
                ),
                (
                    "setup",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.setup",
                    ),
                ),
                (
                    "reading",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        editable=False,
                        help_text="Its as-found run, which took no start.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="jobs.routinereading",
                    ),
                ),
                (
                    "assignee",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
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
                "verbose_name": "historical job",
                "verbose_name_plural": "historical jobs",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Job",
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
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="assets.machine",
                    ),
                ),
                (
                    "rotor",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="assets.rotor",
                    ),
                ),
                (
                    "setup",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="assets.setup",
                    ),
                ),
                (
                    "reading",
                    models.ForeignKey(
                        editable=False,
                        help_text="Its as-found run, which took no start.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to="jobs.routinereading",
                    ),
                ),
                ("header", models.JSONField(editable=False)),
                ("fingerprint", models.CharField(editable=False, max_length=64)),
                ("work_order", models.CharField(blank=True, max_length=100)),
                (
                    "assignee",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="jobs",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("due_date", models.DateField(blank=True, null=True)),
                ("note", models.TextField(blank=True, max_length=10000)),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("closed", "Closed")], default="open", editable=False, max_length=6
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("balanced", "Balanced"),
                            ("abandoned", "Abandoned"),
                            ("not_unbalance", "Not unbalance"),
                        ],
                        editable=False,
                        max_length=16,
                    ),
                ),
                ("weights_left_on", models.JSONField(editable=False, null=True)),
                ("opened_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("opened_by", models.CharField(editable=False, max_length=200)),
                ("closed_at", models.DateTimeField(editable=False, null=True)),
                ("closed_by", models.CharField(blank=True, editable=False, max_length=200)),
                ("finished_at", models.DateTimeField(editable=False, null=True)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("awaited", models.JSONField(default=list, editable=False)),
                ("notices", models.JSONField(default=list, editable=False)),
                ("starts", models.PositiveIntegerField(default=0, editable=False)),
                ("next_action", models.CharField(blank=True, editable=False, max_length=8, verbose_name="next")),
                (
                    "verdict",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("passed", "Passed"),
                            ("failed", "Failed"),
                            ("borderline", "Borderline"),
                            ("unverified", "Unverified"),
                        ],
                        editable=False,
                        max_length=10,
                    ),
                ),
                ("one_shot", models.BooleanField(default=False, editable=False)),
                ("first_time_right", models.BooleanField(default=False, editable=False, verbose_name="needed no trim")),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(fields=["organization", "-id"], name="jobs_job_organiz_5a6a25_idx"),
                    models.Index(fields=["organization", "status", "-id"], name="jobs_job_organiz_792247_idx"),
                    models.Index(
                        fields=["organization", "outcome", "-finished_at"], name="jobs_job_organiz_8a8d85_idx"
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_job_id"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("closed_at", None), ("outcome", ""), ("status", "open")),
                            models.Q(
                                ("closed_at__isnull", False),
                                ("finished_at__isnull", False),
                                ("status", "closed"),
                                models.Q(("outcome", ""), _negated=True),
                            ),
                            _connector="OR",
                        ),
                        name="closed_jobs_have_an_outcome",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="CoefficientSet",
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
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="coefficient_sets",
                        to="assets.machine",
                    ),
                ),
                (
                    "rotor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="coefficient_sets",
                        to="assets.rotor",
                    ),
                ),
                (
                    "setup",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="coefficient_sets", to="assets.setup"
                    ),
                ),
                (
                    "job",
                    models.ForeignKey(
                        help_text="None: entered.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="coefficient_sets",
                        to="jobs.job",
                    ),
                ),
                (
                    "run_ids",
                    models.JSONField(default=list, help_text="The runs that it was learned from.", verbose_name="runs"),
                ),
                ("based_on", models.JSONField(default=list, help_text="The earlier sets that its values draw on too.")),
                ("note", models.TextField(blank=True)),
                (
                    "effective_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, help_text="Its place in the rotor's history."
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("created_by", models.CharField(max_length=200)),
                ("version", models.CharField(max_length=20)),
                (
                    "state",
                    models.CharField(
                        choices=[("active", "Active"), ("superseded", "Superseded"), ("retired", "Retired")],
                        default="active",
                        max_length=10,
                    ),
                ),
                ("withdrawn_at", models.DateTimeField(null=True)),
                ("withdrawn_by", models.CharField(blank=True, max_length=200)),
                ("withdrawn_because", models.TextField(blank=True)),
                ("layout", models.JSONField()),
                ("signature", models.CharField(max_length=64)),
                ("rpm", models.FloatField(null=True)),
                ("rotor_name", models.TextField()),
                ("setup_name", models.TextField()),
                (
                    "machine_type",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="assets.machinetype",
                    ),
                ),
                ("belief", models.JSONField()),
                ("complete", models.BooleanField(help_text="Whether it tells every plane firmly by itself.")),
                ("surprises", models.JSONField(default=list)),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(fields=["rotor", "-effective_at"], name="jobs_coeffi_rotor_i_d8360c_idx"),
                    models.Index(fields=["rotor", "complete", "-effective_at"], name="jobs_coeffi_rotor_i_46531a_idx"),
                    models.Index(fields=["machine", "-effective_at"], name="jobs_coeffi_machine_c23f2a_idx"),
                    models.Index(
                        fields=["machine_type", "signature", "complete", "-effective_at"],
                        name="jobs_coeffi_machine_aa848e_idx",
                    ),
                    models.Index(fields=["organization", "-id"], name="jobs_coeffi_organiz_1fbfdf_idx"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_coefficientset_id"),
                    models.UniqueConstraint(
                        condition=models.Q(("state", "active")), fields=("job",), name="one_active_set_for_each_job"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("state", "active"), ("withdrawn_at", None)),
                            models.Q(models.Q(("state", "active"), _negated=True), ("withdrawn_at__isnull", False)),
                            _connector="OR",
                        ),
                        name="withdrawn_sets_say_when",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Note",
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
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("recorded_by", models.CharField(max_length=200)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="field_notes", to="jobs.job"
                    ),
                ),
                ("text", models.TextField()),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_note_id")],
            },
        ),
        migrations.CreateModel(
            name="Photo",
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
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="%(class)ss", to="jobs.job"
                    ),
                ),
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("recorded_by", models.CharField(max_length=200)),
                (
                    "subject",
                    models.CharField(
                        choices=[("zero_mark", "Zero mark"), ("sensors", "Sensors"), ("weights", "Weights")],
                        max_length=10,
                    ),
                ),
                ("stored", models.CharField(max_length=150)),
                ("content_type", models.CharField(max_length=20)),
            ],
            options={
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_photo_id")],
            },
        ),
        migrations.CreateModel(
            name="Report",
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
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="reports", to="jobs.job"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                ("fingerprint", models.CharField(max_length=64)),
                ("stored", models.CharField(max_length=150)),
                ("issued_at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["revision"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_report_id"),
                    models.UniqueConstraint(fields=("job", "revision"), name="one_report_for_each_revision"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Run",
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
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("recorded_by", models.CharField(max_length=200)),
                ("void", models.TextField(blank=True, verbose_name="void because")),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("voided_by", models.CharField(blank=True, max_length=200)),
                (
                    "job",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="runs", to="jobs.job"),
                ),
                ("follows", models.UUIDField(blank=True, null=True)),
                ("measured_at", models.DateTimeField(blank=True, null=True)),
                ("rpm", models.FloatField(blank=True, null=True)),
                ("note", models.TextField(blank=True)),
                (
                    "instrument",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="runs",
                        to="assets.instrument",
                    ),
                ),
                ("instrument_then", models.JSONField(blank=True, null=True)),
                ("findings", models.JSONField(blank=True, default=list)),
                ("arrival", models.PositiveIntegerField(default=0)),
                ("late", models.BooleanField(default=False, help_text="It arrived after its job was closed.")),
            ],
            options={
                "abstract": False,
                "indexes": [models.Index(fields=["organization", "-id"], name="jobs_run_organiz_571832_idx")],
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_run_id"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("void", ""), ("voided_at", None)),
                            models.Q(models.Q(("void", ""), _negated=True), ("voided_at__isnull", False)),
                            _connector="OR",
                        ),
                        name="void_runs_say_when_and_why",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="WorkEntry",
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
                ("recorded_at", models.DateTimeField(auto_now_add=True)),
                ("recorded_by", models.CharField(max_length=200)),
                ("void", models.TextField(blank=True, verbose_name="void because")),
                ("voided_at", models.DateTimeField(blank=True, null=True)),
                ("voided_by", models.CharField(blank=True, max_length=200)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="work_entries", to="jobs.job"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("labour", "Labour, in hours"),
                            ("travel_time", "Travel, in hours"),
                            ("distance", "Travel, in km"),
                            ("material", "Material"),
                        ],
                        max_length=11,
                    ),
                ),
                ("quantity", models.DecimalField(decimal_places=3, max_digits=9)),
                ("description", models.CharField(blank=True, max_length=100)),
            ],
            options={
                "verbose_name_plural": "work entries",
                "ordering": ["pk"],
                "abstract": False,
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_workentry_id"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("void", ""), ("voided_at", None)),
                            models.Q(models.Q(("void", ""), _negated=True), ("voided_at__isnull", False)),
                            _connector="OR",
                        ),
                        name="void_workentrys_say_when_and_why",
                    ),
                    models.CheckConstraint(condition=models.Q(("quantity__gt", 0)), name="work_is_positive"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Coefficient",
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
                (
                    "set",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="coefficients",
                        to="jobs.coefficientset",
                    ),
                ),
                ("point", models.CharField(max_length=100)),
                ("condition", models.CharField(blank=True, max_length=100)),
                ("plane", models.CharField(max_length=100)),
                ("amplitude_per_g", models.FloatField()),
                ("phase_deg", models.FloatField()),
                ("radius_mm", models.FloatField(null=True)),
                ("uncertainty_per_g", models.FloatField(null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Correction",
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
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                (
                    "due_at",
                    models.DateTimeField(
                        default=django.utils.timezone.now, help_text="When the sweep may queue it again."
                    ),
                ),
                ("error", models.TextField(blank=True)),
                (
                    "job",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="corrections",
                        to="jobs.job",
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("ready", "Ready"),
                            ("skipped", "Skipped"),
                            ("failed", "Failed"),
                        ],
                        default="pending",
                        max_length=8,
                    ),
                ),
                ("requested_at", models.DateTimeField(default=django.utils.timezone.now)),
                ("computed_at", models.DateTimeField(null=True)),
                ("result", models.JSONField(null=True)),
                ("run_ids", models.JSONField(default=list, verbose_name="runs")),
                (
                    "options",
                    models.JSONField(default=dict, help_text="The job's settings and the spreads, as they were used."),
                ),
                ("version", models.CharField(blank=True, max_length=20)),
                ("coefficient_sets", models.ManyToManyField(related_name="corrections", to="jobs.coefficientset")),
            ],
            options={
                "abstract": False,
                "indexes": [
                    models.Index(
                        condition=models.Q(("status", "pending")), fields=["due_at"], name="pending_corrections"
                    ),
                    models.Index(fields=["organization", "-id"], name="jobs_correc_organiz_f67b09_idx"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("uuid", "organization"), name="jobs_correction_id"),
                    models.UniqueConstraint(fields=("job", "revision"), name="one_correction_for_each_revision"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "ready"), _negated=True), ("result__isnull", False), _connector="OR"
                        ),
                        name="ready_corrections_have_a_result",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Reading",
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
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="readings",
                        to="jobs.run",
                    ),
                ),
                ("point", models.CharField(max_length=100)),
                ("condition", models.CharField(blank=True, max_length=100)),
                ("amplitude", models.FloatField()),
                ("phase_deg", models.FloatField(null=True)),
                ("rpm", models.FloatField(null=True)),
                ("overall_rms", models.FloatField(null=True)),
                ("velocity_mm_s", models.FloatField(null=True)),
                ("uncertainty", models.FloatField(null=True)),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("run", "point", "condition"), name="one_reading_for_each_point"),
                    models.CheckConstraint(
                        condition=models.Q(("amplitude__gte", 0)), name="amplitudes_are_not_negative"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Weight",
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
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="weights", to="jobs.run"
                    ),
                ),
                ("plane", models.CharField(max_length=100)),
                ("mass_g", models.FloatField()),
                ("angle_deg", models.FloatField()),
                ("radius_mm", models.FloatField(null=True)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
