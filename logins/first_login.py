"""The link with which an empty server's first login and organization are made."""

from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core import signing
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare

from accounts.access import organization_named
from accounts.errors import conflict
from accounts.models import User
from accounts.models.organization import Units, time_zones
from accounts.roles import Role
from accounts.scoping import Actor, acting_as


def _key() -> str:
    return signing.Signer(salt="logins.first_login").signature("")


def first_login_path() -> str:
    return f"{reverse('logins:first')}?key={_key()}"


def opens_first_login(key: str) -> bool:
    """People are never deleted, so it serves once."""
    return constant_time_compare(key, _key()) and not User.unscoped.exists()


class FirstLoginForm(forms.Form):
    organization = forms.CharField(label="Your plant or company", max_length=100, help_text="Reports carry this name.")
    name = forms.CharField(label="Your name", max_length=100, required=False)
    username = forms.CharField(max_length=150, validators=User._meta.get_field("username").validators)
    password = forms.CharField(
        strip=False,
        validators=[validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="At least 8 characters.",
    )
    time_zone = forms.ChoiceField(choices=lambda: [(each, each) for each in time_zones()], initial="UTC")
    units = forms.ChoiceField(choices=Units.choices)
    bills = forms.BooleanField(label="We bill customers", required=False)

    @transaction.atomic
    def create(self) -> User:
        values: dict[str, Any] = self.cleaned_data
        organization = organization_named(values["organization"])
        with acting_as(Actor(organization.pk, label=values["username"])):
            organization.lock()
            if User.unscoped.exists():
                raise conflict("", "Someone has just made the first login.")
            for name in ("time_zone", "units", "bills"):
                setattr(organization, name, values[name])
            organization.save()
            person = User(role=Role.MANAGER, **{name: values[name] for name in ("username", "name", "units")})
            person.set_password(values["password"])
            person.full_clean()
            person.save()
        return person
