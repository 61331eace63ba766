"""The pages around signing in. They stand outside the admin, since nobody is fully signed in on most of them."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pyotp
import segno
from django import forms
from django.conf import settings
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import SetPasswordForm
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from rest_framework.exceptions import Throttled

from accounts.errors import invalid
from accounts.roles import Role
from accounts.scoping import acting_as
from accounts.throttling import check_failures, count_failure
from balancing.faults import InputError
from logins import single_sign_on
from logins.first_login import FirstLoginForm, opens_first_login
from logins.forms import CodeForm, ForgottenForm
from logins.gate import is_waiting, pass_the_gate, sign_in
from logins.links import mail_reset_links, person_for
from logins.second_factor import add_factor, app_address, check_code, has_factor
from logins.tablets import ticket_for

LINKING = "linking_single_sign_on"  # in the session of someone who has asked for that

_SINGLE_SIGN_ON_SECONDS = 12 * 3600  # so that the provider is asked again each day


def _say(request: Any, title: str, words: str, status: int = 200) -> HttpResponse:
    return render(request, "logins/message.html", {"title": title, "words": words}, status=status)


def _step(
    request: Any, title: str, form: forms.BaseForm, act: Callable[[], HttpResponse], page: str = "step", **context: Any
) -> HttpResponse:
    if form.is_valid():
        try:
            return act()
        except InputError as error:
            for fault in error.faults:
                form.add_error(fault.field if fault.field in form.fields else None, fault.message)
        except ValidationError as error:
            form.add_error(None, error.messages)
    return render(request, f"logins/{page}.html", {"title": title, "form": form, **context})


def _posted(request: Any) -> Any:
    return request.POST if request.method == "POST" else None


def _onward(request: Any, asked: str | None = None) -> str:
    address = request.GET.get("next", "") if asked is None else asked
    return address if address.startswith("/") and url_has_allowed_host_and_scheme(address, None) else "/admin/"


def first(request: Any) -> HttpResponse:
    def act() -> HttpResponse:
        sign_in(request, form.create(), "the first login's link")
        return redirect("admin:index")

    if not opens_first_login(request.GET.get("key", "")):
        return _say(request, "This link does not work", "It has been used, or it is not the one that was printed.", 404)
    form = FirstLoginForm(_posted(request))
    return _step(request, "Welcome to balsvc", form, act, "first", button="Make the first login")


def password(request: Any) -> HttpResponse:
    if (person := person_for(request.GET.get("key", ""))) is None:
        return _say(request, "This link has been used, or is too old", "Sign in, or ask for a new link.", 404)
    form = SetPasswordForm(person, _posted(request))

    def act() -> HttpResponse:
        with acting_as(replace(person.actor, customer=None)):
            form.save()
        sign_in(request, person, "a link")
        return redirect("admin:index")

    lead = f"Your username is {person.username}."
    return _step(request, "Choose your password", form, act, lead=lead, button="Save the password")


def forgotten(request: Any) -> HttpResponse:
    def act() -> HttpResponse:
        try:
            check_failures(request, "forgotten")
        except Throttled:
            raise invalid("", "That was asked too often from here. Wait 15 minutes.") from None
        count_failure(request, "forgotten")
        mail_reset_links(form.cleaned_data["name"], request)
        return _say(
            request, "Look in your mail", "If that login has a password and an e-mail address, a link is on its way."
        )

    if not settings.MAIL_IS_SET_UP:
        return _say(request, "Ask a manager", "This server sends no mail. A manager can give you a new password.")
    form = ForgottenForm(_posted(request))
    return _step(request, "Forgotten your password?", form, act, button="Mail me a link")


@login_required
def code(request: Any) -> HttpResponse:
    def act() -> HttpResponse:
        check_code(request.user, form.cleaned_data["code"])
        pass_the_gate(request)
        return redirect(_onward(request))

    if not is_waiting(request):
        return redirect(_onward(request))
    if not has_factor(request.user):
        return redirect(f"{reverse('logins:new_factor')}?{urlencode({'next': _onward(request)})}")
    form, lead = CodeForm(_posted(request)), "Enter the code from your authenticator app, or a recovery code."
    return _step(request, "Your second factor", form, act, lead=lead, button="Sign in")


@login_required
def new_factor(request: Any) -> HttpResponse:
    def act() -> HttpResponse:
        codes = add_factor(request.user, secret, form.cleaned_data["code"])
        del request.session["new_factor"]
        pass_the_gate(request)
        shown = {"title": "Your recovery codes", "codes": codes, "onward": _onward(request)}
        return render(request, "logins/recovery_codes.html", shown)

    if has_factor(request.user):
        return redirect(_onward(request))
    secret, form = request.session.setdefault("new_factor", pyotp.random_base32()), CodeForm(_posted(request))
    picture = segno.make(app_address(request.user, secret)).svg_data_uri(scale=4, light="white")
    shown = {"picture": picture, "secret": secret, "way_back": None if is_waiting(request) else _onward(request)}
    return _step(request, "Set up a second factor", form, act, "new_factor", button="Save", **shown)


def sso(request: Any) -> HttpResponse:
    if not settings.SINGLE_SIGN_ON:
        raise Http404
    if "link" not in request.GET:
        request.session.pop(LINKING, None)
    request.session["after_single_sign_on"] = _onward(request)
    try:
        return single_sign_on.to_the_provider(request)
    except InputError as error:
        return _say(request, "You are not signed in", str(error), 503)


def sso_callback(request: Any) -> HttpResponse:
    if not settings.SINGLE_SIGN_ON:
        raise Http404
    onward = _onward(request, request.session.pop("after_single_sign_on", ""))
    linking = request.user if request.session.pop(LINKING, False) and request.user.is_authenticated else None
    try:
        claims = single_sign_on.claims_from(request)
        person = single_sign_on.admit(claims, linking)
    except InputError as error:
        return _say(request, "You are not signed in", str(error), 403)
    sign_in(request, person, "single sign-on", with_second_factor=single_sign_on.had_second_factor(claims))
    request.session.set_expiry(_SINGLE_SIGN_ON_SECONDS)
    return redirect(onward)


@login_required
def tablet(request: Any) -> HttpResponse:
    """The browser is signed out again, since tablets are shared."""

    def act() -> HttpResponse:
        if not request.user.actor.may(Role.TECHNICIAN):
            raise invalid("", "Field work takes the technician role.")
        ticket = ticket_for(request.user, state)
        logout(request)
        return redirect(f"{reverse('field')}#ticket/{ticket}")

    if not re.fullmatch(r"[\w-]{20,100}", state := request.GET.get("state", ""), re.ASCII):
        return _say(request, "Start from the field app", "It has a button for this on its first screen.")
    button = f"Go on as {request.user.get_short_name()}"
    return _step(request, "Sign this tablet in", forms.Form(_posted(request)), act, button=button)
