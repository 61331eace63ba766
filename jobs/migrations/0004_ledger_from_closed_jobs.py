"""Builds each rotor's ledger from its closed jobs and its overhauls, in the order in which they happened.

It has its own copy of the ledger's rules, so that it goes on doing what it did when it was released.
"""

from datetime import datetime
from typing import Any

from django.db import migrations
from django.db.models import F

Piece = dict[str, Any]

MOST_PIECES = 2000


def build_ledgers(apps: Any, schema_editor: Any) -> None:
    jobs, overhauls, revisions, states = (
        apps.get_model("jobs", name)._base_manager for name in ("Job", "Overhaul", "LedgerRevision", "MachineState")
    )
    for rotor, organization in jobs.order_by("rotor").values_list("rotor", "organization").distinct():
        own = list(jobs.filter(rotor=rotor).order_by("pk"))
        events = [(job.closed_at, job) for job in own if job.closed_at and job.weights_left_on]
        events += [(each.at, each) for each in overhauls.filter(rotor=rotor).order_by("pk")]
        history = _replay(sorted(events, key=lambda event: event[0]))
        revisions.bulk_create(
            revisions.model(organization_id=organization, rotor_id=rotor, number=number, **fields)
            for number, fields in enumerate(history, 1)
        )
        for job in own:
            before = [each for each in history if job.closed_at is None or each["at"] < job.closed_at]
            if before and (found := _as_found(job, before[-1])):
                jobs.filter(pk=job.pk).update(header=job.header | {"ledger": found})
    # Each machine's state is worked out again, for what to do with it and since when.
    states.update(owed=F("owed") + 1)
    # Tablets pull these machines again, and so get their ledgers.
    apps.get_model("acquisition", "Change")._base_manager.bulk_create(
        apps.get_model("acquisition", "Change")(organization_id=organization, kind="machine", key=key)
        for organization, key in revisions.values_list("organization", "rotor__machine__uuid").distinct()
        if key
    )


def _replay(events: list[tuple[datetime, Any]]) -> list[dict[str, Any]]:
    pieces: list[Piece] = []
    history, angles = [], "against_rotation"
    for at, event in events:
        if hasattr(event, "header"):
            pieces, angles = _counted(pieces, angles, _angles(event)), _angles(event)
            took_off, put_on = _effect(event, pieces)
            pieces = (pieces + put_on)[-MOST_PIECES:]
            fields = {"cause": "job", "job": event, "by": event.closed_by}
            fields |= {"job_took_off": took_off, "job_put_on": put_on}
        else:
            # Nobody was asked what stayed. Material that was removed cannot have come back.
            pieces = [piece for piece in pieces if piece["mass_g"] < 0 and piece.get("fixing") != "ring"]
            fields = {"cause": "overhaul", "reason": event.note, "by": event.by}
        history.append({"at": at, "weight_angles": angles, "pieces": list(pieces), **fields})
    return history


def _as_found(job: Any, revision: dict[str, Any]) -> list[Piece]:
    planes = {plane["name"] for plane in job.header["planes"]}
    pieces = _counted(revision["pieces"], revision["weight_angles"], _angles(job))
    return [piece for piece in pieces if piece["plane"] in planes]


def _effect(job: Any, pieces: list[Piece]) -> tuple[list[Piece], list[Piece]]:
    """Take out of `pieces` what a job took off. Return that, and what it put on."""
    planes = {plane["name"]: plane for plane in job.header["planes"]}
    took_off, put_on = [], []
    for weight in (each for each in job.weights_left_on if each["mass_g"]):
        plane = planes[weight["plane"]]
        fixing = plane.get("fixing")
        suits = fixing == "ring" or (fixing in ("drill", "grind")) == (weight["mass_g"] < 0)
        new = weight | {
            "angle_deg": weight["angle_deg"] % 360,
            "radius_mm": weight.get("radius_mm") or plane.get("radius_mm"),
            "fixing": fixing if suits else None,
            "job": str(job.uuid),
            "fitted_at": job.finished_at.isoformat(),
        }
        if undone := next((piece for piece in pieces if _undoes(new, piece)), None):
            pieces.remove(undone)
            took_off.append(undone)
        else:
            put_on.append({name: value for name, value in new.items() if value is not None})
    return took_off, put_on


def _undoes(weight: Piece, piece: Piece) -> bool:
    radii = weight["radius_mm"], piece.get("radius_mm")
    return bool(
        weight["plane"] == piece["plane"]
        and (piece["mass_g"] > 0 or piece.get("fixing") == "ring")
        and abs(weight["mass_g"] + piece["mass_g"]) <= 0.1 * abs(piece["mass_g"])
        and abs((weight["angle_deg"] - piece["angle_deg"] + 180) % 360 - 180) <= 3
        and (None in radii or abs(radii[0] / radii[1] - 1) <= 0.02)
    )


def _angles(job: Any) -> str:
    return str(job.header["setup"]["weight_angles"])


def _counted(pieces: list[Piece], given: str, wanted: str) -> list[Piece]:
    return [each if given == wanted else each | {"angle_deg": -each["angle_deg"] % 360} for each in pieces]


def drop_ledgers(apps: Any, schema_editor: Any) -> None:
    """An earlier version would refuse a job's sheet that has a ledger."""
    jobs = apps.get_model("jobs", "Job")._base_manager
    for pk, header in jobs.filter(header__has_key="ledger").values_list("pk", "header"):
        jobs.filter(pk=pk).update(header={name: value for name, value in header.items() if name != "ledger"})
    apps.get_model("jobs", "LedgerRevision")._base_manager.all().delete()


class Migration(migrations.Migration):
    dependencies = [("jobs", "0003_ledger"), ("acquisition", "0001_initial")]

    operations = [migrations.RunPython(build_ledgers, drop_ledgers)]
