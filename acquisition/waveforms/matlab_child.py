"""Turns the MAT-file on standard input into a NumPy archive of its numbers, on standard output.

It is a program of its own because a damaged file can crash the library's compiled reader.
"""

import io
import sys
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from scipy.io import loadmat

MOST_VARIABLES = 500


def _arrays(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, dict):
        for field, inner in value.items():
            if not field.startswith("__"):
                yield from _arrays(f"{name}.{field}" if name else field, inner)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        for number, inner in enumerate(np.ravel(value) if isinstance(value, np.ndarray) else value, 1):
            yield from _arrays(f"{name} {number}", inner)
    elif (array := np.asarray(value)).dtype.kind in "iufbc":
        yield name, array


if __name__ == "__main__":
    content: Any = io.BytesIO(sys.stdin.buffer.read())
    found = dict(islice(_arrays("", loadmat(content, simplify_cells=True)), MOST_VARIABLES))
    archive = io.BytesIO()
    np.savez(archive, np.array(list(found), str), *found.values())
    sys.stdout.buffer.write(archive.getbuffer())
