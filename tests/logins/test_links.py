import re
from datetime import UTC, datetime, timedelta

from django.core import mail
from django.utils import timezone

from tests.cast import CommittingClient
from tests.logins.ways import lands_on, signed_in

CHOSEN = "a password of my own"


def choose(link, password=CHOSEN):
    client = CommittingClient()
    return client, client.post(link, dict.fromkeys(["new_password1", "new_password2"], password)).status_code


def link_in(sent):
    return re.search(r"http\S+", sent.body)[0]


def test_a_new_person_is_invited_by_mail_and_nobody_sees_a_password(manager):
    person = {"username": "new", "email": "new@example.com", "role": "engineer", "units": "metric", "is_active": "on"}
    assert b"It was mailed to new@example.com" in manager.admin.post("/admin/accounts/user/add/", person).content
    link = link_in(mail.outbox[0])
    assert [choose(link, "12345678")[1], choose(link[:-3])[1]] == [200, 404]
    assert lands_on(choose(link)[0]) == "/admin/jobs/job/"
    assert choose(link)[1] == 404


def test_a_forgotten_password_is_chosen_anew_and_the_reply_tells_nothing(manager, technician, monkeypatch):
    manager.patch(f"people/{technician.user.uuid}/", {"email": "tech@example.com"})
    old, asking = signed_in(technician), CommittingClient()
    replies = [
        asking.post("/sign-in/forgotten/", {"name": name})
        for name in ("TECH@example.com", "nobody", "technician-works")
    ]
    assert (len({each.content for each in replies}), [each.to for each in mail.outbox]) == (1, [["tech@example.com"]])
    assert lands_on(old) == "/admin/jobs/job/"
    with monkeypatch.context() as later:
        later.setattr(timezone, "now", lambda: datetime.now(UTC) + timedelta(hours=3))
        assert choose(link_in(mail.outbox[0]))[1] == 404
    assert choose(link_in(mail.outbox[0]))[1] == 302
    assert (lands_on(old), lands_on(signed_in(technician, CHOSEN))) == ("/admin/login/", "/admin/jobs/job/")
    technician.get("jobs/", 401)
