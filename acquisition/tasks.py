"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from acquisition.extracting import extract
from acquisition.models import Recording
from acquisition.monitors.silence import tell_of_silence
from jobs.background.attempts import perform


@shared_task(name="acquisition.extract_recording")
def extract_recording(recording_id: int) -> None:
    perform(Recording.unscoped.select_related("job"), recording_id, extract)


@shared_task(name="acquisition.find_silent")
def find_silent(everything: bool = False) -> None:
    if not everything:  # at the start, the collector has had no time to hear anything
        tell_of_silence()
