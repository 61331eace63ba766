"""Keeps each organization to its own rows.

Code runs on behalf of one actor at a time. A model's default manager sees only that actor's
organization, and refuses to run with no actor at all. So a forgotten filter, in a view, a form's
choices or a task, cannot leak. `Model.unscoped` is the one way round, and is easy to search for.

For a customer's person the default manager sees nothing at all. `for_customer` has the rows that their model grants.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import models
from django.db.models.sql import Query
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from accounts.columns import HeldManager
from accounts.roles import Role, reaches

Row = TypeVar("Row", bound=models.Model)

_NO_ORGANIZATION = -1
# Reading the session here could end it: the reply to a request that a sign-in has overtaken deletes the cookie.
SESSIONLESS = ("/api/", "/field/", "/health/")


@dataclass(frozen=True)
class Actor:
    """A person, a token, or the service itself."""

    organization_id: int
    role: str = Role.MANAGER
    label: str = "balsvc"
    user_id: int | None = None
    units: str = "metric"
    instrument: UUID | None = None
    customer: UUID | None = None  # set for a customer's person, who has no role

    @property
    def key(self) -> str:
        """Tells who recorded something. Unlike the label, it outlasts a change of name, and cannot be imitated."""
        if self.user_id is not None:
            return f"person:{self.user_id}"
        return f"instrument:{self.instrument}" if self.instrument else f"token:{self.label}"

    def may(self, role: str) -> bool:
        return self.customer is None and reaches(self.role, role)

    def require(self, role: str, to: str) -> None:
        if self.customer:
            raise PermissionDenied(f"A customer's login cannot {to}.")
        if not self.may(role):
            raise PermissionDenied(f"It takes the {role} role to {to}; yours is {self.role}.")


class NoActorError(RuntimeError):
    """Scoped rows were asked for on nobody's behalf."""


_actor: ContextVar[Actor | None] = ContextVar("actor", default=None)


def current_actor() -> Actor:
    if actor := _actor.get():
        return actor
    raise NoActorError("No organization is in scope. Use `acting_as`, or the model's `unscoped` manager.")


def actor_if_any() -> Actor | None:
    return _actor.get()


@contextmanager
def acting_as(actor: Actor | None) -> Iterator[None]:
    token = _actor.set(actor)
    try:
        yield
    finally:
        _actor.reset(token)


def on_their_behalf(role: str = Role.VIEWER) -> AbstractContextManager[None]:
    """Do for a customer's person what takes a role. Use it only on a record that `for_customer` has given."""
    return acting_as(replace(current_actor(), role=role, customer=None))


def act_for_rest_of_request(actor: Actor) -> None:
    """Switch actor inside a request. ScopeMiddleware undoes it afterwards."""
    _actor.set(actor)


class ScopeMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        user: Any = request.user
        if request.path.startswith(SESSIONLESS) or not user.is_authenticated:
            with acting_as(None):
                return self.get_response(request)
        with acting_as(user.actor), timezone.override(user.organization.time_zone):
            return self.get_response(request)


class _CurrentOrganization(models.Expression):
    """Looks the organization up when the query runs, so that querysets can be declared at import."""

    output_field = models.BigIntegerField()

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        actor = current_actor()
        return "%s", [_NO_ORGANIZATION if actor.customer else actor.organization_id]

    def get_group_by_cols(self) -> list[Any]:
        return []


@cache
def _scoped_query(model: type[models.Model]) -> Query:
    field = "pk" if model._meta.model_name == "organization" else "organization"
    return models.QuerySet(model).filter(**{field: _CurrentOrganization()}).query


class ScopedManager(HeldManager[Row]):
    def get_queryset(self) -> models.QuerySet[Row]:
        # Nearly every query starts here, and a copy costs far less than building the filter again.
        rows = super().get_queryset()
        rows.query = _scoped_query(self.model).chain()
        return rows

    def for_customer(self) -> models.QuerySet[Row]:
        actor = current_actor()
        model: Any = self.model
        rows = super().get_queryset().filter(organization=actor.organization_id)
        return rows.filter(model.customer_sees(actor.customer)) if actor.customer else rows.none()
