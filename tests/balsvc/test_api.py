"""What all routes share."""

import pytest
from django.core.management import call_command

from tests.cast import Caller


@pytest.mark.parametrize(
    ("method", "route", "body", "status"),
    [
        ("POST", "solve/", b"{", 400),
        ("POST", "jobs/", b"[]", 400),
        ("GET", "nowhere/", None, 404),
        ("POST", "jobs", {}, 404),
        ("PUT", "jobs/", {}, 405),
        ("POST", "solve/", b" " * 9_000_000, 413),
    ],
    ids=range(6),
)
def test_every_refusal_has_one_format(manager, method, route, body, status):
    reply = manager.call(method, route, body, status)
    assert set(reply) == {"type", "errors"}
    assert set(reply["errors"][0]) == {"code", "detail", "attr"}


@pytest.mark.long
def test_the_openapi_document_is_valid_and_open_to_all(db, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yml")
    assert "/api/v1/jobs/{id}/runs/" in Caller("").get("schema/?format=json")["paths"]
