"""Tunes garbage collection, for a quick start and for a server whose memory stays level."""

import gc

from django.urls import get_resolver

_USUAL = gc.get_threshold()


def collect_rarely() -> None:
    """Most of what a program makes while it starts is there to stay, so looking for garbage among it is lost time."""
    gc.set_threshold(100_000)


def settle() -> None:
    """Load the whole program, and exempt it from garbage collection. Call this before forking.

    Python makes a full collection only when a quarter more objects have survived than at the last. With the program's
    own objects out of that count, they come sooner and cost less, and forked processes go on sharing its pages.
    """
    get_resolver().reverse_dict  # noqa: B018  (imports every view)
    gc.collect()
    gc.freeze()
    gc.set_threshold(*_USUAL)
