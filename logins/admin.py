"""A person's page, with their ways of signing in."""

from typing import Any, ClassVar

from django import forms
from django.conf import settings
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from accounts.admin.base import RecordAdmin, page_url
from accounts.admin.people import PersonForms
from accounts.errors import conflict
from accounts.models import User
from accounts.roles import Role
from logins.links import invite
from logins.pages import LINKING
from logins.second_factor import check_code, has_factor, remove_factor
from logins.single_sign_on import served_organization


class WithInvitations(RecordAdmin):
    def invite_page(self, request: HttpRequest, person: User) -> HttpResponse:
        return self.step(
            request,
            person,
            "Make a new link",
            Role.MANAGER,
            lambda _: self.invited(request, person),
            explanation="Their password and any earlier link stop working. With this one, they choose a new password.",
            atomic=False,
        )

    def invited(self, request: HttpRequest, person: User) -> HttpResponse:
        made = invite(person, request)
        lead = f"It was mailed to {person.email}." if made.mailed else "No mail went out, so pass it on yourself."
        shown = {"secret": made.link, "lead": f"{lead} It serves once, to choose a password.", "back": page_url(person)}
        return self.page(request, "accounts/secret.html", f"The link for {person.username}", person, **shown)


@admin.register(User)
class PersonAdmin(WithInvitations, PersonForms):
    record_pages: ClassVar[tuple[str, ...]] = ("new_password", "invite", "remove_factor", "link", "unlink")
    change_form_outer_before_template = "logins/person_actions.html"

    def add_view(self, request: Any, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        """Someone who can be mailed chooses their own password. The mail goes out once the person is stored."""
        request.new_person = None
        response: HttpResponse = super().add_view(request, form_url, extra_context)
        person = request.new_person
        mailable = person and person.email and person.is_active and settings.MAIL_IS_SET_UP
        return self.invited(request, person) if mailable else response

    def response_add(self, request: Any, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        request.new_person = obj
        return super().response_add(request, obj, post_url_continue)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        person = context["original"]
        context["has_factor"] = person and has_factor(person)
        context["has_single_sign_on"] = person and served_organization() == person.organization
        return super().render_change_form(request, context, *args, **kwargs)

    def remove_factor_page(self, request: HttpRequest, person: User) -> HttpResponse:
        own = person == request.user

        def act(form: forms.Form) -> None:
            if own:
                check_code(person, form.cleaned_data["code"])
            with transaction.atomic():
                remove_factor(person)
                if not own:
                    person.sign_out_everywhere()

        again = " A new one must then be set up." * person.organization.requires_second_factor
        return self.step(
            request,
            person,
            "Take the second factor away",
            Role.VIEWER if own else Role.MANAGER,
            act,
            fields={"code": forms.CharField(help_text="From your app, or a recovery code.")} if own else {},
            explanation=("Its recovery codes go too." if own else "Their sessions and tokens end too.") + again,
            atomic=False,
        )

    def link_page(self, request: HttpRequest, person: User) -> HttpResponse:
        def act(_: object) -> HttpResponse:
            if served_organization() != person.organization:
                raise conflict("", "Single sign-on is not set up for your organization.")
            request.session[LINKING] = True
            # Pages may send forms only to balsvc itself, and browsers count a redirect as a part of that.
            return HttpResponse(headers={"Refresh": f"0; url={reverse('logins:sso')}?link"})

        if person != request.user:
            raise PermissionDenied("Each person links their own identity.")
        explanation = "You sign in at the provider next. From then on you sign in that way, and your password ends."
        return self.step(request, person, "Link single sign-on", Role.VIEWER, act, explanation=explanation)

    def unlink_page(self, request: HttpRequest, person: User) -> HttpResponse:
        def act(_: object) -> HttpResponse:
            person.identity = ""
            return self.with_new_password(request, person)

        explanation = "The person gets a password in its place, and their sessions and tokens end."
        return self.step(request, person, "Unlink single sign-on", Role.MANAGER, act, explanation=explanation)
