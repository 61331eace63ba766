"""Previews a file, or stores it. Nothing is stored of a file that has a fault."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import IO

from django.db import transaction

from accounts.errors import invalid
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.faults import MOST_FAULTS, InputError
from documents.tables.columns import Mapping
from exchange.kinds import KINDS
from exchange.kinds.base import Tally, Work
from exchange.models import SavedMapping
from exchange.options import ReadingOptions
from exchange.rehearsal import has_one_writer, undone
from exchange.reports import Report
from jobs.corrections import fulfil
from jobs.models import Correction

MOST_BYTES = 32 * 1024**2

_BRIEF_S = 1  # work that takes no longer is stored in one transaction
_TURN_S, _PAUSE_S = 0.25, 0.11  # a writer that waits for SQLite tries again every 0.1 s


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise invalid("file", f"The file is larger than {MOST_BYTES // 1024**2} MB. Split it.", "too_large")
    if not size:
        raise invalid("file", "The file is empty.")


@dataclass
class Run:
    """`finish` runs in the storing's last transaction, and can call that off.

    With `resumable`, someone will run this again after a crash, so it may be stored in several transactions.
    """

    kind: str
    file: IO[bytes]
    options: ReadingOptions
    progress: Callable[[float], None] = lambda share: None
    finish: Callable[[Report], bool] = lambda report: True
    resumable: bool = False

    def preview(self) -> Tally:
        tally, work = self._read()
        if work.commit:
            self._do(work.steps, tally)
        elif work.steps:
            with undone():
                self._do(work.steps, tally)
        return tally

    def store(self) -> Tally:
        tally, work = self._read()
        if work.commit:
            self._do(work.steps, tally)
        elif self.resumable and has_one_writer():
            return self._store_in_turns(tally, work)
        return self._store_at_once(tally, work)

    def _read(self) -> tuple[Tally, Work]:
        current_actor().require(Role.ENGINEER, "import")
        tally, work = Tally(), Work()
        try:
            check_size(self.file.seek(0, 2))
            work = KINDS[self.kind].read(self.file, self.options, tally)
        except InputError as error:
            tally.faults += error.faults
        if self.options.mapping is None and (saved := SavedMapping.find(self.kind, tally.headings)):
            # Where no one sees a preview, what was true of the last file's rows is not assumed of these.
            mapping = saved if self.resumable else Mapping(map=saved.map)
            self.options = self.options.model_copy(update={"mapping": mapping})
            tally, work = self._read()
            tally.notes += ["The mapping is the one that was last stored for these headings."] * bool(mapping.to_json())
        return tally, work

    def _each(self, steps: Sequence[Callable[[], None]], tally: Tally) -> Iterator[Callable[[], None]]:
        told = time.monotonic()
        for done, step in enumerate(steps):
            if len(tally.faults) >= MOST_FAULTS:
                return
            if time.monotonic() - told > 0.5:
                self.progress(done / len(steps))
                told = time.monotonic()
            yield step

    def _do(self, steps: Sequence[Callable[[], None]], tally: Tally) -> None:
        for step in self._each(steps, tally):
            step()

    def _store_at_once(self, tally: Tally, work: Work) -> Tally:
        if work.commit and tally.faults:
            return tally
        with transaction.atomic():
            Organization.lock()
            if work.commit is None:
                self._do(work.steps, tally)
            elif not work.commit():  # someone changed the register meanwhile; now nobody can
                tally, work = self._read()
                self._do(work.steps, tally)
                if not tally.faults and not (work.commit and work.commit()):
                    raise invalid("file", "The register keeps changing. Try again.")
            stored = self._end(tally)
        if stored:
            self._compute(tally)
        return tally

    def _store_in_turns(self, rehearsed: Tally, work: Work) -> Tally:
        """Find all faults on a copy. Then store whole jobs or machines, and let other writers in between."""
        with undone():
            began = time.monotonic()
            self._do(work.steps, rehearsed)
            brief = time.monotonic() - began < _BRIEF_S
        if rehearsed.faults:
            return rehearsed
        tally, work = self._read()
        if brief:
            return self._store_at_once(tally, work)
        steps, more = self._each(work.steps, tally), True
        while more and not tally.faults:
            with transaction.atomic():
                more = _take_a_turn(steps)
                tally.partly = True
                if not more and not tally.faults:
                    self._end(tally)
            time.sleep(_PAUSE_S)
        self._compute(tally)
        return tally

    def _end(self, tally: Tally) -> bool:
        stored = not tally.faults and self.finish(tally.report())
        if stored and self.options.mapping is not None:
            SavedMapping.keep(self.kind, tally.headings, self.options.mapping)
        transaction.set_rollback(not stored)
        return stored

    def _compute(self, tally: Tally) -> None:
        """Each job's result is owed by a row of its own. Working them out here makes the history serve at once."""
        owed = Correction.objects.filter(status=Correction.Status.PENDING)
        owed, rested = owed.select_related("job__machine__site", "job__rotor", "job__setup"), time.monotonic()
        for job in sorted(tally.jobs, key=lambda job: job.opened_at):
            for correction in owed.filter(job=job):
                fulfil(correction)
            if has_one_writer() and time.monotonic() - rested > _TURN_S:
                time.sleep(_PAUSE_S)
                rested = time.monotonic()


def _take_a_turn(steps: Iterator[Callable[[], None]]) -> bool:
    """Return whether steps may be left."""
    until = time.monotonic() + _TURN_S
    for step in steps:
        step()
        if time.monotonic() > until:
            return True
    return False
