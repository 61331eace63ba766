"""Signing in, as the tests play it."""

import base64
import hmac
import re
import struct
import time

from tests.cast import PASSWORD, CommittingClient


def code_of(secret, steps_ahead=0):
    """RFC 6238, written out, so that the product's library is not its own witness."""
    digest = hmac.digest(base64.b32decode(secret), struct.pack(">Q", int(time.time()) // 30 + steps_ahead), "sha1")
    return f"{(struct.unpack_from('>I', digest, digest[-1] % 16)[0] & 0x7FFFFFFF) % 10**6:06}"


def signed_in(member, password=PASSWORD):
    client = CommittingClient()
    client.post("/admin/login/", {"username": member.user.username, "password": password})
    return client


def lands_on(client, address="/admin/jobs/job/"):
    return client.get(address, follow=True).request["PATH_INFO"]


def enrol(client):
    """Return the app's key, and the recovery codes."""
    secret = re.search(r'id="secret">(\w+)', client.get("/sign-in/second-factor/").content.decode())[1]
    page = client.post("/sign-in/second-factor/", {"code": code_of(secret)}).content.decode()
    return secret, re.findall(r"(\w{4}-\w{4}-\w{4}-\w{4})\s*<br>", page)


def events(manager, **wanted):
    """Return those with these values, oldest first."""
    return [each for each in manager.all("audit-events/?page_size=500")[::-1] if wanted.items() <= each.items()]
