"""Adds the tables of scores and their sums. The sweep works out those of the jobs that are already closed."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import jobs.models.owed_work


def owe_scores(apps: Any, schema_editor: Any) -> None:
    scores = apps.get_model("fleet", "JobScore")
    closed = apps.get_model("jobs", "Job")._base_manager.exclude(closed_at=None).values_list("pk", "organization")
    scores._base_manager.bulk_create(
        (scores(job_id=job, organization_id=organization) for job, organization in closed), batch_size=1000
    )


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_times_shut_out"),
        ("assets", "0001_initial"),
        ("fleet", "0001_from_jobs"),
        ("jobs", "0009_known_resonances"),
    ]

    operations = [
        migrations.CreateModel(
            name="JobScore",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("owed", models.PositiveIntegerField(default=1)),
                ("owed_since", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("month", models.DateField(null=True)),
                (
                    "machine_type",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.machinetype",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("runs", "The job's own trial runs"),
                            ("machine", "The rotor's earlier jobs"),
                            ("type", "Sister machines"),
                            ("given", "Given with the job"),
                            ("unadvised", "No stored prediction"),
                        ],
                        default="unadvised",
                        max_length=9,
                    ),
                ),
                ("starts", models.PositiveIntegerField(default=0)),
                ("first_shot_met", models.BooleanField(null=True)),
                ("shots", models.PositiveIntegerField(default=0)),
                ("shots_worse", models.PositiveIntegerField(default=0)),
                ("bounds", models.PositiveIntegerField(default=0)),
                ("bounds_held", models.PositiveIntegerField(default=0)),
                (
                    "job",
                    models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name="+", to="jobs.job"),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["organization", "finished_at"], name="fleet_jobsc_organiz_b29766_idx"),
                    models.Index(condition=models.Q(("owed__gt", 0)), fields=["owed"], name="scores_owed"),
                ],
            },
            bases=(jobs.models.owed_work.Owing, models.Model),
        ),
        migrations.CreateModel(
            name="ScoreSum",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("runs", "The job's own trial runs"),
                            ("machine", "The rotor's earlier jobs"),
                            ("type", "Sister machines"),
                            ("given", "Given with the job"),
                            ("unadvised", "No stored prediction"),
                        ],
                        max_length=9,
                    ),
                ),
                ("month", models.DateField(null=True)),
                ("jobs", models.IntegerField()),
                ("first_shots", models.IntegerField()),
                ("first_shots_met", models.IntegerField()),
                ("starts", models.IntegerField()),
                ("shots", models.IntegerField()),
                ("shots_worse", models.IntegerField()),
                ("bounds", models.IntegerField()),
                ("bounds_held", models.IntegerField()),
                (
                    "machine_type",
                    models.ForeignKey(
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="assets.machinetype",
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organization",
                    ),
                ),
            ],
        ),
        migrations.RunPython(owe_scores, migrations.RunPython.noop),
    ]
