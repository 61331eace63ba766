from django.contrib import admin

from accounts.admin.base import ReadOnly, RecordAdmin
from accounts.models import AuditEvent


@admin.register(AuditEvent)
class AuditEventAdmin(ReadOnly, RecordAdmin):
    list_display = fields = ["at", "action", "actor", "subject", "detail", "address"]
    list_filter = ["action", "at"]
    search_fields = ["actor", "subject", "address"]
