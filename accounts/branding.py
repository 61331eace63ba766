"""An organization's logo and letterhead."""

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from accounts.errors import invalid
from accounts.files import keep
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from documents.pdf import Letterhead, is_picture

MOST_LOGO_BYTES = 512 * 1024


def set_logo(organization: Organization, content: bytes) -> None:
    """Empty content takes the logo away."""
    current_actor().require(Role.MANAGER, "change the logo")
    if content and not (
        content.startswith((b"\x89PNG", b"\xff\xd8\xff")) and len(content) <= MOST_LOGO_BYTES and is_picture(content)
    ):
        raise invalid("file", f"Must be a PNG or JPEG picture of at most {MOST_LOGO_BYTES // 1024} kB.")
    organization.logo = keep(ContentFile(content)) if content else ""
    organization.save(update_fields=["logo"])


def letterhead_of(organization: Organization) -> Letterhead:
    logo = None
    if organization.logo:
        with default_storage.open(organization.logo) as file:
            logo = file.read()
    return Letterhead(organization.name, organization.address, logo)
