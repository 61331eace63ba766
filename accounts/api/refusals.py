"""One error format for every refusal."""

import logging

from django.core import exceptions as django_errors
from django.db import IntegrityError
from django.db.models import ProtectedError
from drf_standardized_errors.handler import ExceptionHandler
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error

from accounts.errors import OUTAGES, as_refusal, conflict, outage_message, status_of
from balancing.faults import InputError
from balancing.wording import listed

logger = logging.getLogger(__name__)


def fault_entries(error: InputError) -> list[dict[str, str | None]]:
    return [{"code": fault.code, "detail": fault.explained(), "attr": fault.field or None} for fault in error.faults]


class Refusals(ExceptionHandler):
    """Puts the business rules' refusals into the same format as the framework's."""

    def run(self) -> Response | None:
        request = self.context["request"]
        error = as_refusal(self.exc, request.method if request else None)
        if isinstance(error, OUTAGES):
            logger.error("Outage", exc_info=error)
            entry = {"code": "unavailable", "detail": outage_message(error), "attr": None}
            return Response({"type": "server_error", "errors": [entry]}, 503)
        if isinstance(error, ProtectedError):
            users = listed(sorted({str(row._meta.verbose_name_plural) for row in error.protected_objects}))
            error = conflict("", f"It cannot be deleted, because there are {users} that refer to it.", "in_use")
        elif isinstance(error, IntegrityError):
            error = conflict("", "Another request changed the same records at the same time. Try again.")
        if not isinstance(error, InputError):
            return super().run()
        self.set_rollback()
        status = status_of(error)
        kind = "validation_error" if status == 400 else "client_error"
        return Response({"type": kind, "errors": fault_entries(error)}, status)

    def convert_known_exceptions(self, exc: Exception) -> Exception:
        if isinstance(exc, django_errors.PermissionDenied):
            return exceptions.PermissionDenied(str(exc) or None)
        if isinstance(exc, django_errors.ValidationError):
            errors = as_serializer_error(exc)
            return exceptions.ValidationError(
                {name.replace("__all__", "non_field_errors"): errors[name] for name in errors}
            )
        if isinstance(exc, django_errors.SuspiciousOperation):
            return exceptions.ParseError("The request is too large or malformed.")
        return super().convert_known_exceptions(exc)
