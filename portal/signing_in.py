"""Customers' people sign in on the same page as everyone, and are then kept to their own."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth import views
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.http import urlsafe_base64_decode
from unfold.forms import AuthenticationForm as AdminSignInForm

from accounts.models import User
from portal.inviting import LINKS


class SignInForm(AdminSignInForm):
    error_messages = AuthenticationForm.error_messages

    def confirm_login_allowed(self, user: Any) -> None:
        AuthenticationForm.confirm_login_allowed(self, user)


class ToTheirOwnPages:
    """The admin would only ask them to sign in again."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/admin/") and getattr(request.user, "customer", None):
            return redirect("portal:home")
        return self.get_response(request)


class Welcome(views.PasswordResetConfirmView):
    template_name, token_generator, success_url = "portal/welcome.html", LINKS, reverse_lazy("portal:home")
    post_reset_login, post_reset_login_backend = True, "accounts.access.PeopleBackend"

    def get_user(self, uidb64: str) -> User | None:
        """Nobody is signed in yet, so no organization is known."""
        try:
            return User.unscoped.exclude(customer=None).filter(pk=urlsafe_base64_decode(uidb64).decode()).first()
        except ValueError:
            return None


class NewPassword(views.PasswordChangeView):
    template_name, success_url = "portal/password.html", reverse_lazy("portal:home")
