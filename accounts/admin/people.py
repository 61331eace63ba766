"""Pages for the organization, its people and its tokens."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as _groups_page  # noqa: F401  (registers the page that is taken away below)
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from accounts.access import give_new_password, issue_token, revoke_token
from accounts.admin.base import RecordAdmin, badge, page_url
from accounts.admin.forms import StepForm
from accounts.branding import MOST_LOGO_BYTES, set_logo
from accounts.models import Organization, Token, User
from accounts.models.organization import time_zones
from accounts.roles import Role
from accounts.scoping import current_actor

admin.site.unregister(Group)


class TimeZoneChoices(RecordAdmin):
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> forms.Field | None:
        if db_field.name == "time_zone":
            names = [""] * db_field.blank + time_zones()
            kwargs["widget"] = UnfoldAdminSelectWidget(choices=[(name, name) for name in names])
        return super().formfield_for_dbfield(db_field, request, **kwargs)


class NeverDeleted(RecordAdmin):
    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Organization)
class OrganizationAdmin(TimeZoneChoices, NeverDeleted):
    record_pages = ("logo",)
    change_form_outer_before_template = "accounts/organization_actions.html"

    def logo_page(self, request: HttpRequest, organization: Organization) -> HttpResponse:
        def act(form: StepForm) -> None:
            file = form.cleaned_data["file"]
            set_logo(organization, file.read(MOST_LOGO_BYTES + 1) if file else b"")

        fields = {"file": forms.FileField(required=False, help_text="PNG or JPEG. With none, the logo is taken away.")}
        return self.step(request, organization, "Save the logo", Role.MANAGER, act, fields=fields)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect(page_url(Organization.objects.get()))


class _ShowsSecrets(NeverDeleted):
    def secret_page(self, request: HttpRequest, record: Any, title: str, secret: str) -> HttpResponse:
        return self.page(request, "accounts/secret.html", title, record, secret=secret, back=page_url(record))


class PersonForms(_ShowsSecrets):
    """The logins app adds the ways of signing in to this, and registers it."""

    list_display = ["username", "name", "email", "role", "is_active"]
    list_filter = ["role", "is_active"]
    search_fields = ["username", "name", "email"]
    fields = ["username", "name", "email", "role", "units", "is_active"]
    list_pages = ("me",)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj == request.user or super().has_change_permission(request, obj)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if current_actor().may(Role.MANAGER) else ["username", "role", "is_active"]

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        if change:
            obj.save()
        else:
            obj.first_password = give_new_password(obj)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        return self.secret_page(request, obj, f"The password of {obj.username}", obj.first_password)

    def me_page(self, request: HttpRequest) -> HttpResponse:
        return redirect(page_url(request.user))

    def with_new_password(self, request: HttpRequest, person: User) -> HttpResponse:
        password = give_new_password(person)
        if person == request.user:
            update_session_auth_hash(request, person)
        return self.secret_page(request, person, f"The password of {person.username}", password)

    def new_password_page(self, request: HttpRequest, person: User) -> HttpResponse:
        def act(_: object) -> HttpResponse:
            return self.with_new_password(request, person)

        explanation = (
            "The old password stops working, and so do the person's tokens. A new one is shown once. "
            "Their tablets keep unsent work until they sign in again."
        )
        return self.step(request, person, "Make a new password", Role.MANAGER, act, explanation=explanation)


@admin.register(Token)
class TokenAdmin(_ShowsSecrets):
    list_display = ["name", "role", "user", "prefix", "last_used_at", "expires_at", "state"]
    list_filter = ["role"]
    list_select_related = ["user"]
    search_fields = ["name", "prefix"]
    actions = ["revoke_selected"]
    record_pages = ("revoke",)
    change_form_outer_before_template = "accounts/token_actions.html"

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None and super().has_change_permission(request)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        later = ["prefix", "created_at", "created_by", "last_used_at", "revoked_at"]
        return ["name", "role", "user", "expires_at", *(later if obj else [])]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> forms.Field | None:
        if db_field.name != "expires_at":
            return super().formfield_for_dbfield(db_field, request, **kwargs)
        return forms.DateTimeField(
            label="Expires on",
            required=False,
            help_text="It stops working as that day begins. Blank: it works until it is revoked.",
            widget=UnfoldAdminTextInputWidget({"type": "date"}),
        )

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.secret = issue_token(obj)

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        return self.secret_page(request, obj, f"The token for {obj.name}", obj.secret)

    def state(self, token: Token) -> str:
        return badge("revoked" if token.revoked_at else "expired" if token.has_expired else "active")

    @admin.action(description="Revoke", permissions=["change"])
    def revoke_selected(self, request: HttpRequest, tokens: QuerySet[Token]) -> None:
        for token in tokens:
            revoke_token(token)
        self.message_user(request, "Revoked.")

    def revoke_page(self, request: HttpRequest, token: Token) -> HttpResponse:
        explanation = "Whatever uses this token is shut out at once. It cannot be undone."
        return self.step(
            request, token, "Revoke the token", Role.MANAGER, lambda _: revoke_token(token), explanation=explanation
        )
