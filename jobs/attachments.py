"""Adds notes and photos to a job."""

from typing import Any, TypeVar
from uuid import UUID

from django.core.files.base import ContentFile

from accounts.errors import conflict, invalid
from accounts.files import keep, stored_name
from accounts.roles import Role
from accounts.scoping import current_actor
from jobs.models import Job, Note, Photo, WorkEntry

MOST_PHOTO_BYTES = 4 * 1024**2

Added = TypeVar("Added", Note, Photo, WorkEntry)


def attach(model: type[Added], job: Job, uuid: UUID, **content: Any) -> tuple[Added, bool]:
    """Return the record, and whether it is new. The same id with the same content is a harmless repeat."""
    current_actor().require(Role.TECHNICIAN, f"add a {model._meta.verbose_name}")
    if stored := model.objects.filter(uuid=uuid).first():
        if stored.job_id != job.pk or any(getattr(stored, name) != value for name, value in content.items()):
            raise conflict("id", f"A {model._meta.verbose_name} with this id is stored, with other content.")
        return stored, False
    return model.objects.create(uuid=uuid, job=job, recorded_by=current_actor().label, **content), True


def image_type(content: bytes, field: str) -> str:
    for start, kind in ((b"\xff\xd8\xff", "image/jpeg"), (b"\x89PNG\r\n\x1a\n", "image/png")):
        if content.startswith(start) and len(content) <= MOST_PHOTO_BYTES:
            return kind
    raise invalid(field, f"Must be a JPEG or PNG picture of at most {MOST_PHOTO_BYTES // 1024**2} MB.")


def attach_photo(job: Job, uuid: UUID, subject: str, content: bytes) -> tuple[Photo, bool]:
    """Call this in a transaction."""
    file = ContentFile(content)
    photo, new = attach(
        Photo, job, uuid, subject=subject, content_type=image_type(content, "data"), stored=stored_name(file)
    )
    keep(file)
    return photo, new
