from datetime import datetime
from typing import Any

import segno
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.safestring import mark_safe

from accounts.admin.base import TrackedAdmin, badge, page_url
from accounts.links import public_link
from accounts.roles import Role
from acquisition.enrolling import CODE_MINUTES, issue_code, revoke_instrument
from assets.models import Instrument


@admin.register(Instrument)
class InstrumentAdmin(TrackedAdmin):
    list_display = ["__str__", "calibration_due", "last_seen", "state", "in_service"]
    linked_lookups = ("calibration_due__lt",)
    list_filter = ["in_service"]
    search_fields = ["model", "serial_number"]
    record_pages = ("enrol", "revoke")
    change_form_outer_before_template = "acquisition/instrument_actions.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Instrument]:
        return Instrument.with_last_seen()

    @admin.display(ordering="last_seen_at")
    def last_seen(self, instrument: Any) -> datetime | None:
        return instrument.last_seen_at

    def state(self, instrument: Any) -> str:
        return badge("active", "enrolled") if instrument.enrolled else badge("idle", "not enrolled")

    def enrol_page(self, request: HttpRequest, instrument: Instrument) -> HttpResponse:
        def act(_: object) -> HttpResponse:
            code, expires = issue_code(instrument)
            qr = segno.make(public_link(request, f"/field/#enrol/{code}")).svg_inline(scale=6, light="#fff")
            return self.page(
                request,
                "acquisition/enrolment_code.html",
                f"Enrol {instrument}",
                instrument,
                code=code,
                expires=expires,
                qr=mark_safe(qr),
                back=page_url(instrument),
            )

        explanation = (
            f"The code works once, for {CODE_MINUTES} minutes. When it is used, "
            "the instrument's earlier token stops working."
        )
        return self.step(request, instrument, "Make an enrolment code", Role.ENGINEER, act, explanation=explanation)

    def revoke_page(self, request: HttpRequest, instrument: Instrument) -> HttpResponse:
        explanation = "It is shut out at once, until it is enrolled again. What it has not sent stays on it."
        return self.step(
            request,
            instrument,
            "Revoke its token",
            Role.ENGINEER,
            lambda _: revoke_instrument(instrument),
            explanation=explanation,
        )
