"""From bytes to checked documents, with errors that name the field."""

import difflib
import json
import types
import typing
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from balancing.faults import MOST_FAULTS, Fault, InputError, refuse
from balancing.sheet.checks import sheet_faults
from balancing.sheet.fields import MOST_RUNS
from balancing.sheet.parts import Run, Sheet
from balancing.sheet.shorthand import has_shorthand, written_out

MOST_BYTES = 8 * 1024 * 1024
MOST_VALUES = 300_000
MOST_FIELDS = 600  # in one object
_LARGE_VALUES = 5000

Model = TypeVar("Model", bound=BaseModel)

_PLAIN_WORDS = {
    "missing": ("This field is required.", "required"),
    "model_type": ("Must be an object, in { }.", "invalid"),
    "list_type": ("Must be a list, in [ ].", "invalid"),
    "float_type": ("Must be a number, without quotes.", "invalid"),
    "float_parsing": ("Must be a number, with a decimal point.", "invalid"),
    "finite_number": ("Must be a finite number.", "invalid"),
    "string_unicode": ("Is not valid Unicode text.", "invalid"),
}


def read_sheet(source: bytes | dict[str, Any]) -> Sheet:
    """Return the checked sheet in a JSON file's bytes, or in data already decoded. Raises InputError."""
    data = decode_json(source) if isinstance(source, bytes) else source
    sheet = read_part(Sheet, in_full(data, lambda head: read_part(Sheet, head)))
    refuse(sheet_faults(sheet))
    return sheet


def in_full(data: Any, describe: Callable[[dict[str, Any]], Sheet]) -> Any:
    """Return a sheet's data with its shorthand written out. `describe` makes a sheet of all but its readings."""
    if not has_shorthand(data):
        return data
    sheet = describe({name: value for name, value in data.items() if name not in ("runs", "runout")})
    refuse(each for each in sheet_faults(sheet) if each.field.startswith(("planes", "weight_sets")))
    data, runs = written_out(data, sheet), data.get("runs", [])
    if not isinstance(runs, list) or len(runs) > MOST_RUNS:
        return data
    full = []
    for index, run in enumerate(runs):
        try:
            full.append(written_out(run, sheet))
            sheet = sheet.model_copy(update={"runs": [*sheet.runs, read_part(Run, full[-1])]})
        except InputError as error:
            raise InputError(*(each.under(f"runs.{index}") for each in error.faults)) from None
    return data | {"runs": full}


def read_part(model: type[Model], data: object, *, from_text: bool = False) -> Model:
    """Check data against a model. With `from_text`, numbers may be strings, as they are in a URL."""
    return _validated(model, _with_lists_read(model, data, from_text) if _is_large(data) else data, from_text)


def _validated(model: type[Model], data: object, from_text: bool) -> Model:
    try:
        return model.model_validate(data, strict=False if from_text else None)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)[:MOST_FAULTS]
    raise InputError(*(_fault(model, detail) for detail in details))


def _is_large(data: object) -> bool:
    holders, count = [data] if isinstance(data, (dict, list)) else [], 1
    for holder in holders:
        if (count := count + len(holder)) > _LARGE_VALUES:
            return True
        for value in holder.values() if isinstance(holder, dict) else holder:
            if isinstance(value, (dict, list)):
                holders.append(value)
    return False


def _with_lists_read(model: type[BaseModel], data: object, from_text: bool) -> object:
    """Return the data with its listed parts read one at a time, so as to stop at the first few faults.

    Given the whole, pydantic gathers every error, and ends the process if it runs out of memory for them.
    """
    if not isinstance(data, dict):
        return data
    read, faults = dict(data), list[Fault]()

    def attempt(path: str, step: Callable[..., object], inner: type[BaseModel], value: object) -> object:
        try:
            return step(inner, value, from_text=from_text)
        except InputError as error:
            faults.extend(fault.under(path) for fault in error.faults)
        refuse(faults if len(faults) >= MOST_FAULTS else [])
        return value

    for name, value in data.items():
        choices = _inner_models(model).get(name, [])
        if isinstance(value, list) and len(choices) == 1:  # a list of several kinds is left to the whole's own check
            step = read_part if any(_inner_models(choices[0]).values()) else _validated
            read[name] = [attempt(f"{name}.{index}", step, choices[0], each) for index, each in enumerate(value)]
        elif isinstance(value, dict):
            versions = [attempt(name, _with_lists_read, inner, value) for inner in choices]
            read[name] = versions[0] if len(versions) == 1 else value
    refuse(faults)
    return read


def decode_json(content: bytes, most_bytes: int | None = MOST_BYTES) -> Any:
    """Decode JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if most_bytes and len(content) > most_bytes:
        raise InputError(Fault("", f"The document is larger than {most_bytes // 1024**2} MB.", "too_large"))
    if most_bytes and sum(map(content.count, b",[{")) > MOST_VALUES:
        raise InputError(
            Fault("", f"The document holds more than {MOST_VALUES:,} values. Send it in parts.", "too_large")
        )
    try:
        return json.loads(content.decode(json.detect_encoding(content)), object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        message = f"Line {line} is not UTF-8 or UTF-16 text. Save the document as UTF-8."
    except json.JSONDecodeError as error:
        message = f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}."
        if not error.doc.strip():
            message = "The document is empty."
    except RecursionError:
        message = "The JSON is nested too deeply."
    except ValueError:
        message = "The JSON holds a number with too many digits."
    raise InputError(Fault("", message, "parse_error"))


def unknown_field(name: str, known: list[str]) -> str:
    """Say that a field is unknown, and which known one is nearest."""
    extended = [other for other in known if other.startswith(f"{name.lower()}_")]
    nearest = extended or difflib.get_close_matches(name.lower()[:100], known, n=1, cutoff=0)
    return f"Unknown field. The nearest known one is '{nearest[0]}'." if nearest else "Unknown field."


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > MOST_FIELDS:
        raise InputError(Fault("", f"An object has more than {MOST_FIELDS} fields.", "too_large"))
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise InputError(Fault(_printable(name), "This field is given twice in one object.", "parse_error"))
        found[name] = value
    return found


def _printable(name: object) -> str:
    return str(name)[:100].encode(errors="backslashreplace").decode()


def _fault(model: type[BaseModel], detail: ErrorDetails) -> Fault:
    kind, place = detail["type"], detail["loc"]
    steps = [step for step in place[:-1] if not str(step).startswith("|")]
    steps += [step for step in place[-1:] if kind == "extra_forbidden" or not str(step).startswith("|")]
    path = ".".join(map(_printable, steps))
    if kind == "extra_forbidden":
        return Fault(path, unknown_field(str(steps[-1]), _field_names(model, steps[:-1])), "unknown_field")
    message, code = _PLAIN_WORDS.get(kind, (detail["msg"].removeprefix("Value error, "), "invalid"))
    least = detail.get("ctx", {}).get("ge")  # a date's is text
    if kind == "greater_than_equal" and isinstance(least, float) and 0 < least <= 1e-6:
        message = "Must be greater than 0, and of a sensible size."
    if path == "format":
        message = "This version of balsvc reads sheets of format 1 only."
    message = message.replace("Input should", "Must").replace(" after validation", "")
    return Fault(path, message.rstrip(".") + ".", code)


def _field_names(model: type[BaseModel], steps: list[int | str]) -> list[str]:
    for step in steps:
        if isinstance(step, str):
            model = _inner_models(model)[step][0]
    return list(model.model_fields)


@cache
def _inner_models(model: type[BaseModel]) -> dict[str, list[type[BaseModel]]]:
    return {name: list(_models_in(field.annotation)) for name, field in model.model_fields.items()}


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and not isinstance(annotation, types.GenericAlias):
        if issubclass(annotation, BaseModel):
            yield annotation
    else:
        for argument in typing.get_args(annotation):
            yield from _models_in(argument)


@cache
def part_properties(model: type[BaseModel]) -> dict[str, dict[str, Any]]:
    """Return the JSON schema of each field of a flat part, as it is when it is given."""
    properties = model.model_json_schema()["properties"]
    return {name: schema.pop("anyOf", [{}])[0] | schema for name, schema in properties.items()}
