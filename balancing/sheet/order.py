"""The true order of a job's runs, whatever order they arrived in."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from balancing.sheet.parts import Run


def true_order(runs: Sequence[Run]) -> list[int]:
    """Return the runs' indices in the order in which they were measured.

    A run comes straight after the one that it `replaces`, or else `follows`; the others keep the
    order given. A run whose forerunner has not arrived cannot be the first. Runs that follow each
    other in a ring have no place, and are left out.
    """
    ids = {run.id for run in runs}
    followers: dict[UUID | None, list[int]] = defaultdict(list)
    starts = []
    for index, run in enumerate(runs):
        if run.replaces is not None and run.replaces in ids:
            followers[run.replaces].insert(0, index)
        elif run.follows is not None and run.follows in ids:
            followers[run.follows].append(index)
        else:
            starts.append(index)
    first = [index for index in starts if runs[index].follows is None][:1]
    waiting = [*first, *(index for index in starts if index not in first)][::-1]
    order = []
    while waiting:
        order.append(waiting.pop())
        waiting += followers.pop(runs[order[-1]].id, [])[::-1]
    return order
