"""The admin's look and its sidebar."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse_lazy


def _item(title: str, icon: str, page: str, role: str = "viewer", *, billing: bool = False) -> dict[str, Any]:
    def allowed(request: HttpRequest) -> bool:
        user: Any = request.user
        return user.is_authenticated and user.actor.may(role) and (user.organization.bills or not billing)

    return {"title": title, "icon": icon, "link": reverse_lazy(f"admin:{page}"), "permission": allowed}


_BLUE = {
    "50": "#eff6ff",
    "100": "#dbeafe",
    "200": "#bfdbfe",
    "300": "#93c5fd",
    "400": "#60a5fa",
    "500": "#3b82f6",
    "600": "#2563eb",
    "700": "#1d4ed8",
    "800": "#1e40af",
    "900": "#1e3a8a",
    "950": "#172554",
}

_SIDEBAR = {
    "Fleet": [
        _item("Dashboard", "dashboard", "index"),
        _item("Machines", "mode_fan", "assets_machine_changelist"),
        _item("Routine readings", "monitoring", "fleet_routinereading_changelist"),
        _item("Planned stops", "event", "fleet_plannedstop_changelist"),
        _item("Rounds", "route", "fleet_round_changelist"),
        _item("Visits", "checklist", "fleet_visit_changelist"),
        _item("Alerts", "notifications", "fleet_subscription_changelist"),
        {"title": "Score", "icon": "scoreboard", "link": reverse_lazy("score")},
    ],
    "Balancing": [
        _item("Jobs", "assignment", "jobs_job_changelist"),
        _item("Runs", "play_circle", "jobs_run_changelist"),
        _item("Recordings", "graphic_eq", "acquisition_recording_changelist"),
        _item("Corrections", "adjust", "jobs_correction_changelist"),
        _item("Coefficient sets", "grid_on", "jobs_coefficientset_changelist"),
        _item("Weight ledgers", "trip_origin", "jobs_ledgerrevision_changelist"),
        _item("Overhauls", "build", "jobs_overhaul_changelist"),
        _item("Runout inspections", "straighten", "jobs_runoutinspection_changelist"),
        {"title": "Calculators", "icon": "calculate", "link": reverse_lazy("calculators")},
        {"title": "Field app", "icon": "engineering", "link": reverse_lazy("field")},
    ],
    "Billing": [
        _item(title, icon, page, "manager", billing=True)
        for title, icon, page in (
            ("Quotes", "request_quote", "billing_quote_changelist"),
            ("To bill", "playlist_add", "billing_invoice_add"),
            ("Invoices", "receipt_long", "billing_invoice_changelist"),
            ("Payments", "payments", "billing_payment_changelist"),
            ("Revenue", "bar_chart", "billing_invoice_revenue"),
            ("Rate cards", "sell", "billing_ratecard_changelist"),
            ("Customers' people", "badge", "portal_customerperson_changelist"),
            ("Billing details", "account_balance", "billing_seller_changelist"),
        )
    ],
    "Register": [
        _item("Rotors", "settings", "assets_rotor_changelist"),
        _item("Setups", "sensors", "assets_setup_changelist"),
        _item("Instruments", "tablet", "assets_instrument_changelist"),
        _item("Tooling", "precision_manufacturing", "assets_tooling_changelist"),
        _item("Machine types", "category", "assets_machinetype_changelist"),
        _item("Sites", "factory", "assets_site_changelist"),
        _item("Customers", "handshake", "assets_customer_changelist"),
        _item("Balance grades", "grade", "assets_balancegrade_changelist"),
        _item("Vibration limits", "speed", "assets_limitset_changelist"),
        {"title": "Import and export", "icon": "swap_vert", "link": reverse_lazy("exchange")},
    ],
    "Connections": [
        _item("Monitors", "cable", "acquisition_monitor_changelist", "engineer"),
        _item("Webhooks", "webhook", "exchange_webhook_changelist", "manager"),
        _item("Deliveries", "outbox", "exchange_delivery_changelist", "manager"),
    ],
    "People": [
        _item("My settings", "person", "accounts_user_me"),
        _item("People", "group", "accounts_user_changelist"),
        _item("Tokens", "key", "accounts_token_changelist", "manager"),
        _item("Audit events", "policy", "accounts_auditevent_changelist", "manager"),
        _item("Organization", "apartment", "accounts_organization_changelist"),
        {"title": "API", "icon": "api", "link": reverse_lazy("api-docs")},
    ],
}


def _groups(request: HttpRequest) -> list[dict[str, Any]]:
    """Leave out a group in which nothing is allowed, title and all."""
    return [
        {"title": title, "separator": True, "items": [dict(item) for item in items]}
        for title, items in _SIDEBAR.items()
        if any("permission" not in item or item["permission"](request) for item in items)
    ]


UNFOLD = {
    "SITE_TITLE": "balsvc",
    "SITE_HEADER": "balsvc",
    "SITE_SUBHEADER": lambda request: str(getattr(request.user, "organization", "")),
    "DASHBOARD_CALLBACK": "fleet.dashboard.dashboard",
    "LOGIN": {"form": "logins.forms.SignInForm"},
    "SITE_URL": None,
    "SITE_ICON": "/static/balsvc/icon.svg",
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/balsvc/icon.svg"}],
    "STYLES": ["/static/accounts/admin.css"],
    "COLORS": {"primary": _BLUE},
    "SIDEBAR": {"navigation": _groups},
}
