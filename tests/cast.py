"""Users of the service, as the tests play them."""

import json
from functools import cached_property

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client, TestCase

from accounts.access import issue_token, organization_named
from accounts.models import Token, User
from accounts.scoping import Actor, acting_as

PASSWORD = "a long test password"


class CommittingClient(Client):
    """Runs what waits for a commit, which a test's own transaction would hold back for ever."""

    def request(self, **request):
        if not connection.in_atomic_block:
            return super().request(**request)
        with TestCase.captureOnCommitCallbacks(execute=True):
            return super().request(**request)


class Caller:
    """Calls the API with a token, and holds each reply to the status that is expected."""

    def __init__(self, token):
        self.token = token

    def send(self, method, route, body=None):
        content = body if isinstance(body, bytes) else b"" if body is None else json.dumps(body)
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        return CommittingClient().generic(method, f"/api/v1/{route}", content, "application/json", headers=headers)

    def call(self, method, route, body=None, status=200):
        reply = self.send(method, route, body)
        assert reply.status_code == status, reply.content[:600]
        return reply.json() if "json" in reply.get("Content-Type", "") else reply.getvalue()

    def upload(self, route, files, status=201, **fields):
        uploads = [SimpleUploadedFile(f"file{number}.dat", content) for number, content in enumerate(files, 1)]
        reply = CommittingClient().post(
            f"/api/v1/{route}", {"file": uploads, **fields}, headers={"Authorization": f"Bearer {self.token}"}
        )
        assert reply.status_code == status, reply.content[:600]
        return reply.json()

    def committing(self):
        return TestCase.captureOnCommitCallbacks(execute=True)

    def get(self, route, status=200):
        return self.call("GET", route, status=status)

    def post(self, route, body=None, status=200):
        return self.call("POST", route, body, status)

    def patch(self, route, body, status=200):
        return self.call("PATCH", route, body, status)

    def create(self, route, body):
        return self.post(route, body, 201)

    def all(self, route):
        return self.get(route)["results"]

    def refusal(self, route, body=None, status=400, method="POST"):
        """Return the first error's field and words."""
        error = self.call(method, route, body, status)["errors"][0]
        return error["attr"], error["detail"]

    def open(self, sheet):
        return self.create("jobs/", sheet)["id"]

    def correction(self, job):
        return self.get(f"jobs/{job}/correction/")

    def finish(self, sheet, **closure):
        job = self.open(sheet)
        self.post(f"jobs/{job}/close/", closure)
        return job


class Member(Caller):
    """A person with a login and a token."""

    def __init__(self, organization, role):
        self.role, self.organization = role, organization_named(organization)
        with acting_as(Actor(self.organization.pk)):
            self.user = User(username=f"{role}-{organization}".lower(), role=role)
            self.user.set_password(PASSWORD)
            self.user.save()
            super().__init__(issue_token(Token(name=role, role=role, user=self.user)))

    @cached_property
    def admin(self):
        client = CommittingClient()
        client.force_login(self.user, "accounts.access.PeopleBackend")
        return client

    def page(self, path, status=200):
        reply = self.admin.get(f"/admin/{path}", follow=True)
        assert reply.status_code == status, path
        return reply.getvalue().decode(errors="replace")

    def acting(self):
        return acting_as(self.user.actor)

    def pk(self, model, uuid):
        """Return the number by which the admin knows a record."""
        return model.unscoped.get(uuid=uuid, organization=self.organization).pk
