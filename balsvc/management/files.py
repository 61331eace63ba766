"""What the commands that read a file share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.core.management.base import CommandError, CommandParser

from balancing.faults import Fault, InputError


def add_table_options(parser: CommandParser) -> None:
    parser.add_argument("--decimal", choices=["point", "comma"], help="settles numbers like 1,500")
    parser.add_argument("--date-order", choices=["day_first", "month_first"], help="settles dates like 03/04/2026")
    parser.add_argument("--encoding", help="if letters come out wrong, such as cp1250")
    parser.add_argument("--sheet", help="if the wrong sheet of a workbook is read")


@contextmanager
def refusals_of(name: str, options: Collection[str] = ()) -> Iterator[None]:
    """`options` are the fields that the command takes as flags."""
    try:
        yield
    except OSError as error:
        raise CommandError(f"{name}: {error.strerror}") from None
    except InputError as error:
        lines = [_line(fault, options) for fault in error.faults]
        raise CommandError("\n  ".join([f"{name} cannot be used:", *lines])) from None


def _line(fault: Fault, options: Collection[str]) -> str:
    if fault.field in ("", "file"):
        return fault.explained(_flag)
    return f"{_flag(fault.field) if fault.field in options else fault.field}: {fault.explained(_flag)}"


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"
