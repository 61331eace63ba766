"""However someone signed in, no page opens until their second factor is given. Each sign-in goes on record here."""

from collections.abc import Callable
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django.contrib.auth import login
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.contrib.auth.views import redirect_to_login
from django.core.cache import cache
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from accounts.models import User
from accounts.models.audit import audit, client
from accounts.scoping import SESSIONLESS
from accounts.throttling import WINDOW_SECONDS, client_address
from logins.second_factor import needs_factor

_PASSED, _WAY = "second_factor_given", "signed_in_by"
_OPEN = (*SESSIONLESS, "/admin/logout/", "/admin/login/", "/favicon.ico")
_OPEN_PAGES = ("code", "new_factor", "sign_out", "password", "forgotten", "sso", "sso_callback")


def sign_in(request: Any, user: User, way: str, *, with_second_factor: bool = False) -> None:
    request.way_in = way, with_second_factor
    login(request, user, "accounts.access.PeopleBackend")


@receiver(user_logged_in)
def _signed_in(request: Any, user: User, **_: Any) -> None:
    request.session[_WAY], request.session[_PASSED] = getattr(request, "way_in", ("password", False))
    if request.session[_PASSED] or not needs_factor(user):
        audit("signed_in", user, request.session.pop(_WAY), by=user)


def pass_the_gate(request: Any) -> None:
    request.session.cycle_key()
    request.session[_PASSED] = True
    if way := request.session.pop(_WAY, None):
        audit("signed_in", request.user, f"{way} and second factor")


def is_waiting(request: Any) -> bool:
    return request.user.is_authenticated and not request.session.get(_PASSED) and needs_factor(request.user)


@receiver(user_login_failed)
def _failed(credentials: dict[str, Any], request: Any = None, **_: Any) -> None:
    """A name that nobody has belongs to no organization, and may be a mistyped password."""
    user = User.unscoped.filter(username__iexact=str(credentials.get("username")).replace("\0", "")).first()
    if user is None:
        return
    if request is None or not AxesProxyHandler.is_locked(request, credentials):
        audit("sign_in_failed", user, "wrong password" if user.is_active else "inactive", by=user)
    elif cache.add(f"locked-out:{user.pk}:{client.get()}", True, WINDOW_SECONDS):
        audit("sign_in_failed", user, "too many wrong passwords: this address must wait", by=user)


class GateMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if _is_held_back(request):
            return redirect_to_login(request.get_full_path(), "logins:code")
        before = client.set(client_address(request))
        try:
            return self.get_response(request)
        finally:
            client.reset(before)


def _is_held_back(request: HttpRequest) -> bool:
    if request.path.startswith(_OPEN) or not is_waiting(request):
        return False
    return request.path not in [reverse(f"logins:{name}") for name in _OPEN_PAGES]
