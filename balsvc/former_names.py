"""Names from earlier releases that are still in use: in a broker's queue, in bookmarks and in mails."""

from typing import Any

from celery import current_app, shared_task
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.urls import re_path

# Each former task, and those that now do its work.
_TASKS = {
    "jobs.assess_machine": ["fleet.assess_machine"],
    "jobs.send_alert": ["fleet.send_alert"],
    "acquisition.run_import": ["exchange.run_import"],
    "acquisition.sweep": ["jobs.sweep", "field.sweep"],
}
_PAGES = {
    "/admin/jobs/alert": "/admin/fleet/alert",
    "/admin/jobs/routinereading": "/admin/fleet/routinereading",
    "/admin/jobs/subscription": "/admin/fleet/subscription",
    "/admin/acquisition/import": "/admin/exchange/import",
}


def _pass_on(task: Any, *args: Any, **kwargs: Any) -> None:
    for name in _TASKS[task.name]:
        current_app.tasks[name](*args, **kwargs)


def _redirect(request: HttpRequest, former: str) -> HttpResponse:
    """A form that was open during the upgrade is posted again, to the new address."""
    address = _PAGES[former] + request.get_full_path().removeprefix(former)
    return HttpResponsePermanentRedirect(address, preserve_request=request.method == "POST")


for _name in _TASKS:
    shared_task(name=_name, bind=True)(_pass_on)

urlpatterns = [re_path(f"^{former[1:]}/", _redirect, {"former": former}) for former in _PAGES]
