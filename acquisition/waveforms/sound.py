"""WAV. Whole numbers are scaled so that full scale is 1."""

from typing import IO, Literal

from acquisition.waveforms.source import Source, check_size, cut_short, make_signal
from balancing.signals.signal import Signal
from documents.tables.rows import unreadable

_UNKNOWN_LENGTH = 0xFFFFFFFF  # written by recorders that stream


def open_wav(file: IO[bytes], size: int) -> Source:
    import soundfile

    _check_chunks(file, size)
    try:
        file.seek(0)
        info = soundfile.info(file)
    except soundfile.SoundFileError:
        raise unreadable("This is not a WAV file that can be read.") from None
    check_size(info.channels, info.channels * info.frames)
    names = [f"ch{number + 1}" for number in range(info.channels)]

    def load() -> list[Signal]:
        file.seek(0)
        samples, rate = soundfile.read(file, always_2d=True, dtype="float32")
        return [make_signal(name, values, None, rate) for name, values in zip(names, samples.T, strict=True)]

    return Source(names, [None] * len(names), load)


def _check_chunks(file: IO[bytes], size: int) -> None:
    """The library would quietly read a file that was cut short."""
    order: Literal["big", "little"] = "big" if file.read(4) == b"RIFX" else "little"
    place = 12
    for _ in range(1000):
        file.seek(place)
        name, length = file.read(4), int.from_bytes(file.read(4), order)
        if length != _UNKNOWN_LENGTH and place + 8 + length > size:
            raise cut_short(f"{length} bytes in one part, {size} in all")
        if name == b"data":
            return
        place += 8 + length + length % 2
