"""Adds notes, photos and the customer's signature to a job."""

from datetime import datetime
from typing import Any, TypeVar
from uuid import UUID

from django.core.files.base import ContentFile
from django.utils import timezone

from accounts.errors import conflict, invalid
from accounts.files import keep, stored_name
from accounts.roles import Role
from accounts.scoping import current_actor
from documents.pdf import is_picture
from jobs.models import Job, Note, Photo, Signature, WorkEntry

MOST_PHOTO_BYTES = 4 * 1024**2
MOST_SIGNATURE_BYTES = 200_000

Added = TypeVar("Added", Note, Photo, Signature, WorkEntry)


def attach(
    model: type[Added], job: Job, uuid: UUID, unsaid: dict[str, Any] | None = None, **content: Any
) -> tuple[Added, bool]:
    """Return the record, and whether it is new. The same id with the same content is a harmless repeat.

    `unsaid` are fields that the sender does not give, and that a repeat need not share.
    """
    current_actor().require(Role.TECHNICIAN, f"add a {model._meta.verbose_name}")
    if stored := model.objects.filter(uuid=uuid).first():
        if stored.job_id != job.pk or any(getattr(stored, name) != value for name, value in content.items()):
            raise conflict("id", f"A {model._meta.verbose_name} with this id is stored, with other content.")
        return stored, False
    return model.objects.create(uuid=uuid, job=job, recorded_by=current_actor().label, **content, **unsaid or {}), True


def image_type(content: bytes, field: str) -> str:
    for start, kind in ((b"\xff\xd8\xff", "image/jpeg"), (b"\x89PNG\r\n\x1a\n", "image/png")):
        if content.startswith(start) and len(content) <= MOST_PHOTO_BYTES:
            return kind
    raise invalid(field, f"Must be a JPEG or PNG picture of at most {MOST_PHOTO_BYTES // 1024**2} MB.")


def attach_photo(job: Job, uuid: UUID, subject: str, content: bytes, caption: str = "") -> tuple[Photo, bool]:
    """Call this in a transaction."""
    file = ContentFile(content)
    fields = {"subject": subject, "content_type": image_type(content, "data"), "stored": stored_name(file)}
    photo, new = attach(Photo, job, uuid, {"recorder": current_actor().key}, caption=caption, **fields)
    keep(file)
    return photo, new


def delete_photo(photo: Photo) -> bool:
    """Show a photo nowhere any more. Return whether that is news."""
    if photo.deleted_at:
        return False
    actor = current_actor()
    actor.require(photo.role_to_take_back, "delete a photo" if photo.is_own else "delete someone else's photo")
    photo.deleted_at, photo.deleted_by = timezone.now(), actor.label
    photo.save(update_fields=Photo.later_fields)
    return True


def sign(job: Job, uuid: UUID, name: str, signed_at: datetime, content: bytes) -> bool:
    """Call this in a transaction. Return whether the signature is new."""
    job.lock()
    if len(content) > MOST_SIGNATURE_BYTES or not (image_type(content, "data") and is_picture(content)):
        raise invalid("data", f"Must be a JPEG or PNG picture of at most {MOST_SIGNATURE_BYTES // 1000} kB.")
    if job.is_open and not job.signatures.filter(uuid=uuid).exists():
        raise conflict("job", "The job is open. The customer signs once it is closed.", "job_open")
    file = ContentFile(content)
    fields = {"name": name, "signed_at": signed_at, "stored": stored_name(file)}
    new = attach(Signature, job, uuid, {"revision": job.revision}, **fields)[1]
    keep(file)
    return new


def signature_of(job: Job) -> Signature | None:
    """Return the latest signature, unless the job was reopened or its runs changed since."""
    return job.signatures.filter(revision=job.revision).last()
