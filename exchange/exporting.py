from collections.abc import Mapping
from typing import Any

from django.http import Http404, HttpResponse

from accounts.errors import invalid
from balancing.wording import listed
from documents.downloads import download
from exchange.kinds import KINDS


def export(kind: str, form: str, *, template: bool = False) -> bytes:
    if form not in KINDS[kind].formats:
        raise invalid("as", f"This is written as {listed(KINDS[kind].formats, 'or')}.")
    return KINDS[kind].write(form, template)


def export_download(kind: str, query: Mapping[str, Any]) -> HttpResponse:
    if kind not in KINDS:
        raise Http404
    form, template = query.get("as") or next(iter(KINDS[kind].formats)), query.get("template") in ("true", "1")
    return download(
        export(kind, form, template=template), f"{kind}{'-template' * template}.{form}", KINDS[kind].formats[form]
    )
