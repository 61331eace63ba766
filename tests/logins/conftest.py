import pytest
import requests
from oidc_provider_mock import run_server_in_thread

from logins.provider import Provider

ROLES = {"crew": "technician", "planners": "engineer"}


class Identities:
    """A real provider on loopback."""

    def __init__(self, address):
        self.address, self.web = address, requests.Session()
        self.web.trust_env = False

    def add(self, subject, **claims):
        self.web.put(f"{self.address}/users/{subject}", json=claims, timeout=30).raise_for_status()

    def answer(self, client, subject, start="/sign-in/sso/"):
        """Return the address to which the provider sends a browser back."""
        sent = self.web.post(client.get(start).url, {"sub": subject}, allow_redirects=False, timeout=30)
        return sent.headers["Location"]


@pytest.fixture
def provider(settings, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # for the provider's side, which has no certificate
    with run_server_in_thread(require_nonce=True) as server:
        address = f"http://localhost:{server.server_port}"
        settings.SINGLE_SIGN_ON = Provider(address, "balsvc", "its secret", "works", ROLES, new_people=True)
        yield Identities(address)
