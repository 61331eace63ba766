"""Stores what a collector's channels have ready. One reading that is refused holds up no other."""

import logging

from accounts.errors import DATABASE_AWAY
from acquisition.monitors.channels import Unsaved
from balancing.faults import InputError
from fleet.models import RoutineReading
from fleet.routine_readings import collect

logger = logging.getLogger(__name__)


def store(batch: list[Unsaved]) -> None:
    """It may be called again with the same batch, if the database was away."""
    averaged = [each for each in batch if each.channel.mapping]
    # An interval that was stored before a restart is not stored again from the samples that came after it.
    taken = set(
        RoutineReading.objects.filter(uuid__in=[each.entry.id for each in averaged]).values_list("uuid", flat=True)
    )
    new = {each.entry.id: each for each in reversed(averaged) if each.entry.id not in taken}
    _store_together(list(new.values())[::-1])
    for each in batch:
        if not each.channel.mapping:
            _store_together([each])


def _store_together(batch: list[Unsaved]) -> None:
    if not batch:
        return
    try:
        stored = collect([each.entry for each in batch], streamed=True).stored
    except DATABASE_AWAY:
        raise
    except Exception as error:
        if len(batch) > 1:
            _store_together(batch[: len(batch) // 2])
            _store_together(batch[len(batch) // 2 :])
        else:
            batch[0].channel.leave_out("bad", _cause(error))
        return
    for each in batch:
        if stored:
            each.channel.note_stored(each.entry)
        else:
            each.channel.leave_out("repeat", "")


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return " ".join(f"{each.field.partition('.')[2]}: {each.message}" for each in error.faults)
    logger.error("A monitor's reading could not be stored", exc_info=error)
    return f"It could not be stored ({type(error).__name__})."
