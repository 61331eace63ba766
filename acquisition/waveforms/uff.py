"""Universal File Format, datasets 58 and 58b. It is read here so that each count is checked before memory is taken."""

import re
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from acquisition.waveforms.clocks import time_base
from acquisition.waveforms.source import Source, check_size, cut_short, distinct, make_signal, vibration_unit
from balancing.signals.signal import Signal
from documents.tables.faults import unreadable
from documents.tables.headings import SIZES, folded

_FUNCTIONS = {
    2: "an auto spectrum",
    3: "a cross spectrum",
    4: "a frequency response",
    6: "a coherence",
    9: "a power spectral density, which is a spectrum",
    12: "a spectrum",
}
_TIME_RESPONSE, _TIME_AXIS = 1, 17
_LINE = 4096


@dataclass(frozen=True)
class _Function:
    name: str
    unit: Any
    count: int
    even: bool
    start_s: float
    step_s: float
    time_unit_s: float
    place: int  # of its data in the file
    length: int
    binary: np.dtype[Any] | None


def open_uff(file: IO[bytes], size: int) -> Source:
    functions, others = [], []
    try:
        while line := file.readline(_LINE):
            if line.strip(b" \r\n\xef\xbb\xbf") != b"-1":
                continue
            first = file.readline(_LINE).split()
            if first[:1] not in ([b"58"], [b"58b"]):
                _skip_to_end(file)
            elif isinstance(found := _read_header(file, first, size), str):
                others.append(found)
            else:
                functions.append(found)
                check_size(len(functions), sum(each.count for each in functions))
    except (ValueError, IndexError, KeyError) as error:
        raise error if hasattr(error, "faults") else unreadable("A header of dataset 58 is damaged.") from None
    if not functions:
        held = f"The file holds {others[0]}" if others else "The file has no dataset 58"
        raise unreadable(f"{held}. balsvc needs time waveforms: export those instead.", code="not_a_waveform")
    names = distinct([each.name for each in functions])
    notes = [f"{len(others)} functions that are no time waveforms were left out."] * bool(others)
    return Source(
        names,
        [each.unit for each in functions],
        lambda: [_load(file, *pair) for pair in zip(names, functions, strict=True)],
        notes,
    )


def _skip_to_end(file: IO[bytes]) -> int:
    """Go past the dataset's closing line, and return where that began."""
    while True:
        place, line = file.tell(), file.readline(_LINE)
        if not line or line.strip() == b"-1":
            return place


def _text(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def _read_header(file: IO[bytes], first: list[bytes], size: int) -> _Function | str:
    """Return the function, or what it is if it is no waveform."""
    lines = [_text(file.readline(_LINE)) for _ in range(11)]
    kind, form = int(lines[5][:5]), lines[6].upper().replace("D", "E").split()
    ordinate, count, even = int(form[0]), int(form[1]), form[2] == "1"
    place, binary = file.tell(), None
    if first[0] == b"58b":
        length = int(first[4])
        if not even and ordinate == 4 and length == count * 8:
            length *= 2  # pyuff leaves the times out of its count
        if length < 0 or place + length > size:
            raise cut_short(f"{length} bytes of data, {size} in all")
        file.seek(place + length)
        _skip_to_end(file)
    else:
        length = _skip_to_end(file) - place
    if ordinate not in (2, 4) or not (kind == _TIME_RESPONSE or (kind == 0 and int(lines[7][:10]) in (0, _TIME_AXIS))):
        return _FUNCTIONS.get(kind, "a function of another kind, such as a spectrum")
    if first[0] == b"58b":
        if first[2] != b"2":
            raise unreadable("Its binary numbers are not in IEEE 754 form. Export it as text.")
        order, width = {b"1": "<", b"2": ">"}[first[1]], 2 * ordinate
        time_width = width if length >= count * 2 * width else 4
        binary = np.dtype([*([] if even else [("time", f"{order}f{time_width}")]), ("value", f"{order}f{width}")])
    if not 0 <= count * (binary.itemsize if binary else 2) <= length:
        raise cut_short(f"{count} samples in {length} bytes")
    names = (text.strip() for text in (lines[0], lines[5][31:41], lines[8][26:46]))
    name = next((each for each in names if each.upper() not in ("", "NONE")), "")
    seconds = SIZES.get(folded(lines[7][47:67]), ("", 1))[1]
    return _Function(
        name,
        vibration_unit(lines[8][47:67]),
        count,
        even,
        float(form[3]) * seconds,
        float(form[4]) * seconds,
        seconds,
        place,
        length,
        binary,
    )


def _load(file: IO[bytes], name: str, function: _Function) -> Signal:
    file.seek(function.place)
    if function.binary:
        data = np.frombuffer(file.read(function.length), function.binary, function.count)
        times, values = None if function.even else data["time"], data["value"]
    else:
        numbers = _numbers(file, function.length, name)
        width = 1 if function.even else 2
        if len(numbers) < function.count * width:
            raise cut_short(f"{function.count} samples of {name}, but {len(numbers) // width} are there")
        columns = numbers[: function.count * width].reshape(-1, width)
        times, values = None if function.even else columns[:, 0], columns[:, -1]
    if times is None:
        return make_signal(name, values, function.unit, 1 / function.step_s if function.step_s else 0, function.start_s)
    timing = time_base(np.asarray(times, float) * function.time_unit_s, lambda index: f"sample {index + 1} of {name}")
    return make_signal(name, values, function.unit, **timing)


def _numbers(file: IO[bytes], length: int, name: str) -> np.ndarray:
    end, blocks = file.tell() + length, [np.zeros(0)]
    while (left := end - file.tell()) > 0:
        text = file.read(min(left, 1024**2))
        text += file.readline(min(_LINE, end - file.tell()))
        try:
            # Columns have a fixed width, so a minus sign may touch the number before it.
            blocks.append(np.array(re.sub(rb"(?<=\d)-", b" -", text.upper().replace(b"D", b"E")).split(), float))
        except ValueError:
            raise unreadable(f"The data of {name} hold something that is not a number.") from None
    return np.concatenate(blocks)
