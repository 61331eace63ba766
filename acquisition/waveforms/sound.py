"""WAV. Whole numbers are scaled so that full scale is 1, unless the file carries its sensor's calibration."""

import io
import re
from collections.abc import Iterator
from typing import IO, Literal

from acquisition.waveforms.source import Source, check_size, cut_short, make_signal
from balancing.signals.signal import Signal
from documents.tables.faults import unreadable

_UNKNOWN_LENGTH = 0xFFFFFFFF

# The Modal Shop's 333D accelerometers, as their maker's decoder reads them: the model, then version 1, the serial
# number, and each channel's sensitivity in 24-bit counts for 1 m/s².
_CALIBRATION = re.compile(rb"(333D\d\d) +1(\d{6})(\d{5})(\d{5})\d{6}")
_FULL_SCALE = 2**23


def open_wav(file: IO[bytes], size: int) -> Source:
    import soundfile

    chunks = {name: (place, length) for name, place, length in _chunks(file, size)}
    if b"data" in chunks and chunks[b"data"][1] is None and b"ds64" not in chunks:
        file = _with_length(file, size, chunks[b"data"][0])
    try:
        file.seek(0)
        info = soundfile.info(file)
    except soundfile.SoundFileError:
        raise unreadable("This is not a WAV file that can be read.") from None
    check_size(info.channels, info.channels * info.frames)
    names = [f"ch{number + 1}" for number in range(info.channels)]
    scales, notes = _calibration(file, chunks[b"CAL1"][0], info.channels) if b"CAL1" in chunks else ({}, [])
    units = ["m/s2" if index in scales else None for index in range(info.channels)]

    def load() -> list[Signal]:
        file.seek(0)
        samples, rate = soundfile.read(file, always_2d=True, dtype="float32")
        for index, scale in scales.items():
            samples[:, index] /= scale
        return [make_signal(*channel, rate) for channel in zip(names, samples.T, units, strict=True)]

    return Source(names, units, load, notes, scales)


def _order(file: IO[bytes]) -> Literal["big", "little"]:
    file.seek(0)
    return "big" if file.read(4) == b"RIFX" else "little"


def _stands_for_unknown(length: int) -> bool:
    """A program that writes to a pipe cannot go back to its header, and puts about 2 or 4 GB there."""
    return any(abs(length - most) <= 2**16 for most in (2**31, 2**32))


def _chunks(file: IO[bytes], size: int) -> Iterator[tuple[bytes, int, int | None]]:
    """Yield each one's name, start and length, if known. The library would quietly read a file that was cut short."""
    order = _order(file)
    whole, place, past_the_data = int.from_bytes(file.read(4), order), 12, False
    for _ in range(1000):
        file.seek(place)
        name, length = file.read(4), int.from_bytes(file.read(4), order)
        place += 8
        piped = (_stands_for_unknown(length) and _stands_for_unknown(whole)) or (not length and whole <= place)
        if name == b"data" and (piped or length == _UNKNOWN_LENGTH):
            yield name, place, None
            return
        if name == b"ds64" and (stated := int.from_bytes(file.read(16)[8:], order)) > size:
            raise cut_short(f"{stated} bytes of samples, {size} in all")
        if place + length > size and past_the_data:
            return
        if place + length > size:
            raise cut_short(f"{length} bytes in one part, {size} in all")
        yield name, place, length
        place, past_the_data = place + length + length % 2, past_the_data or name == b"data"


def _with_length(file: IO[bytes], size: int, data_start: int) -> IO[bytes]:
    order = _order(file)
    file.seek(0)
    mended = io.BytesIO(file.read())
    for start in (8, data_start):
        mended.seek(start - 4)
        mended.write((size - start).to_bytes(4, order))
    return mended


def _calibration(file: IO[bytes], place: int, channels: int) -> tuple[dict[int, float], list[str]]:
    file.seek(place)
    match = _CALIBRATION.match(file.read(100))
    if not match or channels != 2 or not (int(match[3]) and int(match[4])):
        return {}, ["The file has a calibration that balsvc cannot use, so full scale is 1. Give the sensitivity."]
    note = f"The file has the calibration of sensor {match[1].decode()} {match[2].decode()}, which gives m/s²."
    return {index: int(counts) / _FULL_SCALE for index, counts in enumerate([match[3], match[4]])}, [note]
