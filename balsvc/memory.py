"""Keeps a server's memory level."""

import gc

from django.urls import get_resolver


def settle() -> None:
    """Load the whole program, and exempt it from garbage collection. Call this before forking.

    Python makes a full collection only when a quarter more objects have survived than at the last. With the program's
    own objects out of that count, they come sooner and cost less, and forked processes go on sharing its pages.
    """
    get_resolver().reverse_dict  # noqa: B018  (imports every view)
    gc.collect()
    gc.freeze()
