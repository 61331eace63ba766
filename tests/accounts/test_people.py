import pytest

from accounts.models import Token
from accounts.scoping import NoActorError
from jobs.models import Job
from tests.cast import PASSWORD, Caller
from tests.sheets import fan, run


def test_a_token_is_shown_once_stored_hashed_and_can_be_revoked(manager):
    made = manager.create("tokens/", {"name": "Laptop", "role": "viewer"})
    assert Caller(made["secret"]).all("jobs/") == []
    assert manager.get(f"tokens/{made['id']}/")["secret"] is None
    assert made["secret"] not in str(list(Token.unscoped.values()))
    manager.post(f"tokens/{made['id']}/revoke/")
    Caller(made["secret"]).get("jobs/", 401)


def test_a_persons_token_follows_their_role_and_ends_with_them(manager, engineer):
    manager.patch(f"people/{engineer.user.uuid}/", {"role": "viewer"})
    engineer.post("sites/", {"name": "New"}, 403)
    manager.patch(f"people/{engineer.user.uuid}/", {"is_active": False})
    engineer.get("sites/", 401)


def test_the_last_manager_cannot_step_down(manager):
    assert manager.refusal(f"people/{manager.user.uuid}/", {"role": "viewer"}, method="PATCH")[0] == "role"


def test_a_new_person_can_sign_in(manager, client):
    assert manager.refusal("people/", {"username": "new", "password": "123"})[0] == "password"
    manager.create("people/", {"username": "new", "password": PASSWORD})
    assert client.post("/admin/login/", {"username": "NEW", "password": PASSWORD}).status_code == 302


def test_nobody_can_promote_themselves_in_the_admin(viewer):
    viewer.admin.post(f"/admin/accounts/user/{viewer.user.pk}/change/", {"role": "manager", "units": "imperial"})
    viewer.user.refresh_from_db()
    assert (viewer.user.role, viewer.user.units) == ("viewer", "imperial")


def test_rows_cannot_be_read_on_nobodys_behalf(db):
    with pytest.raises(NoActorError):
        Job.objects.count()


def test_a_record_names_the_account_whatever_name_it_has_taken(manager, technician):
    settings = {"name": manager.user.username, "units": "metric"}
    technician.admin.post(f"/admin/accounts/user/{technician.user.pk}/change/", settings)
    job = manager.open(fan())
    technician.create(f"jobs/{job}/runs/", run())
    assert manager.all(f"runs/?job={job}")[0]["recorded_by"] == "technician-works (manager-works)"


def test_the_longest_names_fit_a_record(manager, technician):
    manager.patch(f"people/{technician.user.uuid}/", {"username": "u" * 150, "name": "n" * 100})
    job = manager.open(fan())
    technician.create(f"jobs/{job}/runs/", run())
    assert manager.all(f"runs/?job={job}")[0]["recorded_by"].startswith("u" * 150 + " (n")
