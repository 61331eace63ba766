from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm
from unfold.forms import AuthenticationForm as AdminSignInForm

from accounts.models import User


class SignInForm(AdminSignInForm):
    """Customers' people sign in on the same page as everyone."""

    error_messages = AuthenticationForm.error_messages

    def confirm_login_allowed(self, user: Any) -> None:
        AuthenticationForm.confirm_login_allowed(self, user)

    def has_single_sign_on(self) -> bool:
        return settings.SINGLE_SIGN_ON is not None

    def is_first(self) -> bool:
        return not User.unscoped.exists()


class CodeForm(forms.Form):
    code = forms.CharField(max_length=40, widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True}))


class ForgottenForm(forms.Form):
    name = forms.CharField(label="Username or e-mail address", max_length=254)
