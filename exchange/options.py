"""All that is said about a file beside the file itself."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field

from accounts.errors import invalid
from balancing.sheet.fields import Label
from documents.tables.columns import Mapping
from documents.tables.rows import TableOptions


class FileOptions(TableOptions):
    time_zone: Label = Field("", description="Needed only if the file's times are not the site's, such as UTC.")

    @property
    def zone(self) -> ZoneInfo | None:
        try:
            return ZoneInfo(self.time_zone) if self.time_zone else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise invalid("time_zone", "This is not a time zone. Names look like Europe/Berlin.") from None


class ReadingOptions(FileOptions):
    mapping: Mapping | None = Field(None, description="Default: the one that was last stored for the same headings.")
