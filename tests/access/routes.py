"""The routes that the service really has, in the table's spelling, and a URL for each."""

import re

from django.apps import apps
from django.urls import get_resolver

_SPELLINGS = {
    r"\(\?P<id>.*?\{12\}\)|<uuid:id>|<int:pk>|<path:object_id>|\(\[\^/\]\+\)(?=/history)": "ID",
    r"\(\?P<number>.*?\)|\(\[\^/\]\+\)": "NUMBER",
    r"\(\?P<app_label>.*?\)": "APP",
    r"\(\?P<url>.*?\)": "URL",
    "<str:kind>": "KIND",
    "<path:name>": "NAME",
    "<path:content_type_id>": "TYPE",
    r"[\^$]": "",
}


def _walk(patterns, start=""):
    for each in patterns:
        if hasattr(each, "url_patterns"):
            yield from _walk(each.url_patterns, start + str(each.pattern))
        else:
            path = start + str(each.pattern)
            for pattern, word in _SPELLINGS.items():
                path = re.sub(pattern, word, path)
            yield path, each.callback


def api_routes():
    for path, view in _walk(get_resolver().url_patterns):
        if path.startswith("api/v1/"):
            methods = getattr(view, "actions", None) or dir(view.cls)
            for method in {*view.cls.http_method_names} & {*methods} - {"head", "options"}:
                yield f"{method.upper()} {path.removeprefix('api/v1/')}"


def page_routes():
    return [path for path, _ in _walk(get_resolver().url_patterns) if not path.startswith("api/v1/")]


def api_url(path, owner):
    """The oldest record of its kind stands for ID."""
    if "ID" in path:
        path = path.replace("ID", owner.all(f"{path.partition('/')[0]}/")[-1]["id"])
    return path.replace("NUMBER", "1").replace("KIND", "register")


def page_url(path, owner):
    def first(label, **filters):
        model = apps.get_model(label)
        own = {"pk" if label == "accounts.organization" else "organization": owner.organization.pk}
        return model.unscoped.filter(**own, **filters).order_by("pk").first()

    if "ID" in path:
        label = ".".join(path.split("/")[1:3])
        filters = {
            "jobs.job": {"photos__isnull": False},
            "accounts.user": {"pk": owner.user.pk},
            "billing.invoice": {} if path.endswith(("pay/", "credit/", "send/", "bundle/")) else {"number": ""},
            "portal.customerperson": {"customer__isnull": False},
        }
        queries = {"photo/": "?photo=jobs.photo", "original/": "?file=acquisition.recordingfile"}
        queries["fitted/"] = f"?job={first('fleet.plannedjob').job_id}"
        record = str(first(label, **filters.get(label, {})).pk)
    else:
        record = ""
        queries = {
            "routinereading/enter/": "?machine=assets.machine",
            "ledgerrevision/correct/": "?rotor=assets.rotor",
            "machine/summary/": "?site=assets.site",
            "invoice/job/": "?job=jobs.job",
            "workentry/enter/": "?job=jobs.job",
            "recording/upload/": "?job=jobs.job",
            "coefficientset/enter/": "?rotor=assets.rotor&setup=assets.setup",
            "find/": "?q=Zq",
            "autocomplete/": "?app_label=assets&model_name=rotor&field_name=machine",
        }
    query = next((text for end, text in queries.items() if path.endswith(end)), "")
    query = re.sub(r"\w+\.\w+", lambda label: str(first(label[0]).pk), query)
    return (
        "/" + path.replace("ID", record).replace("NUMBER", "1").replace("APP", "jobs").replace("NAME", "app.js") + query
    )
