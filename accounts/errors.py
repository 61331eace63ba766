"""Refusals that the API and the admin both know how to show."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import InterfaceError, OperationalError

from balancing.faults import Fault, InputError

DATABASE_AWAY = (OperationalError, InterfaceError)
OUTAGES = (*DATABASE_AWAY, OSError)  # of the database or the disk; the request is not at fault
RETRY_SECONDS = 5


class ConflictError(InputError):
    """The input is sound by itself, but clashes with what is stored."""


class MissingFileError(InputError):
    """A row names a file that the data folder does not have whole. Waiting will not bring it back."""


def conflict(field: str, message: str, code: str = "conflict") -> ConflictError:
    return ConflictError(Fault(field, message, code))


def invalid(field: str, message: str, code: str = "invalid") -> InputError:
    return InputError(Fault(field, message, code))


@contextmanager
def faults_under(path: str) -> Iterator[None]:
    """Report the faults of a part as seen from the document that holds it."""
    try:
        yield
    except InputError as error:
        raise type(error)(*(fault.under(path) for fault in error.faults)) from None


@contextmanager
def as_validation_error(fields: set[str]) -> Iterator[None]:
    """Show faults beside a form's fields; those of any other field go at its top."""
    try:
        yield
    except InputError as error:
        messages: dict[str, list[str]] = {}
        for fault in error.faults:
            field = fault.field.partition(".")[0]
            own = field in fields
            text = fault.explained() if own and field == fault.field else str(fault)
            messages.setdefault(field if own else NON_FIELD_ERRORS, []).append(text)
        raise ValidationError(messages) from None


def outage_message(error: Exception) -> str:
    what = "The database cannot be used just now."
    if isinstance(error, OSError):
        what = f"The data folder or the connection failed: {error.strerror}."
    return f"{what} Keep your data, and send it again later."


def status_of(error: InputError) -> int:
    if isinstance(error, ConflictError):
        return 409
    if isinstance(error, MissingFileError):
        return 410
    return 413 if error.faults[0].code == "too_large" else 400


def as_refusal(error: Exception, method: str | None) -> Exception:
    """A filter's time passes every form, and fails only when the query turns it into UTC."""
    if method == "GET" and isinstance(error, OverflowError) and "date value" in str(error):
        return invalid("", "A date in the address lies outside the calendar.")
    return error
