"""What a backup holds, and whether that is whole."""

import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile
from zlib import error as inflating_error

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import CommandError
from django.db.migrations.loader import MigrationLoader
from pydantic import BaseModel, Field, ValidationError

from accounts.files import is_as_named
from balancing.wording import counted
from balsvc.database import Step

FORMAT = 1

_LEFT_OUT = ("sessions", "axes")  # who is signed in, and wrong tries
_FILE_COLUMNS = ("stored", "stored_xml", "logo")  # in any table, these hold the name of a stored file
_SHOWN = 5


class _Table(BaseModel):
    columns: list[str]
    rows: int


class _Heading(BaseModel):
    """What the manifest of every format has."""

    format: int
    version: str


class _Manifest(_Heading):
    migrations: list[Step] = Field(min_length=1)
    tables: dict[str, _Table] = Field(min_length=1)
    files: list[str]


@dataclass(frozen=True)
class Contents:
    rows: int
    files: int
    missing: list[str]  # for each file that is lacking or damaged, a row that names it

    def __str__(self) -> str:
        return f"{counted(self.rows, 'row')} and {counted(self.files, 'file')}"

    @property
    def loss(self) -> str:
        count = len(self.missing)
        head = f"Of the stored files that the rows name, {count} {'is' if count == 1 else 'are'} missing or damaged:"
        more = ["and more"] if len(self.missing) > _SHOWN else []
        return "\n  ".join([head, *self.missing[:_SHOWN], *more])


def models_at(loader: MigrationLoader, steps: list[Step]) -> dict[str, Any]:
    apps = loader.project_state([step for step in steps if step in loader.graph.nodes]).apps
    models = [each for each in apps.get_models(include_auto_created=True) if not each._meta.proxy]
    return {each._meta.label_lower: each for each in models if each._meta.app_label not in _LEFT_OUT}


@contextmanager
def opened(source: Path) -> Iterator[tuple[ZipFile, dict[str, Any]]]:
    """Yield a backup, and its manifest."""
    try:
        with ZipFile(source) as archive:
            text = archive.read("manifest.json")
            if (heading := _checked(_Heading, text))["format"] != FORMAT:
                raise CommandError(
                    f"This backup was made by balsvc {heading['version']}. Install that, or a later one."
                )
            yield archive, _checked(_Manifest, text)
    except (BadZipFile, inflating_error, EOFError, KeyError, ValueError) as error:
        raise CommandError(f"{source} is not a whole backup of balsvc: {error}") from None


def _checked(model: type[BaseModel], text: bytes) -> dict[str, Any]:
    try:
        return model.model_validate_json(text).model_dump()
    except ValidationError:
        raise ValueError("its manifest.json is not one that balsvc writes") from None


def rows_of(archive: ZipFile, label: str, table: dict[str, Any]) -> Iterator[dict[str, Any]]:
    count = 0
    with archive.open(f"tables/{label}.jsonl") as lines:
        for count, line in enumerate(lines, 1):
            try:
                row = dict(zip(table["columns"], json.loads(line), strict=True))
            except ValueError:
                raise ValueError(f"line {count} of {label} cannot be read") from None
            yield row
    if count != table["rows"]:
        raise ValueError(f"{label} has {count} of its {table['rows']} rows")


def row_name(label: str, row: dict[str, Any]) -> str:
    return f"{label}, row {row.get('history_id') or row.get('id')}"


def contents_of(archive: ZipFile, manifest: dict[str, Any], at_hand: Collection[str]) -> Contents:
    """Count, and look for each file that a row names among those at hand."""
    missing: dict[str, str] = {}
    for label, table in manifest["tables"].items():
        if columns := set(_FILE_COLUMNS) & set(table["columns"]):
            for row in rows_of(archive, label, table):
                for name in (row[column] for column in columns):
                    if name and name not in at_hand:
                        missing.setdefault(name, f"{row_name(label, row)}: files/{name}")
    rows = sum(each["rows"] for each in manifest["tables"].values())
    return Contents(rows, len(manifest["files"]), list(missing.values()))


def verify(source: Path) -> Contents:
    """Read every row and file. It needs no database."""
    with opened(source) as (archive, manifest):
        for label, table in manifest["tables"].items():
            for _ in rows_of(archive, label, table):
                pass
        return contents_of(archive, manifest, {name for name in manifest["files"] if _is_sound(archive, name)})


def _is_sound(archive: ZipFile, name: str) -> bool:
    with archive.open(f"files/{name}") as content:
        return is_as_named(name, File(content))


def stored_files(folder: str = "") -> Iterator[str]:
    if default_storage.exists(folder):
        folders, names = default_storage.listdir(folder)
        yield from (f"{folder}{name}" for name in sorted(names) if not name.endswith(".part"))
        for each in sorted(folders):
            yield from stored_files(f"{folder}{each}/")
