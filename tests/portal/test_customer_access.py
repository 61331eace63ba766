"""A customer's people see their own, and nothing else."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from django.apps import apps
from django.core import mail
from django.db import connection

from accounts.access import store_token
from accounts.models import Token, User
from accounts.scoping import acting_as
from assets.models import Machine
from billing.models import Invoice, Quote
from jobs.models import Certificate, Report
from tests.access.routes import api_url, page_url
from tests.access.table import ANYONE, API, CUSTOMERS, PAGES
from tests.access.test_access import arrive, leaks, undone
from tests.billing.conftest import ask_for_e_invoices, closed_job, issued
from tests.cast import PASSWORD, Caller, CommittingClient
from tests.sheets import FAN, UNBALANCE, readings_of
from tests.world import populate

RECORDS = {"machines": Machine, "reports": Report, "certificates": Certificate, "quotes": Quote, "invoices": Invoice}


def invited(manager, customer="Cement works"):
    whose = manager.all(f"customers/?name={customer}")[0]["id"]
    return manager.create("customer-people/", {"customer": whose, "email": f"{customer.split()[0]}@example.com"})


def follow(person):
    """Return a browser that has followed an invitation, and the page that it came to."""
    client = CommittingClient()
    chosen = dict.fromkeys(["new_password1", "new_password2"], PASSWORD)
    return client, client.post(person["invitation"]["link"], chosen, follow=True).content.decode()


def served(manager, customer="Cement works", tag="FAN-1"):
    """Give a customer one of each kind of record that their people see."""
    job = closed_job(manager, tag, customer)
    ask_for_e_invoices(manager)
    issued(manager, job)
    manager.get(f"jobs/{job}/certificate/")
    quote = manager.create("quotes/", {"machines": [manager.get(f"jobs/{job}/")["machine"]]})["id"]
    manager.post(f"quotes/{quote}/issue/")
    return job, quote


def addresses(pick):
    for route in sorted(CUSTOMERS):
        model = RECORDS.get(route.split("/")[1])
        for record in pick(model.unscoped.order_by("pk")) if "ID" in route else [None]:
            yield "/" + route.replace("ID", str(record and record.uuid)), record


def test_their_pages_show_their_own_and_404_for_all_else(manager, card, outsider):
    populate(manager, 1)
    served(manager, "Zq-9-Zq rival", "Zq-9-Zq-2")
    job, _ = served(manager)
    own = {model: model.unscoped.latest("pk") for model in RECORDS.values()}
    manager.patch(f"jobs/{job}/", {"note": "Zq-9-Zq"})
    manager.patch(f"machines/{own[Machine].uuid}/", {"note": "Zq-9-Zq"})
    manager.create("quotes/", {"machines": [str(own[Machine].uuid)]})  # drafts of their own
    manager.create("invoices/", {"jobs": [closed_job(manager)]})
    client, _ = follow(invited(manager))
    for address, record in addresses(list):
        replies = [client.get(address)] + [client.post(address)] * (record is not None and record not in own.values())
        expected = 200 if record is None or record in own.values() else 404
        assert {(each.status_code, leaks(each)) for each in replies} == {(expected, False)}, address
    for address, _ in addresses(lambda rows: [own[rows.model]]):
        assert arrive(CommittingClient().get, address)[1] == "sign in"
        assert [each.admin.get(address).url for each in (manager, outsider)] == ["/admin/", "/admin/"]
    assert [client.get(f"/customer/{name}/").content.count(b"Draft") for name in ("quotes", "invoices")] == [0, 0]

    manager.post(f"jobs/{job}/reopen/")
    assert client.get(f"/customer/reports/{own[Report].uuid}/").status_code == 404


@pytest.mark.long
def test_no_other_page_route_or_table_has_anything_for_them(manager):
    populate(manager)
    client, _ = follow(invited(manager, "Zq-9-Zq"))
    person = User.unscoped.latest("pk")
    for route in (each for each, (role, _) in PAGES.items() if role != ANYONE):
        address = page_url(route, manager)
        assert [send(address).get("Location") for send in (client.get, client.post)] == ["/customer/"] * 2, route

    assert manager.refusal("tokens/", {"name": "x", "role": "viewer", "user": str(person.uuid)})[0] == "user"
    Caller("").post("sign-in/", {"username": person.username, "password": PASSWORD}, 403)
    with manager.acting():
        token = Token.objects.get(digest=Token.digest_of(secret := store_token(Token(name="x", role="manager"))))
        Token.objects.filter(pk=token.pk).update(user=person)
    for route in (each for each, role in API.items() if role != ANYONE):
        method, path = route.rstrip("*").split()
        with undone():
            assert Caller(secret).send(method, api_url(path, manager)).status_code == 403, route
            assert client.generic(method, f"/api/v1/{api_url(path, manager)}").status_code == 401, route

    with acting_as(person.actor):
        ours = [each for each in apps.get_models() if hasattr(each, "unscoped")]
        assert (len(ours) > 50, [each for each in ours if each.objects.exists()]) == (True, [])
        granted = {each.__name__ for each in ours if hasattr(each, "customer_sees") and each.objects.for_customer()}
    assert granted == {"Customer", "Machine", "Job", "Report", "Invoice"}


def test_a_link_serves_once_and_a_person_can_be_shut_out(manager, card, settings):
    closed_job(manager)
    settings.MAIL_IS_SET_UP = True
    person = invited(manager)
    route = f"customer-people/{person['id']}"
    assert (person["invitation"]["link"] in mail.outbox[0].body, person["invitation"]["mailed"]) == (True, True)
    assert [each["username"] for each in manager.all("people/")] == [manager.user.username]
    assert manager.refusal("customer-people/", {"customer": person["customer"], "email": "no"})[0] == "email"
    again = manager.post(f"{route}/invite/")
    assert "has been used" in follow(person)[1]
    client, home = follow(again)
    assert ("FAN-1" in home, "has been used" in follow(again)[1]) == (True, True)
    other, typed = CommittingClient(), {"username": person["username"], "password": PASSWORD}
    assert b"Your machines" in other.post("/admin/login/", typed, follow=True).content
    manager.patch(f"{route}/", {"is_active": False})
    assert [arrive(each.get, "/customer/")[1] for each in (client, other)] == ["sign in"] * 2


def test_they_accept_a_quote_while_it_is_valid_and_the_managers_hear_of_it(manager, card, settings):
    settings.MAIL_IS_SET_UP = True
    manager.patch(f"people/{manager.user.uuid}/", {"email": "desk@example.com"})
    (_, quote), (client, _) = served(manager), follow(invited(manager))

    def valid_until(day):
        with connection.cursor() as cursor:
            cursor.execute("UPDATE billing_quote SET valid_until = %s", [day])

    valid_until("2020-01-01")
    assert b"ran out on 2020-01-01" in client.post(f"/customer/quotes/{quote}/").content
    valid_until("2999-01-01")
    for order in ("PO-1", "PO-2"):
        client.post(f"/customer/quotes/{quote}/", {"purchase_order": order})
    accepted = manager.get(f"quotes/{quote}/")
    assert (accepted["purchase_order"], accepted["answered_by"]) == ("PO-1", "Cement@example.com")
    assert [each["id"] for each in manager.all("jobs/?status=open")] == [accepted["machines"][0]["job"]]
    assert [each.to for each in mail.outbox if "accepted Quote" in each.subject] == [["desk@example.com"]]


def test_a_machine_that_changes_hands_leaves_its_past_behind(manager, card):
    job, _ = served(manager)
    machine, site = manager.get(f"jobs/{job}/")["machine"], manager.get(f"jobs/{closed_job(manager, 'X', 'Buyer')}/")
    earlier = (datetime.now(UTC) - timedelta(days=30)).isoformat()
    entry = {"machine": machine, "rpm": 1480, "readings": readings_of(FAN @ UNBALANCE)}
    manager.create("routine-readings/", {"entries": [entry | {"measured_at": earlier}]})
    (seller, _), (buyer, _) = follow(invited(manager)), follow(invited(manager, "Buyer"))

    def dots(client):
        page = client.get(f"/customer/machines/{machine}/")
        return page.status_code, sorted(re.findall(r"<title>S1, (\w+)", page.content.decode()))

    assert (dots(seller), dots(buyer)) == ((200, ["after", "before", "routine"]), (404, []))
    manager.patch(f"machines/{machine}/", {"site": manager.get(f"machines/{site['machine']}/")["site"]})
    assert b"mm/s" not in buyer.get(f"/customer/machines/{machine}/").content
    manager.create("routine-readings/", {"entries": [entry | {"measured_at": datetime.now(UTC).isoformat()}]})
    assert (dots(seller), dots(buyer)) == ((404, []), (200, ["routine"]))
    assert [b"FAN-1" in each.get("/customer/reports/").content for each in (seller, buyer)] == [True, False]
