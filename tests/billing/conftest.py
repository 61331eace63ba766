import pytest

from tests.sheets import UNBALANCE, fan, run, trials

RATES = {
    "valid_from": "2020-01-01",
    "currency": "EUR",
    "call_out": "100",
    "labour_per_hour": "80.50",
    "travel_per_hour": "40",
    "travel_per_kilometre": "0.555",
    "per_plane": "25",
    "tax_percent": "19",
}


def closed_job(member, tag="FAN-1", customer="Cement works", runs=None):
    sheet = fan([*trials(), run(-0.98 * UNBALANCE)] if runs is None else runs, tag=tag)
    sheet["machine"]["customer"] = customer
    return member.finish(sheet)


def name_the_parties(manager):
    manager.patch(f"organizations/{manager.organization.uuid}/", {"address": "1 Example Street"})
    if not manager.get("billing-details/")["tax_id"]:
        manager.patch("billing-details/", {"tax_id": "XX1"})
    for customer in manager.all("customers/"):
        manager.patch(f"customers/{customer['id']}/", {"address": "2 Example Road", "tax_id": "XX2"})


SELLER = {
    "street": "1 Example Street",
    "postcode": "12345",
    "city": "Example",
    "country": "DE",
    "tax_id": "DE 123456789",
}
BUYER = {"street": "2 Example Road", "postcode": "75001", "city": "Exemple", "country": "FR", "tax_id": "FR12345678901"}
IBAN = "DE89 3704 0044 0532 0130 00"  # the example in the IBAN registry


def ask_for_e_invoices(manager, kind="factur_x", **buyer):
    manager.patch("billing-details/", SELLER)
    for customer in manager.all("customers/"):
        manager.patch(f"customers/{customer['id']}/", BUYER | {"e_invoice": kind} | buyer)


def issued(manager, *jobs):
    name_the_parties(manager)
    return manager.post(f"invoices/{manager.create('invoices/', {'jobs': jobs})['id']}/issue/")


@pytest.fixture
def card(manager):
    return manager.create("rate-cards/", RATES)["id"]
