"""Who may use each route. It is written by hand, from the manual, and a route that it lacks fails the tests."""

ANYONE, VIEWER, TECHNICIAN, ENGINEER, MANAGER, NOBODY = RANKS = (
    "anyone",
    "viewer",
    "technician",
    "engineer",
    "manager",
    "nobody",
)

CALCULATORS = """
    tolerance api-617 achieved-grade force unbalance-type trial-weight advice severity split combine radius position
    drill ring-pair runout dial-runout tool-tip-runout runout-budget spindle-class inspection machining
    half-key key-length residual-test blade-order static-couple
""".split()  # noqa: SIM905


def _listed(name, read=VIEWER, field="", **actions):
    """`actions` are POST routes below a record."""
    rows = {f"GET {name}/{field}": read, f"GET {name}/ID/{field}": read}
    return rows | {f"POST {name}/ID/{action.replace('_', '-')}/": role for action, role in actions.items()}


def _editable(name, read=VIEWER, write=ENGINEER, field="", history=True):
    rows = {f"POST {name}/": write, f"PATCH {name}/ID/": write, f"DELETE {name}/ID/": write}
    return rows | _listed(name, read, field) | ({f"GET {name}/ID/history/": read} if history else {})


def _each(rows, names, **options):
    return {route: role for name in names.split() for route, role in rows(name, **options).items()}


# The least role for each API route. A star marks those that an instrument may use too.
API = {
    **dict.fromkeys(["GET schema/", "GET docs/", "POST enrol/", "GET sign-in/", "POST sign-in/"], ANYONE),
    "POST sign-in/ticket/": ANYONE,
    **_listed("audit-events", MANAGER),
    "POST people/ID/invite/": MANAGER,
    "GET metrics/": VIEWER,
    **dict.fromkeys(["GET token/*", "DELETE token/*", "POST token/rotate/*", "POST solve/*"], VIEWER),
    "POST sync/*": TECHNICIAN,
    **{f"GET calculators/{name}/*": VIEWER for name in CALCULATORS},
    **dict.fromkeys(["POST calculators/blade-order/file/*", "GET calculators/blade-order/fitting-list/*"], VIEWER),
    **_each(_listed, "organizations people corrections notes photos overhauls ledger-revisions"),
    **dict.fromkeys(["PATCH organizations/ID/", "POST people/", "PATCH people/ID/", "POST tokens/"], MANAGER),
    **_listed("tokens", MANAGER, revoke=MANAGER),
    **_each(_editable, "rounds planned-stops"),
    **dict.fromkeys(["GET planned-stops/ID/plan/", "GET planned-stops/ID/kit-list/"], VIEWER),
    "POST planned-stops/ID/open-jobs/": ENGINEER,
    "POST jobs/ID/fitted/*": TECHNICIAN,
    **_editable("monitors", ENGINEER, MANAGER, history=False),
    "POST monitors/ID/test/": MANAGER,
    **_listed("visits"),
    "GET visits/ID/photo/": VIEWER,
    **_each(_editable, "customers machine-types limit-sets grades instruments tooling"),
    **_each(_editable, "sites machines rotors planes setups points", field="*"),
    **dict.fromkeys(["POST instruments/ID/enrolment-code/", "POST instruments/ID/revoke/"], ENGINEER),
    **dict.fromkeys(["GET machines/ID/trend/", "GET machines/ID/label/", "GET spreads/", "GET exports/KIND/"], VIEWER),
    **dict.fromkeys(["GET score/", "GET sites/ID/summary/"], VIEWER),
    **_each(_listed, "jobs recordings", field="*"),
    **{
        f"GET jobs/ID/{page}": VIEWER
        for page in ("runs/*", "correction/*", "sheet/*", "history/", "report/", "certificate/")
    },
    **{
        f"POST jobs/{page}*": TECHNICIAN
        for page in ("", "ID/runs/", "ID/recordings/", "ID/close/", "ID/residual-tests/")
    },
    "POST jobs/ID/void-residual-test/": TECHNICIAN,
    "POST jobs/ID/take-from-register/": TECHNICIAN,  # once it is closed, an engineer
    "PATCH jobs/ID/": TECHNICIAN,
    "POST jobs/ID/reopen/": ENGINEER,
    "GET rotors/ID/ledger/*": VIEWER,
    "POST rotors/ID/ledger/": ENGINEER,
    "POST runs/ID/confirm/*": TECHNICIAN,
    "GET recordings/ID/files/NUMBER/": VIEWER,
    "GET photos/ID/image/*": VIEWER,
    **_listed("runs"),
    "POST runs/ID/void/": ENGINEER,  # a technician or an instrument may void their own, while the job is open
    **_each(_listed, "runout-inspections routine-readings work-entries", void=ENGINEER),
    **{f"POST {name}/*": TECHNICIAN for name in ("runout-inspections", "routine-readings", "work-entries")},
    "POST routine-readings/ID/open-job/": TECHNICIAN,
    **_listed("coefficient-sets", retire=ENGINEER),
    "GET coefficient-sets/ID/export/": VIEWER,
    **dict.fromkeys(["POST coefficient-sets/", "POST overhauls/", "POST imports/"], ENGINEER),
    **_listed("imports", ENGINEER, store=ENGINEER, preview=ENGINEER),
    **_editable("webhooks", MANAGER, MANAGER, history=False),
    "POST webhooks/ID/new-secret/": MANAGER,
    **_listed("webhook-deliveries", MANAGER, resend=MANAGER),
    **_each(_editable, "rate-cards material-prices", read=MANAGER, write=MANAGER),
    **_each(_editable, "invoices invoice-lines", read=MANAGER, write=MANAGER, history=False),
    **_listed("invoices", MANAGER, issue=MANAGER, credit=MANAGER, payments=MANAGER, send=MANAGER),
    **_listed("invoices", MANAGER, redraft=MANAGER, keep=MANAGER, move_payment=MANAGER),
    "POST jobs/ID/billing/": MANAGER,
    **_each(_editable, "quotes quote-lines", read=MANAGER, write=MANAGER, history=False),
    **_listed("quotes", MANAGER, issue=MANAGER, send=MANAGER, accept=MANAGER, decline=MANAGER),
    **_listed("customer-people", MANAGER, invite=MANAGER),
    **dict.fromkeys(["GET quotes/ID/pdf/", "POST customer-people/", "PATCH customer-people/ID/"], MANAGER),
    **_listed("payments", MANAGER, void=MANAGER),
    **{f"GET invoices/{page}/": MANAGER for page in ("export", "ID/differences", "ID/pdf", "ID/xml", "ID/bundle")},
    **dict.fromkeys(["GET billing-details/", "PATCH billing-details/", "GET unbilled-jobs/", "GET revenue/"], MANAGER),
}


def _pages(name, read=VIEWER, add=ENGINEER, change=ENGINEER, delete=ENGINEER, tracked=False, **own):
    """Each own page has its role, or those for reading and for posting. `list_` marks one below the list."""
    rows = dict.fromkeys(("", "export-csv/", "export-xlsx/", "ID/", "ID/history/"), (read, None))
    rows |= {"add/": (add, add), "ID/change/": (read, change), "ID/delete/": (delete, delete)}
    rows |= {"ID/history/NUMBER/": (read, None)} if tracked else {}
    for page, roles in own.items():
        path = page.removeprefix("list_") if page.startswith("list_") else f"ID/{page}"
        rows[f"{path.replace('_', '-')}/"] = roles if isinstance(roles, tuple) else (roles, roles)
    return {f"admin/{name}/{page}": roles for page, roles in rows.items()}


_KEPT = {"add": NOBODY, "change": None, "delete": NOBODY}
_READ = (VIEWER, None)
_BILLING = dict.fromkeys(["read", "add", "change", "delete"], MANAGER)

# For each page, the least role to see it, and the least to change anything by posting to it.
PAGES = {
    **dict.fromkeys(["", "favicon.ico", "field/", "field/NAME", "health/", "admin/login/"], (ANYONE, None)),
    **{
        f"admin/{page}": _READ
        for page in ("", "search/", "jsi18n/", "exchange/", "calculators/", "score/", "find/", "APP/")
    },
    **{f"admin/{page}": _READ for page in ("autocomplete/", "password_change/", "password_change/done/")},
    **{f"admin/calculators/{name}/": _READ for name in CALCULATORS},
    **_pages("accounts/organization", add=NOBODY, change=MANAGER, delete=NOBODY, logo=MANAGER),
    **_pages("accounts/user", add=MANAGER, change=MANAGER, delete=NOBODY, list_me=_READ, new_password=MANAGER),
    **{f"admin/accounts/user/ID/{page}/": (MANAGER, MANAGER) for page in ("invite", "remove-factor", "link", "unlink")},
    **_pages("accounts/auditevent", MANAGER, **_KEPT | {"change": NOBODY}),
    **_pages("accounts/token", MANAGER, MANAGER, NOBODY, NOBODY, revoke=MANAGER),
    **_each(_pages, "assets/customer assets/site assets/machinetype assets/balancegrade", tracked=True),
    **_each(_pages, "assets/limitset assets/rotor assets/setup assets/tooling", tracked=True),
    **_pages(
        "assets/machine", tracked=True, edit=(VIEWER, ENGINEER), label=_READ, open_job=TECHNICIAN, list_summary=_READ
    ),
    **_pages("assets/instrument", tracked=True, enrol=ENGINEER, revoke=ENGINEER),
    **_pages(
        "jobs/job",
        **_KEPT | {"add": TECHNICIAN, "tracked": True, "reopen": ENGINEER},
        **dict.fromkeys(["list_upload", "edit", "add_run", "close", "compute"], TECHNICIAN),
        **dict.fromkeys(["list_shop", "procedures", "add_test", "void_test", "add_photo", "reissue"], TECHNICIAN),
        **dict.fromkeys(["list_new_machine", "complete"], ENGINEER),  # a technician may complete an open job
        delete_photo=ENGINEER,  # a technician may delete their own
        **dict.fromkeys(["sheet", "photo", "report", "certificate"], _READ),
    ),
    **_pages("jobs/coefficientset", **_KEPT, list_upload=ENGINEER, list_enter=ENGINEER, retire=ENGINEER, export=_READ),
    **_pages("jobs/overhaul", change=NOBODY, delete=NOBODY),
    **_pages("jobs/ledgerrevision", **_KEPT, list_correct=ENGINEER),
    **_pages("jobs/run", **_KEPT, void=ENGINEER, correct=ENGINEER, confirm=TECHNICIAN),
    **_pages("jobs/correction", **_KEPT),
    **_pages("fleet/round", tracked=True),
    **_pages(
        "fleet/plannedstop",
        change=None,
        tracked=True,
        edit=(VIEWER, ENGINEER),
        open_jobs=ENGINEER,
        kit_list=_READ,
        fitted=TECHNICIAN,
    ),
    **_pages("acquisition/monitor", ENGINEER, MANAGER, None, MANAGER, edit=MANAGER, test=MANAGER),
    **_pages("fleet/visit", **_KEPT | {"change": NOBODY}, photo=_READ),
    **_pages("fleet/alert", **_KEPT | {"change": NOBODY}),
    **_each(_pages, "fleet/routinereading jobs/workentry", **_KEPT, list_enter=TECHNICIAN, void=ENGINEER),
    **_pages("jobs/runoutinspection", **_KEPT | {"add": TECHNICIAN}, void=ENGINEER),
    **_pages("fleet/subscription", add=VIEWER, change=NOBODY, delete=VIEWER),
    **_pages("exchange/import", ENGINEER, **_KEPT | {"add": ENGINEER}, store=ENGINEER, map=ENGINEER),
    **_pages("exchange/webhook", **_BILLING, new_secret=MANAGER),
    **_pages("exchange/delivery", MANAGER, **_KEPT | {"change": NOBODY}, resend=MANAGER),
    **_pages("acquisition/recording", **_KEPT, list_upload=TECHNICIAN, original=_READ),
    **_pages(
        "billing/invoice",
        **_BILLING,
        **dict.fromkeys(["list_revenue", "list_accountant", "pdf", "xml", "bundle"], MANAGER),
        **dict.fromkeys(["edit", "issue", "credit", "pay", "send", "settle", "move", "list_job"], MANAGER),
    ),
    **_pages(
        "billing/quote", **_BILLING, **dict.fromkeys(["edit", "issue", "send", "accept", "decline", "pdf"], MANAGER)
    ),
    **_pages("portal/customerperson", **_BILLING | {"delete": NOBODY}, invite=MANAGER),
    **_pages("billing/payment", MANAGER, **_KEPT, void=MANAGER),
    **_pages("billing/seller", MANAGER, NOBODY, MANAGER, NOBODY, tracked=True),
    **_pages("billing/ratecard", **_BILLING, tracked=True),
}

# A customer's people have these, with their own customer's records, and no other page or route that needs a login.
CUSTOMERS = {
    f"customer/{page}"
    for page in (
        *("", "machines/ID/", "reports/", "reports/ID/", "certificates/ID/", "password/"),
        *("quotes/", "quotes/ID/", "quotes/ID/pdf/", "invoices/", "invoices/ID/pdf/", "invoices/ID/xml/"),
    )
}
# These lead in or out, and show no record. tests/logins has who gets through them.
SIGNING_IN = {
    f"sign-in/{page}/"
    for page in ("first", "password", "forgotten", "code", "second-factor", "sso", "sso/callback", "tablet", "out")
}

# These show nothing: signing out, Django's link to a record's public page, which none has, and the two 404s.
EMPTY = {"admin/logout/", "admin/r/TYPE/ID/", "admin/URL", "api/"}

# Where pages used to be. They only redirect.
FORMER = {"admin/jobs/alert/", "admin/jobs/routinereading/", "admin/jobs/subscription/", "admin/acquisition/import/"}

# The fields by which each list of the admin can be filtered. No other may be.
FILTERS = {
    name: set(fields.split())
    for name, fields in {
        "alert": "status zone",
        "auditevent": "action at",
        "coefficientset": "state machine__site",
        "correction": "status",
        "delivery": "status webhook",
        "instrument": "in_service",
        "invoice": "customer issued_on",
        "job": "status outcome verdict one_shot first_time_right machine__site assignee opened_at",
        "ledgerrevision": "cause",
        "machine": "site type in_service",
        "payment": "received_on",
        "plannedstop": "site",
        "quote": "answer customer",
        "recording": "status",
        "rotor": "grade machine",
        "round": "site",
        "routinereading": "machine__site measured_at",
        "run": "voided_at late recorded_at",
        "runoutinspection": "verdict",
        "setup": "in_use unit",
        "site": "customer",
        "token": "role",
        "user": "role is_active",
        "visit": "round visited_at",
        "workentry": "kind recorded_at",
    }.items()
}
