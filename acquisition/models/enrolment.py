from django.db import models

from accounts.models import Owned, User
from assets.models import Instrument


class EnrolmentCode(Owned):
    """Lets one instrument fetch its token, once. Only its hash is stored."""

    instrument = models.OneToOneField(Instrument, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    person = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")  # who made it, unless a program did
    created_by = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"Enrolment code for {self.instrument}"
