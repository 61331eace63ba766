"""MATLAB's MAT-files, up to version 7. Each vector, and each column of a matrix, is a channel."""

import io
import struct
import subprocess
import sys
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from acquisition.waveforms import clocks
from acquisition.waveforms.source import (
    MOST_BYTES,
    Source,
    WaveformOptions,
    check_size,
    cut_short,
    distinct,
    make_signal,
    no_rate,
    vibration_unit,
)
from documents.tables.faults import unreadable
from documents.tables.headings import key, split_heading

_CHILD = Path(__file__).with_name("matlab_child.py")
_HEADER, _COMPRESSED = 128, 15
_SHORTEST = 16  # samples; a shorter vector is a setting


def is_mat(head: bytes) -> bool:
    """Version 4 has no title. It begins with a variable's type, rows, columns, complexity and length of name."""
    if head.startswith(b"MATLAB") or len(head) < 20:
        return b"MAT-file" in head[:30]
    kind, rows, _, is_complex, letters = struct.unpack_from("<5I", head)
    return kind in range(0, 60, 10) and rows > 0 and is_complex < 2 and 1 < letters < 64


def open_mat(file: IO[bytes], options: WaveformOptions) -> Source:
    variables, notes = _variables(file.read()), list[str]()
    vectors = _vectors(variables, notes)
    check_size(len(vectors) - 1, sum(map(len, vectors.values())))
    times = {
        name: vectors.pop(name)
        for name, values in list(vectors.items())
        if clocks.is_clock(_last_part(name), split_heading(name)[1], values)
        or (name.endswith(" 1") and (np.diff(values) > 0).all())
    }
    if not vectors:
        raise unreadable(" ".join(["The file holds no vector of samples.", *notes]))
    rate_hz = options.sample_rate_hz or _stated_rate(variables)
    if not (rate_hz or times):
        raise no_rate()

    def timing(values: np.ndarray) -> dict[str, Any]:
        fitting = [name for name, each in times.items() if len(each) == len(values)]
        if any(not np.array_equal(times[name], times[fitting[0]]) for name in fitting):
            raise unreadable(f"Both {fitting[0]} and {fitting[-1]} could be the times. Save the file with one.")
        if fitting and not options.sample_rate_hz:
            name = fitting[0]
            seconds = clocks.in_seconds(times[name], split_heading(name)[1], name, rate_hz)
            return clocks.time_base(seconds, lambda index: f"sample {index + 1} of {name}")
        if not rate_hz:
            raise no_rate()
        return {"rate_hz": rate_hz}

    names, units = distinct(list(vectors)), [vibration_unit(split_heading(name)[1]) for name in vectors]
    channels = list(zip(names, vectors.values(), units, strict=True))
    return Source(names, units, lambda: [make_signal(*each, **timing(each[1])) for each in channels], notes)


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]


def _variables(content: bytes) -> dict[str, np.ndarray]:
    if content.startswith(b"MATLAB 7.3"):
        raise unreadable("This is a MAT-file of version 7.3. Save it with the option -v7.")
    if content.startswith(b"MATLAB"):
        _check_elements(content)
    try:
        done = subprocess.run(
            [sys.executable, "-P", _CHILD], input=content, capture_output=True, timeout=60, check=True
        )
    except subprocess.SubprocessError:
        raise unreadable("This MAT-file is damaged. Save it again, with the option -v7.") from None
    names, *arrays = np.load(io.BytesIO(done.stdout)).values()
    return dict(zip(names.tolist(), arrays, strict=True))


def _check_elements(content: bytes) -> None:
    """A small file may unpack to more than memory holds."""
    order, place, unpacked = "<" if content[_HEADER - 2 : _HEADER] == b"IM" else ">", _HEADER, 0
    while place + 8 <= len(content):
        kind, length = struct.unpack_from(f"{order}II", content, place)
        place += 8 + length
        if place > len(content):
            raise cut_short(f"a variable of {length} bytes, {len(content)} in all")
        if kind == _COMPRESSED:
            try:
                unpacked += len(zlib.decompressobj().decompress(content[place - length : place], MOST_BYTES + 1))
            except zlib.error:
                raise unreadable("This MAT-file is damaged. Copy it again.") from None
        if unpacked > MOST_BYTES:
            raise unreadable(f"The file unpacks to more than {MOST_BYTES // 1024**2} MB.", code="too_large")


def _vectors(variables: dict[str, np.ndarray], notes: list[str]) -> dict[str, np.ndarray]:
    vectors = {}
    for name, array in variables.items():
        if max(array.shape, default=0) < _SHORTEST:
            continue
        if array.dtype.kind == "c" or array.ndim > 2:
            notes.append(f"{name} is no waveform, and was left out.")
        elif array.ndim == 1:
            vectors[name] = np.asarray(array, float)
        else:
            check_size(min(array.shape) - 1)
            columns = array.T if array.shape[0] > array.shape[1] else array
            vectors |= {f"{name} {number}": np.asarray(each, float) for number, each in enumerate(columns, 1)}
    return vectors


def _stated_rate(variables: dict[str, np.ndarray]) -> float | None:
    rates = set()
    for name, value in variables.items():
        if value.size == 1 and value.dtype.kind in "iuf" and 0 < (number := float(value.item())) < 1e12:
            stem = key(_last_part(name)).removesuffix("hz")
            rate = number if stem in clocks.RATE_NAMES else 1 / number if stem in clocks.STEP_NAMES else None
            rates |= {float(f"{rate:.9g}")} if rate else set()
    if len(rates) > 1:
        raise unreadable("The file has several sample rates. Save each channel's times with it, in place of its rate.")
    return next(iter(rates), None)
