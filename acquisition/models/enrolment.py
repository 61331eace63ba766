from django.db import models

from accounts.models import Owned
from assets.models import Instrument


class EnrolmentCode(Owned):
    """Lets one instrument fetch its token, once. Only its hash is stored."""

    instrument = models.OneToOneField(Instrument, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    created_by = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"Enrolment code for {self.instrument}"
