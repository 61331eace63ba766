"""Stored files. They reach the disk before their row is committed, and leave only through a scoped view."""

import hashlib
import os
import re
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.http import FileResponse

from accounts.errors import MissingFileError
from accounts.scoping import current_actor
from balancing.faults import Fault
from documents.downloads import plain_name


class DurableStorage(FileSystemStorage):
    """A file appears under its name only once it is whole, and flushed."""

    def _open(self, name: str, mode: str = "rb") -> Any:
        try:
            file = super()._open(name, mode)  # type: ignore[misc]
        except FileNotFoundError:
            raise _lost(name, "is missing from the data folder") from None
        if not is_as_named(name, file):
            file.close()
            raise _lost(name, "is damaged")
        file.seek(0)
        return file

    def _save(self, name: str, content: Any) -> str:
        draft_name = f"{name}.{os.urandom(8).hex()}.part"
        draft = Path(self.path(draft_name))
        try:
            super()._save(draft_name, content)  # type: ignore[misc]
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(self.path(name))
        finally:
            draft.unlink(missing_ok=True)
        if os.name == "posix":
            folder = os.open(draft.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        return name


def _lost(name: str, how: str) -> MissingFileError:
    message = (
        f"The stored file {name} {how}, and trying again will not help. "
        "Whoever runs balsvc must check BALSVC_DATA_DIR, or bring the file back from a backup."
    )
    return MissingFileError(Fault("", message, "file_missing"))


def is_as_named(name: str, content: "File[Any]") -> bool:
    """A stored file is named after its digest. One that someone else put into the folder passes."""
    named = re.search("[0-9a-f]{64}", name)
    return not named or named[0] == digest_of(content)


def is_stored(name: str) -> bool:
    """Whether the file is there, and whole."""
    try:
        default_storage.open(name).close()
    except MissingFileError:
        return False
    return True


def store_as(name: str, content: "File[Any]") -> str:
    """The same content is stored once, and takes the place of a damaged copy."""
    if default_storage.exists(name):
        if is_stored(name):
            return name
        default_storage.delete(name)
    return default_storage.save(name, content)


def digest_of(content: "File[Any]") -> str:
    digest = hashlib.sha256()
    for chunk in content.chunks():
        digest.update(chunk)
    return digest.hexdigest()


def stored_name(content: "File[Any]") -> str:
    digest = digest_of(content)
    return f"{current_actor().organization_id}/{digest[:2]}/{digest}"


def keep(content: "File[Any]") -> str:
    """Store a file for good, and return its name in the storage."""
    return store_as(stored_name(content), content)


def stored_download(
    stored: str, name: str, content_type: str = "application/octet-stream", *, attach: bool = True
) -> FileResponse:
    return FileResponse(
        default_storage.open(stored), as_attachment=attach, filename=plain_name(name), content_type=content_type
    )
