"""Takes in a run as raw recordings. What can be checked without reading the samples is checked at once."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import Q
from pydantic import Field

from accounts.errors import conflict, faults_under, invalid
from accounts.files import digest_of, keep
from accounts.roles import Role
from accounts.scoping import current_actor
from acquisition.models import Recording, RecordingFile
from acquisition.waveforms.reading import open_waveforms
from acquisition.waveforms.source import Source, WaveformOptions
from balancing.sheet import parts
from balancing.sheet.fields import MOST_POINTS, MOST_WEIGHTS, Id, Level, Name, Note, Part, Time
from balancing.units import Unit, amplitude_factor
from documents.downloads import plain_name
from jobs.background.attempts import next_sweep
from jobs.background.queue import enqueue
from jobs.correction_requests import request_correction
from jobs.models import Job, Run
from jobs.runs import check_run, named_instrument, refuse_if_closed

MOST_FILES = 16


class ChannelUse(Part):
    channel: Name = Field(description="Its name in the file, or its number from 1.")
    point: Name
    unit: Unit | None = Field(None, description="What the sensor measures. Default: the unit that the file states.")
    sensitivity: Level = Field(1, description="The file's value for one unit: 0.1 for 100 mV/g, recorded in volts.")


class RecordedRun(WaveformOptions):
    """Without `channels`, those of the setup's last recording are taken, or else those named like the points."""

    id: Id | None = None
    follows: Id | None = None
    measured_at: Time | None = None
    weights: list[parts.Weight] = Field(
        max_length=MOST_WEIGHTS, description="All weights on the rotor, relative to as found."
    )
    note: Note = ""
    instrument: parts.Instrument | None = None
    channels: list[ChannelUse] = Field([], max_length=MOST_POINTS)
    conditions: list[Name] = Field(
        [], max_length=MOST_FILES, description="Each file's condition, where there are several."
    )

    def as_run(self, readings: list[parts.Reading], **fields: Any) -> parts.Run:
        shared = {name: getattr(self, name) for name in parts.Run.model_fields if name in type(self).model_fields}
        return parts.Run(**shared, readings=readings, **fields)


@transaction.atomic
def upload_recording(job: Job, sent: RecordedRun, files: Sequence[UploadedFile]) -> tuple[Recording, bool]:
    """Return the recording, and whether it is new."""
    current_actor().require(Role.TECHNICIAN, "record a run")
    if not 0 < len(files) <= MOST_FILES:
        raise invalid("file", f"Send 1 to {MOST_FILES} files.", "required")
    if len(files) != (len(sent.conditions) or 1):
        raise invalid("conditions", f"Name one condition for each of the {len(files)} files.")
    fingerprint = hashlib.sha256(
        json.dumps([sent.to_json(), *map(digest_of, files)], sort_keys=True).encode()
    ).hexdigest()
    job.lock()
    if (
        sent.id
        and (stored := Recording.objects.filter(uuid=sent.id).first())
        and (stored.job_id, stored.fingerprint) == (job.pk, fingerprint)
    ):
        return stored, False
    if sent.id and (stored or Run.objects.filter(uuid=sent.id).exists()):
        raise conflict("id", "A run with this id is stored, with other content. A changed run needs a new id.")
    refuse_if_closed(job)
    if "readout" in job.header:
        raise conflict("file", "This job takes a balancing machine's readout, and no vibration.")

    setup, conditions = job.sheet([]).setup, sent.conditions or [""]
    instrument = named_instrument(sent.instrument)[1]
    sent = sent.model_copy(
        update={**({} if sent.channels else last_wiring(job, sent)), "id": sent.id or uuid4(), "instrument": instrument}
    )
    for file in files:
        source = open_waveforms(file, sent)
        sent = sent if sent.channels else sent.model_copy(update={"channels": _by_name(source, setup)})
        wiring(source, sent, setup)
    blank = [
        parts.Reading(point=use.point, condition=name or None, amplitude=0, phase_deg=0)
        for name in conditions
        for use in sent.channels
    ]
    check_run(job, sent.as_run(blank))

    job.awaited = [*job.awaited, str(sent.id)]
    job.save_quietly("awaited")
    recording = Recording.objects.create(
        uuid=str(sent.id),
        job=job,
        sent=sent.to_json(),
        fingerprint=fingerprint,
        arrival=job.revision,
        uploaded_by=current_actor().label,
        due_at=next_sweep(),
    )
    request_correction(job)
    for file, condition in zip(files, conditions, strict=True):
        RecordingFile.objects.create(
            recording=recording, condition=condition, name=plain_name(file.name), size=file.size or 0, stored=keep(file)
        )
    enqueue("acquisition.extract_recording", recording.pk)
    return recording, True


def last_wiring(job: Job, sent: RecordedRun | None = None) -> dict[str, Any]:
    """Return how the channels were used in the setup's last good recording, but for what `sent` says itself."""
    alike = Q(job__setup=job.setup_id) if job.setup_id else Q(job=job)
    last = Recording.objects.filter(alike, status=Recording.Status.READY).order_by("pk").last()
    names = {"channels", "tach", "edge"} - (sent.model_fields_set - {"channels"} if sent else set())
    return {name: getattr(RecordedRun(**last.sent), name) for name in names} if last else {}


def wiring(source: Source, sent: RecordedRun, setup: parts.Setup) -> tuple[int, list[tuple[int, Unit]]]:
    """Return the tach's place in a file, and each used channel's place and unit."""
    tach = source.find(sent.tach or "tach", "tach")
    points, used = {point.name: point for point in setup.points}, list[tuple[int, Unit]]()
    for index, use in enumerate(sent.channels):
        with faults_under(f"channels.{index}"):
            place = source.find(use.channel, "channel")
            if use.point not in points:
                raise invalid(
                    "point", f"There is no point '{use.point}'. The points are: {', '.join(points)}.", "unknown_name"
                )
            if place == tach or place in dict(used):
                raise invalid("channel", "This channel is used twice.")
            measure = setup.measure(points[use.point])
            unit = use.unit or source.units[place] or "other"
            if use.sensitivity == 1 and measure[0] != "other" and source.units[place] not in (None, unit):
                message = f"The file has channel {use.channel} in {source.units[place]}, and not in {unit}. "
                raise invalid("unit", message + "Leave the unit out; or, if the file is wrong, mend its heading.")
            if measure[0] == "other":
                unit = "other"
            elif amplitude_factor((unit, "peak"), measure, 1) is None:
                raise invalid(
                    "unit",
                    f"The file does not say what channel {use.channel} measures. Give its unit and sensitivity.",
                    "required",
                )
            used.append((place, unit))
    return tach, used


def _by_name(source: Source, setup: parts.Setup) -> list[ChannelUse]:
    found = {point.name: source.index(point.name) for point in setup.points if point.importance}
    if lacking := [name for name, place in found.items() if place is None]:
        raise invalid(
            "channels",
            f"Say which channel is point {lacking[0]}. The channels are: {', '.join(source.names)}.",
            "required",
        )
    return [ChannelUse(channel=source.names[place or 0], point=name) for name, place in found.items()]
