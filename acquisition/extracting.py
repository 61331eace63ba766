"""Draws a run from a stored recording. A recording that cannot support readings gives no run, and says why."""

from dataclasses import replace

from django.core.files.storage import default_storage
from django.db import transaction

from accounts.errors import invalid
from accounts.scoping import acting_as, current_actor
from acquisition.models import Recording, RecordingFile
from acquisition.uploading import ChannelUse, RecordedRun, wiring
from acquisition.waveforms.reading import open_waveforms
from acquisition.waveforms.source import Source
from balancing.faults import InputError
from balancing.job.analysis import SPEED_SPOILS
from balancing.job.problem import Problem
from balancing.result import Finding
from balancing.sheet import parts
from balancing.signals.extraction import Extraction, Extractor
from balancing.signals.readings import as_reading
from balancing.signals.troubles import EDGE_IN_DOUBT, SPOILED_BY_CLIPPING
from balancing.wording import number
from jobs.correction_requests import request_correction
from jobs.runs import add_run

# The job's own analysis says when 1X is too small a part, since that is no fault in a check run.
_CARRIED = ("clipping", "too_few_turns", "unsteady_speed", "unsteady_vector")


def extract(recording: Recording) -> None:
    sent, problem = RecordedRun(**recording.sent), Problem(recording.job.sheet())
    try:
        found = [(file, _analyse(file, sent, problem)) for file in recording.files.all()]
        if all(extraction.is_sweep for _, extraction in found):
            _finish(
                recording,
                None,
                [each for _, extraction in found for each in extraction.findings if each.code == "near_resonance"],
            )
        else:
            _finish(recording, _run(found, sent, problem), [])
    except InputError as error:
        fail(recording, " ".join(str(fault).removeprefix("file: ") for fault in error.faults))


def fail(recording: Recording, reason: str) -> None:
    message = f"{recording} gave no run, and is not in this result. {reason}"
    _finish(recording, None, [Finding(code="recording_unusable", message=message)], reason)


def _analyse(file: RecordingFile, sent: RecordedRun, problem: Problem) -> Extraction:
    with default_storage.open(file.stored) as content:
        source = open_waveforms(content, sent)
        tach, used = wiring(source, sent, problem.sheet.setup)
        signals = source.load()
    scaled = [
        replace(
            signals[place],
            name=use.point,
            unit=None if unit == "other" else unit,
            values=signals[place].values * _scale(source, place, use),
        )
        for use, (place, unit) in zip(sent.channels, used, strict=True)
    ]
    extractor = Extractor(scaled, signals[tach], sent.edge)
    extraction = extractor.extraction(problem.row_rpm[0])
    extraction.findings.extend(source.findings)
    RecordingFile.objects.filter(pk=file.pk).update(
        extraction=extraction.model_dump(mode="json"), pictures=[*extractor.pictures(), extractor.tach_picture()]
    )
    return extraction


def _scale(source: Source, place: int, use: ChannelUse) -> float:
    """A sensitivity that the user gives is of the file's own numbers, and takes the place of its calibration."""
    return 1 if use.sensitivity == 1 else source.calibration.get(place, 1) / use.sensitivity


def _run(found: list[tuple[RecordingFile, Extraction]], sent: RecordedRun, problem: Problem) -> parts.Run:
    setup = problem.sheet.setup
    points, readings, remarks = {point.name: point for point in setup.points}, [], []
    for file, extraction in found:
        spoiled = [
            each.name
            for each in extraction.channels
            if each.amplitude is None or each.clipped_share > SPOILED_BY_CLIPPING
        ]
        doubtful = any(each.code == EDGE_IN_DOUBT for each in extraction.findings)
        if extraction.rpm is None or doubtful or any(points[name].importance for name in spoiled):
            reasons = [each.message for each in extraction.findings if each.point in (None, *spoiled)]
            raise invalid(file.name, " ".join(reasons))
        readings += [
            as_reading(channel, points[channel.name], setup, extraction.rpm, file.condition or None)
            for channel in extraction.channels
            if channel.name not in spoiled
        ]
        remarks += [
            parts.Remark(code=each.code, message=each.message) for each in extraction.findings if each.code in _CARRIED
        ]
        for factor, cause in ((2, "two marks"), (0.5, "its mark only on every second turn")):
            if (
                problem.rotor.service_rpm
                and not file.condition
                and abs(extraction.rpm / problem.rotor.service_rpm / factor - 1) < SPEED_SPOILS
            ):
                message = (
                    f"The tach gave {number(extraction.rpm, 4)} rpm, {factor} times the service speed. "
                    f"Check that it did not see {cause}."
                )
                remarks.append(parts.Remark(code="speed_unexpected", message=message))
    return sent.as_run(readings, rpm=found[0][1].rpm, findings=remarks[:20])


@transaction.atomic
def _finish(recording: Recording, run: parts.Run | None, notices: list[Finding], error: str = "") -> None:
    job = recording.job
    job.lock()
    pending = Recording.objects.filter(pk=recording.pk, status=Recording.Status.PENDING)
    if not pending.exists():
        return
    job.awaited = [each for each in job.awaited if each != str(recording.uuid)]
    job.notices = [*job.notices, *(each.model_dump(exclude_none=True) for each in notices)][-20:]
    job.save_quietly("awaited", "notices")
    if run is None:
        request_correction(job)
        pending.update(status=Recording.Status.FAILED if error else Recording.Status.READY, error=error)
        return
    with acting_as(replace(current_actor(), label=recording.uploaded_by)):
        pending.update(status=Recording.Status.READY, error="", run=add_run(job, run, arrival=recording.arrival))
