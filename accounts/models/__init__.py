from accounts.models.base import Kept, Owned, Record, Tracked
from accounts.models.organization import Organization
from accounts.models.people import Token, User

__all__ = ["Kept", "Organization", "Owned", "Record", "Token", "Tracked", "User"]
