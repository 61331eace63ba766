"""What must hold over HTTP itself, whichever server or proxy is in front.

A test class that inherits these has the fixtures `connect`, which opens a connection, and `token`, a manager's.
"""

import json
import socket
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import encode_multipart

from balancing.sheet.reading import MOST_BYTES
from tests.sheets import fan

FORM = "multipart/form-data; boundary=Edge"


def register_form():
    table = SimpleUploadedFile("register.csv", b"Site,Tag\n" + b"Kiln,FAN-1\n" * 3)
    return encode_multipart("Edge", {"kind": "register", "file": table})


def chunks(content, size=50):
    return (content[start : start + size] for start in range(0, len(content), size))


class Protocol:
    @pytest.fixture
    def call(self, connect, token):
        def send(method, route, body=None, content_type="application/json"):
            """http.client sends an iterator in chunks."""
            connection = connect()
            headers = {"Authorization": f"Bearer {token}", "Content-Type": content_type, "X-Forwarded-Proto": "https"}
            body = chunks(json.dumps(body).encode()) if isinstance(body, dict) else body
            connection.request(method, f"/api/v1/{route}", body, headers)
            reply = connection.getresponse()
            return reply.status, json.loads(reply.read())

        return send

    def test_a_change_in_chunks_is_made(self, call):
        status, person = call("POST", "people/", {"username": uuid4().hex})
        assert (status, person["is_active"]) == (201, True)
        call("PATCH", f"people/{person['id']}/", {"is_active": False})
        assert call("GET", f"people/{person['id']}/")[1]["is_active"] is False

    def test_a_sync_in_chunks_is_answered_item_by_item(self, call):
        job = call("POST", "jobs/", fan(tag=uuid4().hex))[1]["id"]
        _, reply = call("POST", "sync/", {"items": [{"id": str(uuid4()), "job": job, "kind": "note", "text": "Oiled"}]})
        assert [each["status"] for each in reply["results"]] == ["stored"]

    def test_an_upload_in_chunks_is_stored(self, call):
        status, reply = call("POST", "imports/", chunks(register_form()), FORM)
        assert (status in (201, 202), reply["name"]) == (True, "register.csv")

    def test_chunks_are_held_to_the_same_limit(self, call):
        content = b'{"name": "' + b"x" * MOST_BYTES + b'"}'
        assert call("POST", "sites/", chunks(content, 2**16))[0] == 413

    def test_no_chunks_are_no_body(self, call):
        assert call("POST", "sites/", iter([]))[0] == 400


class Direct(Protocol):
    """With no proxy between, a client can stop sending and still read."""

    @pytest.mark.parametrize("chunked", [True, False])
    def test_a_body_that_breaks_off_stores_nothing(self, call, connect, token, chunked):
        before, content, connection = call("GET", "imports/")[1]["results"], register_form(), connect()
        framing = "Transfer-Encoding: chunked" if chunked else f"Content-Length: {len(content) + 100}"
        head = (
            f"POST /api/v1/imports/ HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n"
            f"X-Forwarded-Proto: https\r\nContent-Type: {FORM}\r\n{framing}\r\n\r\n"
        )
        connection.send(head.encode() + (b"%x\r\n%s\r\n" % (len(content), content) if chunked else content))
        connection.sock.shutdown(socket.SHUT_WR)
        assert not connection.sock.recv(100).startswith(b"HTTP/1.1 2")
        assert len(call("GET", "imports/")[1]["results"]) == len(before)
