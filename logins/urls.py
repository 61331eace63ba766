from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.decorators.cache import never_cache

from logins import pages

_PAGES: dict[str, Callable[..., Any]] = {
    "first/": pages.first,
    "password/": pages.password,
    "forgotten/": pages.forgotten,
    "code/": pages.code,
    "second-factor/": pages.new_factor,
    "sso/": pages.sso,
    "sso/callback/": pages.sso_callback,
    "tablet/": pages.tablet,
}

app_name = "logins"
urlpatterns = [
    *(path(route, never_cache(view), name=view.__name__) for route, view in _PAGES.items()),
    path("out/", LogoutView.as_view(), name="sign_out"),
]
