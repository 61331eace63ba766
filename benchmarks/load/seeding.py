"""Fills the database that the environment names: `python -m benchmarks.load.seeding MACHINES`.

Ten sister machines go through the product's own code, with ten jobs and a hundred routine readings each. SQL then
copies them, with a new site and machine type for each hundred. It prints a session's key.
"""

import os
import sys
from datetime import timedelta
from typing import Any

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balsvc.settings")
django.setup()

import numpy as np  # noqa: E402
from django.apps import apps  # noqa: E402
from django.core.management.color import no_style  # noqa: E402
from django.db import connection, transaction  # noqa: E402
from django.test import Client  # noqa: E402
from django.utils import timezone  # noqa: E402

from accounts.access import organization_named  # noqa: E402
from accounts.models import User  # noqa: E402
from accounts.scoping import Actor, acting_as  # noqa: E402
from balancing.sheet import parts  # noqa: E402
from balsvc.demo.plant import assess_all, new_machines  # noqa: E402
from fleet.job_scores import work_out  # noqa: E402
from fleet.models import JobScore, ScoreSum  # noqa: E402
from fleet.routine_readings import collect  # noqa: E402
from fleet.score_sums import replace_shares, shares_of  # noqa: E402
from jobs.corrections import fulfil  # noqa: E402
from jobs.models import Correction  # noqa: E402
from jobs.opening import open_job  # noqa: E402

FAMILY = 10

_SHARED = "assets.site assets.machinetype"
_COPIED = """
    assets.machine assets.rotor assets.plane assets.setup assets.point jobs.job jobs.run jobs.weight jobs.reading
    jobs.correction jobs.coefficientset jobs.coefficient fleet.routinereading fleet.machinestate
    jobs.ledgerrevision fleet.jobscore
"""


def simulate() -> None:
    rng, now = np.random.default_rng(1), timezone.now()
    machines = new_machines(rng, "ID fan 800", FAMILY)
    for week in range(100, 0, -1):
        for machine in machines:
            if week % 10 == 0:
                machine.unbalance *= rng.uniform(5, 9) / np.abs(machine.coefficients @ machine.unbalance).max()
                machine.balance(now - timedelta(weeks=week, days=1))
            machine.pass_a_week(now - timedelta(weeks=week))
    collect([entry for machine in machines for entry in machine.entries])
    open_job(parts.OpeningSheet(**machines[0].sheet), queue=False)
    # Work that is still owed would be copied too, and keep the workers busy while pages are timed.
    for correction in Correction.objects.filter(Correction.pending):
        fulfil(correction)
    assess_all()
    for score in JobScore.objects.filter(JobScore.pending):
        work_out(score)


def copy(times: int) -> None:
    shared = [apps.get_model(label) for label in _SHARED.split()]
    models = [*shared, *map(apps.get_model, _COPIED.split())]
    strides = {model: model.unscoped.order_by("pk").last().pk for model in models}

    def value(model: Any, field: Any) -> str:
        column, target = f'"{field.column}"', model if field.primary_key else field.related_model
        if target in strides:
            return f"{column} + {strides[target]} * (copy{' / 10' if target in shared else ''})"
        if field.name == "uuid":
            return "gen_random_uuid()"
        return (
            f"{column} || '-' || copy" if field.name == "tag" or (model in shared and field.name == "name") else column
        )

    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")  # the copies' references need no checking
        cursor.execute("SET synchronous_commit = off")
        for model in models:
            fields, table = model._meta.concrete_fields, model._meta.db_table
            columns, step = ", ".join(f'"{field.column}"' for field in fields), 10 if model in shared else 1
            cursor.execute(
                f"INSERT INTO {table} ({columns}) SELECT {', '.join(value(model, field) for field in fields)} "
                f"FROM generate_series({step}, {times}, {step}) copy, LATERAL (SELECT * FROM {table} "
                f"WHERE id <= {strides[model]} AND copy > 0 OFFSET 0) originals"
            )
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
        ScoreSum.objects.all().delete()
        replace_shares([], shares_of(JobScore.objects.all()))
        cursor.execute("VACUUM ANALYZE")
        cursor.execute("CHECKPOINT")


if __name__ == "__main__":
    with acting_as(Actor(organization_named("Works").pk)):
        with transaction.atomic():
            simulate()
        if connection.vendor == "postgresql":
            copy(int(sys.argv[1]) // FAMILY - 1)
        (desk := Client()).force_login(
            User.objects.create(username="desk", role="manager"), "accounts.access.PeopleBackend"
        )
    print(desk.cookies["sessionid"].value)
