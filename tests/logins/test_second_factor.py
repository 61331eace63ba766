import re

from django.core import mail

from tests.cast import PASSWORD, Caller, CommittingClient
from tests.logins.ways import code_of, enrol, events, lands_on, signed_in

JOBS = "/admin/jobs/job/"


def by_the_api(member, status, **more):
    return Caller("").post("sign-in/", {"username": member.user.username, "password": PASSWORD, **more}, status)


def test_a_required_factor_is_set_up_first_and_no_way_in_gets_round_it(manager, technician):
    earlier = signed_in(technician)
    manager.patch(f"people/{technician.user.uuid}/", {"email": "tech@example.com"})
    manager.patch(f"organizations/{manager.organization.uuid}/", {"requires_second_factor": True})
    assert "requires a second factor" in by_the_api(technician, 403)["errors"][0]["detail"]
    client = signed_in(technician)
    assert lands_on(client) == lands_on(earlier) == "/sign-in/second-factor/"
    assert b"This code is wrong" in client.post("/sign-in/second-factor/", {"code": "12345"}).content
    secret, recovery = enrol(client)
    assert (lands_on(client), lands_on(earlier), len(set(recovery))) == (JOBS, "/sign-in/code/", 10)
    for address in ("/sign-in/second-factor/", f"/sign-in/tablet/?state={'a' * 30}", f"{JOBS}export-csv/"):
        assert lands_on(earlier, address) == "/sign-in/code/"

    assert by_the_api(technician, 400)["errors"][0]["code"] == "second_factor"
    code = code_of(secret, 1)
    assert Caller(by_the_api(technician, 201, code=code)["token"]).get("token/")["role"] == "technician"
    assert by_the_api(technician, 400, code=code)["errors"][0]["attr"] == "code"
    assert earlier.post(f"/sign-in/code/?next={JOBS}", {"code": recovery[0].upper()}).url == JOBS
    by_the_api(technician, 400, code=recovery[0])

    stranger = CommittingClient()
    stranger.post("/sign-in/forgotten/", {"name": "tech@example.com"})
    stranger.post(
        re.search(r"http\S+", mail.outbox[-1].body)[0], dict.fromkeys(["new_password1", "new_password2"], "x7 y" * 3)
    )
    assert lands_on(stranger) == "/sign-in/code/"
    assert stranger.post("/sign-in/code/?next=//elsewhere.test/", {"code": recovery[1]}).url == "/admin/"
    assert [each["detail"] for each in events(manager, action="signed_in", actor="technician-works")] == [
        *("password", "password and second factor"),
        *("password and second factor, on Field app", "a link and second factor"),
    ]


def test_guessing_is_cut_off_and_a_manager_helps_with_a_lost_phone(manager, engineer, technician):
    secret, _ = enrol(own := signed_in(technician))
    for _ in range(5):
        by_the_api(technician, 400, code="wrong")
    assert "too many" in by_the_api(technician, 400, code=code_of(secret, 1))["errors"][0]["detail"]
    assert len(events(manager, action="sign_in_failed", detail="wrong code")) == 5
    address = f"/admin/accounts/user/{technician.user.pk}/remove-factor/"
    assert (engineer.admin.post(address).status_code, own.post(address, {"code": "wrong"}).status_code) == (403, 200)
    assert manager.admin.post(address).status_code == 302
    assert (lands_on(own), lands_on(signed_in(technician))) == ("/admin/login/", JOBS)
    assert [each["actor"] for each in events(manager, action="second_factor.deleted")] == ["manager-works"]
