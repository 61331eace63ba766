from dataclasses import replace

import pytest
from django.core.exceptions import ImproperlyConfigured

from logins.provider import provider_from_environment
from tests.cast import Caller, CommittingClient
from tests.logins.ways import events, lands_on, signed_in
from tests.processes import free_port

JOBS = "/admin/jobs/job/"


def through(provider, subject, client=None, **start):
    client = client or CommittingClient()
    return client, client.get(provider.answer(client, subject, **start)).content.decode()


def people(manager):
    return {each["username"]: each["role"] for each in manager.all("people/") if each["role"] != "manager"}


def test_groups_give_the_role_at_each_sign_in(manager, provider):
    provider.add("u1", preferred_username="manager-works", groups=["canteen", "crew", "planners"])
    client, _ = through(provider, "u1")
    assert (lands_on(client), people(manager)) == (JOBS, {"manager-works-2": "engineer"})
    provider.add("u1", preferred_username="renamed", groups=["crew"])
    through(provider, "u1")
    assert people(manager) == {"manager-works-2": "technician"}

    state = "s" * 30
    ticket = client.post(f"/sign-in/tablet/?state={state}").url.removeprefix("/field/#ticket/")
    Caller("").post("sign-in/ticket/", {"ticket": ticket, "state": "another"}, 400)
    tablet = Caller(Caller("").create("sign-in/ticket/", {"ticket": ticket, "state": state})["token"])
    Caller("").post("sign-in/ticket/", {"ticket": ticket, "state": state}, 400)
    assert (lands_on(client), tablet.get("token/")["role"]) == ("/admin/login/", "technician")

    provider.add("u1", groups=["canteen"])
    assert "in no group" in through(provider, "u1")[1]
    tablet.get("token/", 401)
    assert [each["actor"] for each in events(manager, action="sign_in_failed")] == ["manager-works-2"]


def test_an_unknown_identity_takes_over_no_account_and_its_owner_can_link_it(manager, technician, provider, settings):
    manager.patch(f"people/{technician.user.uuid}/", {"email": "tech@example.com"})
    provider.add("u2", email="Tech@example.com", email_verified=True, groups=["planners"])
    client, page = through(provider, "u2")
    assert ("is not linked" in page, lands_on(client)) == (True, "/admin/login/")
    settings.SINGLE_SIGN_ON = replace(settings.SINGLE_SIGN_ON, new_people=False)
    provider.add("u3", groups=["planners"])
    assert "does not know this identity" in through(provider, "u3")[1]
    own = signed_in(technician)
    assert "does not know" in through(provider, "u2", own, start="/sign-in/sso/?link")[1]  # nobody asked for a link
    assert people(manager) == {"technician-works": "technician"}

    own.post(f"/admin/accounts/user/{technician.user.pk}/link/")
    through(provider, "u2", own, start="/sign-in/sso/?link")
    assert (lands_on(through(provider, "u2")[0]), people(manager)) == (JOBS, {"technician-works": "engineer"})
    assert lands_on(signed_in(technician)) == "/admin/login/"
    manager.patch(f"people/{technician.user.uuid}/", {"is_active": False})
    assert "shut out" in through(provider, "u2")[1]


def test_a_required_second_factor_is_asked_for_unless_the_provider_did(manager, provider):
    manager.patch(f"organizations/{manager.organization.uuid}/", {"requires_second_factor": True})
    for ways, page in ((["pwd"], "/sign-in/second-factor/"), (["pwd", "mfa"], JOBS)):
        provider.add("u4", groups=["crew"], amr=ways)
        assert lands_on(through(provider, "u4")[0]) == page


def test_an_answer_for_another_browser_or_a_provider_that_is_away_signs_nobody_in(manager, provider, settings):
    provider.add("u5", groups=["crew"])
    asking, other = CommittingClient(), CommittingClient()
    assert other.get(provider.answer(asking, "u5")).status_code == 403
    settings.SINGLE_SIGN_ON = replace(settings.SINGLE_SIGN_ON, issuer=f"http://localhost:{free_port()}")
    assert (other.get("/sign-in/sso/").status_code, people(manager)) == (503, {})


@pytest.mark.parametrize(
    ("name", "value"),
    [("ISSUER", "http://login.example.com"), ("CLIENT_ID", ""), ("ROLES", "crew=boss"), ("NEW_PEOPLE", "yes")],
)
def test_a_wrong_setting_is_named(monkeypatch, name, value):
    sound = {"ISSUER": "https://login.example.com", "CLIENT_ID": "a", "CLIENT_SECRET": "b", "ORGANIZATION": "Works"}
    for each, text in (sound | {name: value}).items():
        monkeypatch.setenv(f"BALSVC_OIDC_{each}", text)
    with pytest.raises(ImproperlyConfigured, match=f"BALSVC_OIDC_{name}"):
        provider_from_environment()
