import json
from datetime import UTC, datetime, timedelta

import pytest

from accounts.models import AuditEvent, Token
from accounts.models.base import KeptError
from tests.cast import Caller
from tests.logins.ways import events, signed_in


def test_a_day_alone_is_enough_for_a_tokens_expiry(manager):
    manager.admin.post(
        "/admin/accounts/token/add/", {"name": "for a year", "role": "viewer", "expires_at": "2099-01-31"}
    )
    assert Token.unscoped.get(name="for a year").expires_at == datetime(2099, 1, 31, tzinfo=UTC)


def test_a_token_stops_at_its_time_and_so_does_what_it_was_rotated_into(manager):
    def asked(hours):
        return {"name": "x", "role": "viewer", "expires_at": (datetime.now(UTC) + timedelta(hours=hours)).isoformat()}

    assert manager.refusal("tokens/", asked(-1))[0] == "expires_at"
    made = manager.create("tokens/", asked(1))
    rotated = Caller(Caller(made["secret"]).create("token/rotate/", None)["token"])
    rotated.get("jobs/")
    newest = manager.all("tokens/")[0]
    assert (newest["expires_at"], newest["last_used_at"] is not None) == (made["expires_at"], True)
    Token.unscoped.filter(uuid=newest["id"]).update(expires_at=datetime.now(UTC))
    assert "expired" in rotated.refusal("jobs/", status=401, method="GET")[1]


def test_sign_ins_and_changes_are_recorded_by_name_and_with_no_secret(manager, technician, outsider, settings):
    settings.OUTBOUND_HOSTS, before = "listed.test", len(events(manager))
    signed_in(technician, "wrong")
    signed_in(technician)
    manager.patch(f"people/{technician.user.uuid}/", {"role": "engineer", "password": "SECRET and long"})
    token = manager.create("tokens/", {"name": "CMMS", "role": "viewer"})
    hook = manager.create("webhooks/", {"name": "Hook", "url": "https://listed.test/SECRET", "events": ["job.closed"]})
    renewed = manager.post(f"webhooks/{hook['id']}/new-secret/")
    monitor = manager.create("monitors/", {"name": "Kiln", "url": "mqtt://reader:SECRET@listed.test/fans"})
    manager.patch(f"monitors/{monitor['id']}/", {"enabled": False})
    manager.call("DELETE", f"monitors/{monitor['id']}/", status=204)
    found = events(manager)[before:]
    assert [(each["action"], each["actor"].removesuffix("-works"), each["subject"]) for each in found] == [
        ("sign_in_failed", "technician", "technician-works"),
        ("signed_in", "technician", "technician-works"),
        ("person.changed", "manager", "technician-works"),
        ("token.revoked", "manager", "technician"),
        ("token.created", "manager", "CMMS"),
        *((f"webhook.{what}", "manager", "Hook") for what in ("created", "changed")),
        *((f"monitor.{what}", "manager", "Kiln") for what in ("created", "changed", "deleted")),
    ]
    assert (found[2]["detail"], found[2]["address"]) == ("role: technician → engineer; password changed", "127.0.0.1")
    assert not any(each in json.dumps(found) for each in ("SECRET", token["secret"], renewed["secret"]))
    assert {each["subject"] for each in events(outsider)} == {"Elsewhere", "manager-elsewhere", "manager"}
    for method in ("PATCH", "DELETE"):
        manager.call(method, f"audit-events/{found[0]['id']}/", {}, 405)
    with pytest.raises(KeptError):
        AuditEvent.unscoped.update(actor="nobody")


def test_a_run_of_wrong_passwords_does_not_flood_the_record(manager, technician):
    for _ in range(14):
        signed_in(technician, "wrong")
    assert 8 <= len(events(manager, action="sign_in_failed")) <= 9
