"""Serves the field app. Its shell holds no data, and loads without signing in."""

import hashlib
import json
from functools import cache
from pathlib import Path

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from balancing.version import __version__

_FOLDER = Path(__file__).parent / "app"
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css",
    ".png": "image/png",
    ".webmanifest": "application/manifest+json",
}


@cache
def _files() -> dict[str, bytes]:
    """The service worker names all the other files and their digest, so any change to them installs a new version."""
    files = {
        path.relative_to(_FOLDER).as_posix(): path.read_bytes()
        for path in sorted(_FOLDER.rglob("*"))
        if path.suffix in _TYPES
    }
    digest = hashlib.sha256(b"".join([__version__.encode(), *files.values()])).hexdigest()[:16]
    shell = {"version": digest, "files": sorted(["./", *(files.keys() - {"worker.js", "index.html"})])}
    return files | {
        "worker.js": f"const SHELL = {json.dumps(shell)};\n".encode() + files["worker.js"].partition(b"\n")[2],
        "version.js": f'export const VERSION = "{__version__} ({digest[:7]})";\n'.encode(),
    }


@require_safe
def field_app(request: HttpRequest, name: str = "index.html") -> HttpResponse:
    if name not in _files():
        raise Http404
    return HttpResponse(_files()[name], _TYPES[Path(name).suffix], headers={"Cache-Control": "no-cache"})
