"""Whoever is shut out stays out."""

import io

import pytest
from django.core.management import call_command
from django.test import Client

from accounts.models import User
from tests.cast import PASSWORD, Caller

NEW = "another long password"


def by_the_api(manager, person):
    manager.patch(f"people/{person.user.uuid}/", {"password": NEW})


def by_a_manager(manager, person):
    manager.admin.post(f"/admin/accounts/user/{person.user.pk}/new-password/")


def by_themselves(manager, person):
    form = {"old_password": PASSWORD, "new_password1": NEW, "new_password2": NEW}
    assert person.admin.post("/admin/password_change/", form).status_code == 302
    assert signed_in(person.admin)


def by_the_command(manager, person):
    call_command("user", person.user.username, organization="Works", stdout=io.StringIO())


def by_a_spell_of_being_inactive(manager, person):
    for active in (False, True):
        manager.patch(f"people/{person.user.uuid}/", {"is_active": active})


def by_a_spell_that_began_before_the_upgrade(manager, person):
    User.unscoped.filter(pk=person.user.pk).update(is_active=False)
    manager.patch(f"people/{person.user.uuid}/", {"is_active": True})


def signed_in(client):
    return client.get("/admin/").status_code == 200


def sign_in(username, password, status):
    return Caller("").post("sign-in/", {"username": username, "password": password}, status)


@pytest.mark.parametrize(
    "shut_out",
    [
        by_the_api,
        by_a_manager,
        by_themselves,
        by_the_command,
        by_a_spell_of_being_inactive,
        by_a_spell_that_began_before_the_upgrade,
    ],
)
def test_tokens_and_sessions_end_for_good(manager, technician, shut_out):
    tablet, desk = Caller(sign_in(technician.user.username, PASSWORD, 201)["token"]), Client()
    desk.post("/admin/login/", {"username": technician.user.username, "password": PASSWORD})
    assert signed_in(desk)
    shut_out(manager, technician)
    tablet.get("token/", 401)
    technician.get("jobs/", 401)
    assert not signed_in(desk)
    manager.get("jobs/")


def test_an_inactive_person_leaves_no_code_gets_no_token_and_is_not_revived_in_silence(manager, engineer):
    instrument = engineer.create("instruments/", {"model": "Tablet", "serial_number": "T-1"})["id"]
    code = engineer.create(f"instruments/{instrument}/enrolment-code/", None)["code"]
    manager.patch(f"people/{engineer.user.uuid}/", {"is_active": False})
    Caller("").post("enrol/", {"code": code}, 400)
    assert manager.refusal("tokens/", {"name": "New", "role": "viewer", "user": str(engineer.user.uuid)})[0] == "user"
    call_command("user", engineer.user.username, organization="Works", stdout=(said := io.StringIO()))
    assert "active again" in said.getvalue()


def test_other_changes_and_a_stronger_hash_end_nothing(manager, technician, settings):
    assert signed_in(technician.admin)
    manager.patch(f"people/{technician.user.uuid}/", {"name": "New", "is_active": True})
    assert signed_in(technician.admin)
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.ScryptPasswordHasher", *settings.PASSWORD_HASHERS]
    sign_in(technician.user.username, PASSWORD, 201)
    assert User.unscoped.get(pk=technician.user.pk).password.startswith("scrypt")
    technician.get("jobs/")


@pytest.mark.parametrize("revoked", range(4))
def test_revoking_any_token_of_a_chain_ends_them_all(manager, revoked):
    chain = [Caller(manager.create("tokens/", {"name": "Logger", "role": "technician"})["secret"])]
    for _ in range(3):
        chain.append(Caller(chain[-1].post("token/rotate/", status=201)["token"]))
    listed = [each["id"] for each in reversed(manager.all("tokens/?search=Logger"))]
    assert manager.post(f"tokens/{listed[revoked]}/revoke/")["revoked_at"]
    for token in chain:
        token.get("token/", 401)


@pytest.mark.parametrize("spelling", ["FITTERS", "f\u0131tters", "fitter\u017f"])
def test_the_lockout_counts_by_account(manager, spelling):
    manager.create("people/", {"username": "fitters", "role": "technician", "password": PASSWORD})
    for number in range(7):
        sign_in(["fitters", "Fitters"][number % 2], "wrong", 400)
    sign_in("fitterS", "wrong", 429)
    sign_in(spelling, PASSWORD, 429)
    assert Client().post("/admin/login/", {"username": spelling, "password": PASSWORD}).status_code == 429


@pytest.mark.parametrize("forwarded", ["192.0.2.7:{}", "[2001:db8::7]:{}", "unknown-{}"])
def test_a_forwarded_port_is_no_new_address(technician, settings, forwarded):
    settings.BEHIND_PROXY = True
    body = {"username": technician.user.username, "password": "wrong"}
    statuses = [
        Client()
        .post(
            "/api/v1/sign-in/",
            body,
            "application/json",
            secure=True,
            headers={"X-Forwarded-For": forwarded.format(port), "X-Forwarded-Proto": "https"},
        )
        .status_code
        for port in range(5000, 5008)
    ]
    assert statuses == [400] * 7 + [429]
