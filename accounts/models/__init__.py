from accounts.models.audit import AuditEvent
from accounts.models.base import Kept, Owned, Record, Tracked
from accounts.models.organization import Organization
from accounts.models.people import SecondFactor, Token, User

__all__ = ["AuditEvent", "Kept", "Organization", "Owned", "Record", "SecondFactor", "Token", "Tracked", "User"]
