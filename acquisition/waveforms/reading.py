"""Tells a recording's format by its content."""

import re
from typing import IO

from acquisition.waveforms import labview, matlab, sound, tdms, text, uff
from acquisition.waveforms.source import MOST_BYTES, Source, WaveformOptions
from documents.tables.faults import unreadable


def open_waveforms(file: IO[bytes], options: WaveformOptions) -> Source:
    """Check a file's headers against its size and the limits. Raises InputError."""
    size = file.seek(0, 2)
    if size > MOST_BYTES:
        raise unreadable(
            f"The file is larger than {MOST_BYTES // 1024**2} MB. A few seconds are enough.", code="too_large"
        )
    if not size:
        raise unreadable("The file is empty.")
    file.seek(0)
    head = file.read(256)
    file.seek(0)
    if head.startswith((b"RIFF", b"RIFX", b"RF64")):
        return sound.open_wav(file, size)
    if head.startswith(b"TDS"):
        return tdms.open_tdms(file, size, options)
    if re.match(rb"(\xef\xbb\xbf)?\s*-1 *\r?\n +\d{1,4}b?\s", head):
        return uff.open_uff(file, size)
    if matlab.is_mat(head):
        return matlab.open_mat(file, options)
    if b"LabVIEW Measurement" in head[:30]:
        return labview.open_lvm(file, options)
    return text.open_text(file, options)
