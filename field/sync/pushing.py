"""Takes each pushed item in a transaction of its own, so that a bad one does not block the rest."""

import logging
from contextlib import suppress
from typing import Any, Literal

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from pydantic import Field

from accounts.api.refusals import fault_entries
from accounts.api.schema import ErrorEntry
from accounts.errors import DATABASE_AWAY, invalid
from balancing.faults import InputError
from balancing.result import Output
from balancing.sheet.reading import read_part
from balancing.wording import listed
from field.sync.items import ITEMS, Item, NotYetError

logger = logging.getLogger(__name__)


class Answer(Output):
    status: Literal["stored", "repeat", "waiting", "refused"] = Field(
        description="Send a waiting item again later; a refused one only once it is mended."
    )
    errors: list[ErrorEntry] = []


def take(data: Any) -> Answer:
    try:
        kind = data.get("kind") if isinstance(data, dict) else None
        if not isinstance(kind, str) or kind not in ITEMS:
            raise invalid("kind", f"Must be {listed(ITEMS, 'or')}.")
        item = read_part(ITEMS[kind], data)
        return Answer(status="stored" if _apply(item) else "repeat")
    except InputError as error:
        return _answer("waiting" if isinstance(error, NotYetError) else "refused", error)
    except PermissionDenied as error:
        return _answer("refused", invalid("", str(error), "permission_denied"))
    except DATABASE_AWAY:
        raise  # the database is away, so the tablet must send the whole batch again
    except Exception as error:
        if not isinstance(error, IntegrityError):
            logger.exception("A pushed item could not be stored")
        return _answer("waiting", invalid("", "The server could not store this just now.", "try_again"))


def _apply(item: Item) -> bool:
    """A request that the tablet gave up on may be storing the same item. Once that has won, this one is a repeat."""
    with suppress(IntegrityError), transaction.atomic():
        return item.apply()
    with transaction.atomic():
        return item.apply()


def _answer(status: Any, error: InputError) -> Answer:
    return Answer(status=status, errors=fault_entries(error))
