"""Sees to it that Django gets a request's whole body, or knows that it did not.

Django reads only as many bytes as Content-Length names, and takes fewer without a word. So a body that gunicorn
passes on in chunks would count as empty, and an upload that broke off as a shorter one.
"""

import errno
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from accounts.errors import outage_message
from balancing.sheet.reading import MOST_BYTES
from balsvc.guarding import BODY_FAULT, MOST_REQUEST_BYTES

_PIECE = 64 * 1024


def with_whole_bodies(application: WSGIApplication) -> WSGIApplication:
    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if (length := environ.get("CONTENT_LENGTH") or "").isdecimal():
            environ["wsgi.input"] = _Promised(environ["wsgi.input"])
        if length or "HTTP_TRANSFER_ENCODING" not in environ:
            return application(environ, start_response)
        with SpooledTemporaryFile(MOST_BYTES) as spool:
            environ[BODY_FAULT] = _gather(environ, spool)
            return application(environ, start_response)

    return serve


def _gather(environ: WSGIEnvironment, spool: IO[bytes]) -> tuple[int, str, str] | None:
    """Give a chunked body its length, or return a refusal. It is read only until it is seen to be too large."""
    if not environ.get("wsgi.input_terminated"):
        return 411, "length_required", "This server cannot read a body in chunks. Send it with a Content-Length."
    upload = environ.get("CONTENT_TYPE", "").lower().startswith("multipart/")
    most = MOST_REQUEST_BYTES if upload else MOST_BYTES
    while spool.tell() <= most:
        try:
            piece = environ["wsgi.input"].read(_PIECE)
        except Exception:  # each server has errors of its own
            return 400, "incomplete", "The body broke off, or its chunks are malformed. Nothing was stored."
        if not piece:
            break
        try:
            spool.write(piece)
        except OSError as error:
            return 503, "unavailable", outage_message(error)
    environ["CONTENT_LENGTH"], environ["wsgi.input"] = str(spool.tell()), spool
    spool.seek(0)
    return None


class _Promised:
    """A body of known length. Django never asks for more than is left, so getting less means that it broke off."""

    def __init__(self, stream: InputStream) -> None:
        self.stream, self.readline = stream, stream.readline

    def read(self, size: int) -> bytes:
        if len(data := self.stream.read(size)) < size:
            raise ConnectionAbortedError(errno.ECONNABORTED, "the body broke off")
        return data
