"""The kinds of value that a job sheet holds, with their ranges."""

import unicodedata
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Annotated, Any, Self
from uuid import UUID

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints
from pydantic_core import PydanticKnownError

from balancing.text import normalized

MOST_PLANES = 32
MOST_POINTS = 256
MOST_READINGS = 512  # points × conditions
MOST_RUNS = 200
MOST_WEIGHTS = 512  # in one run
MOST_PIECES = 2000  # in a ledger
MOST_HOLES = 360
MOST_STOCK = 32
MOST_NAME = 100  # characters


class Part(BaseModel):
    """A part of a document. Unknown fields are errors, and a number is never read from text."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    @classmethod
    def unchecked(cls, **values: Any) -> Self:
        """Return a part that balsvc itself has worked out. Unlike `model_construct`, it takes every field, in order."""
        part = object.__new__(cls)
        part.__setstate__({"__dict__": values, "__pydantic_fields_set__": set(values)})
        return part

    def to_json(self) -> dict[str, Any]:
        """Return the part as JSON data, without the fields that say nothing."""
        return self.model_dump(mode="json", exclude_defaults=True)


@lru_cache(4096)  # each reading and coefficient names its point again
def _one_line(text: str) -> str:
    if any(unicodedata.category(character) == "Cc" for character in text):
        raise ValueError("Must be one line of text, with no control characters.")
    if len(text) > 3 * MOST_NAME or len(text := normalized(text, MOST_NAME)) > MOST_NAME:
        raise PydanticKnownError("string_too_long", {"max_length": MOST_NAME})
    return text


def _storable(text: str) -> str:
    if "\0" in text:
        raise ValueError("Must not hold a NUL character.")
    return text


def _not_dust(value: float) -> float:
    if 0 < abs(value) < 1e-30:
        raise ValueError("Is too small to mean anything. Write 0, or use a smaller unit.")
    return value


def _read_time(value: object) -> object:
    if not isinstance(value, str):
        return value
    try:
        return datetime.fromisoformat(value)
    except ValueError:
        raise ValueError("Must be an ISO 8601 time, such as 2026-03-04T10:30:00Z.") from None


def _to_utc(value: datetime) -> datetime:
    if not 1900 <= value.year <= 2200:
        raise ValueError("The year must lie between 1900 and 2200.")
    if value.tzinfo is None:
        raise ValueError("Needs its time zone: end it with Z, or with an offset such as +01:00.")
    return value.astimezone(UTC)


# The length is checked last, since putting a name into its one spelling changes it.
_ONE_LINE = AfterValidator(_one_line)
_LIMIT_IN_SCHEMA = Field(json_schema_extra={"maxLength": MOST_NAME})

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1), _ONE_LINE, _LIMIT_IN_SCHEMA]
Label = Annotated[str, StringConstraints(strip_whitespace=True), _ONE_LINE, _LIMIT_IN_SCHEMA]
Note = Annotated[str, StringConstraints(max_length=10_000), AfterValidator(_storable)]
Reason = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000), AfterValidator(_storable)
]
Id = Annotated[UUID, Field(strict=False)]
Day = Annotated[date, BeforeValidator(lambda value: date.fromisoformat(value) if isinstance(value, str) else value)]
Time = Annotated[datetime, BeforeValidator(_read_time), AfterValidator(_to_utc)]

Amplitude = Annotated[float, Field(ge=0, le=1e9), AfterValidator(_not_dust)]
Level = Annotated[float, Field(ge=1e-12, le=1e9)]
Angle = Annotated[float, Field(ge=-720, le=720)]
Mass = Annotated[float, Field(ge=-1e7, le=1e7), AfterValidator(_not_dust)]
PositiveMass = Annotated[float, Field(ge=1e-9, le=1e7)]
RotorMass = Annotated[float, Field(ge=1e-6, le=1e7)]
Length = Annotated[float, Field(ge=0.001, le=100_000)]
Position = Annotated[float, Field(ge=-100_000, le=100_000)]
Speed = Annotated[float, Field(ge=1, le=1_000_000)]
Grade = Annotated[float, Field(ge=0.001, le=100_000)]
Unbalance = Annotated[float, Field(ge=1e-9, le=1e12)]
TestReadings = Annotated[list[Amplitude], Field(min_length=3, max_length=36)]
