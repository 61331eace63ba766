from django.db import models

from accounts.roles import Role
from accounts.scoping import current_actor


class Authored(models.Model):
    """A record that a technician may take back, if it is their own."""

    recorded_by: str

    recorder = models.CharField(max_length=220, blank=True, default="", editable=False)  # an actor's key

    class Meta:
        abstract = True

    @property
    def is_own(self) -> bool:
        """Records from before keys were kept go by the name."""
        actor = current_actor()
        return self.recorder == actor.key if self.recorder else self.recorded_by == actor.label

    @property
    def role_to_take_back(self) -> str:
        return Role.TECHNICIAN if self.is_own else Role.ENGINEER
