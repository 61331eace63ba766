"""What the commands that read a file share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management.base import CommandError, CommandParser

from balancing.faults import InputError

_OPTIONS = ("tach", "encoding", "sample_rate_hz")


def add_table_options(parser: CommandParser) -> None:
    parser.add_argument("--decimal", choices=["point", "comma"], help="settles numbers like 1,500")
    parser.add_argument("--date-order", choices=["day_first", "month_first"], help="settles dates like 03/04/2026")
    parser.add_argument("--encoding", help="if letters come out wrong, such as cp1250")


@contextmanager
def refusals_of(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}") from None
    except InputError as error:
        lines = [
            f"--{each.field.replace('_', '-')}: {each.message}"
            if each.field in _OPTIONS
            else str(each).removeprefix("file: ")
            for each in error.faults
        ]
        text = "\n  ".join([f"{name} cannot be used:", *lines])
        raise CommandError(
            text.replace("the option date_order", "--date-order").replace("the option decimal", "--decimal")
        ) from None
