"""Every route and page, against every role, an instrument, another organization and a stranger."""

import io
import re
import zipfile
from contextlib import contextmanager
from urllib.parse import urljoin

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from tests.access.routes import api_routes, api_url, page_routes, page_url
from tests.access.table import ANYONE, API, CUSTOMERS, EMPTY, FORMER, PAGES, RANKS, SIGNING_IN
from tests.cast import Caller, CommittingClient
from tests.speed import in_long_runs
from tests.world import SECRET, populate

ROLES = ["viewer", "technician", "engineer", "manager"]
# Where a business rule checks the role, the body has to be sound for the request to get that far.
BODIES = {"void/": {"reason": "Wrong"}}


@pytest.fixture
def members(viewer, technician, engineer, manager):
    populate(manager)
    return [viewer, technician, engineer, manager]


@pytest.fixture
def instrument(members, manager):
    code = manager.create(f"instruments/{manager.all('instruments/')[0]['id']}/enrolment-code/", None)["code"]
    return Caller(Caller("").create("enrol/", {"code": code})["token"])


@contextmanager
def undone():
    """Yield a function that lists the tables that were written meanwhile."""
    with transaction.atomic(), CaptureQueriesContext(connection) as queries:
        yield lambda: [sql[:60] for each in queries if re.match("INSERT|UPDATE|DELETE", sql := each["sql"])]
        transaction.set_rollback(True)
    connection.queries_log.clear()


def may(member, role):
    return RANKS.index(member.role) >= RANKS.index(role)


def leaks(reply):
    content = reply.getvalue()
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return SECRET.encode() in content


def arrive(send, url):
    """Follow redirects, short of the sign-in page."""
    reply = send(url)
    while reply.status_code in (301, 302):
        if reply.url.startswith("/admin/login/"):
            return reply, "sign in"
        reply = reply.client.get(urljoin(url, reply.url))
    return reply, "sign in" if reply.request["PATH_INFO"] == "/admin/login/" else reply.status_code


def test_the_table_lists_every_route():
    assert sorted(api_routes()) == sorted(route.rstrip("*") for route in API)
    assert set(page_routes()) == PAGES.keys() | CUSTOMERS | SIGNING_IN | EMPTY | FORMER


@pytest.mark.parametrize(
    "callers", ["viewer outsider", *in_long_runs("technician engineer manager instrument stranger")]
)
def test_the_api(members, manager, instrument, outsider, callers):
    wrong = []
    for route, role in API.items():
        method, path = route.rstrip("*").split()
        url, body = api_url(path, manager), next((body for end, body in BODIES.items() if path.endswith(end)), {})
        in_field = route.endswith("*") or role == ANYONE
        refusals = {
            **{member.role: (member, None if may(member, role) else 403) for member in members},
            "instrument": (instrument, None if in_field else 403),
            "outsider": (outsider, 404 if "ID" in path else None),
            "stranger": (Caller(""), None if role == ANYONE else 401),
        }
        if path == "schema/":  # its YAML takes a second to write
            url += "?format=json"
        for name in callers.split():
            caller, refusal = refusals[name]
            with transaction.atomic():
                reply = caller.send(method, url, None if method == "GET" else body)
                transaction.set_rollback(True)
            expected = [refusal] if refusal else [200, 201, 202, 204, 400, 409, 415]
            if reply.status_code not in expected or ((refusal or name in ("outsider", "stranger")) and leaks(reply)):
                wrong.append(f"{route} as {name}: {reply.status_code}")
    assert wrong == []


def least_role(route):
    """Return the lowest role that a page opens for."""
    if "subscription/ID" in route:
        return "manager"
    return next((role for role in ROLES if RANKS.index(role) >= RANKS.index(PAGES[route][0])), None)


@pytest.mark.long
def test_the_pages(members, manager, instrument, outsider):
    wrong = []
    for route, (read, write) in PAGES.items():
        url = page_url(route, manager)

        def check(name, send, *expected, url=url, route=route, secret=True):
            with undone() as written:
                reply, status = arrive(send, url)
                if status not in expected or (secret and (leaks(reply) or (status != 200 and written()))):
                    wrong.append(f"{route} by {send.__name__} as {name}: {status} {written()[:1]}")

        for member in members:
            if "subscription/ID" in route and member != manager:
                check(member.role, member.admin.get, 404)  # each person has their own
            elif not may(member, read):
                check(member.role, member.admin.get, 403)
            elif member.role == least_role(route):
                check(member.role, member.admin.get, 200, secret=False)
            if write and not may(member, write):
                check(member.role, member.admin.post, 403, *[404] * ("subscription" in route))
        if read != ANYONE:
            by_number = "ID" in route or ("?" in url and not url.startswith(("/admin/autocomplete", "/admin/find")))
            for send in (outsider.admin.get, *[outsider.admin.post] * by_number):
                check("outsider", send, *[404] if by_number else [200], *[403] * (write == "nobody"))
        with_token = CommittingClient(headers={"Authorization": f"Bearer {instrument.token}"})
        for name, client in {"instrument": with_token, "stranger": CommittingClient()}.items():
            check(name, client.get, "sign in", *[200] * (read == ANYONE))
    assert wrong == []


@pytest.mark.long
def test_a_page_opens_for_every_role_above_the_least(members, manager):
    wrong, clients = [], [member.admin for member in members]  # signed in before anything is undone
    for route in PAGES:
        url = page_url(route, manager)
        for member, client in zip(members, clients, strict=True):
            if (least := least_role(route)) and may(member, least) and member.role != least:
                with undone():
                    if (status := arrive(client.get, url)[1]) != 200:
                        wrong.append(f"{route} as {member.role}: {status}")
    assert wrong == []


def test_searching_finds_nothing_of_another_organization(members, manager, outsider):
    for path in (
        "search/?s=Zq&extended=1",
        "autocomplete/?app_label=assets&model_name=rotor&field_name=machine&term=Zq",
    ):
        assert SECRET not in outsider.page(path)
    assert SECRET in manager.page(path)


@pytest.mark.long
def test_no_form_has_a_number_box_which_would_drop_a_decimal_comma(manager):
    populate(manager)
    forms = [route for route, (_, write) in PAGES.items() if write or "calculator" in route]
    replies = {route: manager.admin.get(page_url(route, manager)).getvalue() for route in forms}
    assert len(replies) > 50
    assert [route for route, content in replies.items() if b'type="number"' in content] == []
