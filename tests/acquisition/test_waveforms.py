"""Each format is written by its own library, and must give the same samples back."""

import io
import struct

import numpy as np
import pytest
import pyuff
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter

from acquisition.waveforms.reading import open_waveforms
from acquisition.waveforms.source import WaveformOptions
from balancing import InputError
from balancing.signals.extraction import Extractor
from documents.tables.writing import write_table
from tests.waveforms import RATE, as_csv, pulses, shaft, wave

TIME, TURNS = shaft(0.1)
CHANNELS = {"DE": wave(TURNS, 0.5j), "tach": pulses(TURNS) / 10}
CSV = as_csv({"time_s": TIME} | CHANNELS).decode()


def read(content, **options):
    return open_waveforms(io.BytesIO(content), WaveformOptions(**options)).load()


def wav(subtype="PCM_24"):
    soundfile.write(file := io.BytesIO(), np.column_stack(list(CHANNELS.values())), int(RATE), subtype, format="WAV")
    return file.getvalue()


def tdms():
    with TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment(
            [
                ChannelObject("run", name, values, {"wf_increment": 1 / RATE, "unit_string": "g"})
                for name, values in CHANNELS.items()
            ]
        )
    return file.getvalue()


def uff(folder, binary, even=1, kind=1):
    path = folder / f"{binary}{even}{kind}.uff"
    fields = {
        "rsp_node": 1,
        "rsp_dir": 1,
        "ref_node": 1,
        "ref_dir": 1,
        "abscissa_spec_data_type": 17,
        "ordinate_spec_data_type": 12,
        "orddenom_spec_data_type": 0,
    }
    sets = [
        {
            "type": 58,
            "binary": binary,
            "func_type": kind,
            "id1": name,
            "x": TIME,
            "data": values,
            "abscissa_spacing": even,
            "ordinate_axis_units_lab": "m/s2",
            **fields,
        }
        for name, values in CHANNELS.items()
    ]
    pyuff.UFF(str(path)).write_sets(sets, "add")
    return path.read_bytes()


def assert_same(signals):
    assert [each.rate_hz for each in signals] == pytest.approx([RATE, RATE], rel=1e-4)
    np.testing.assert_allclose([each.values for each in signals], list(CHANNELS.values()), atol=1e-4)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
def test_wav(subtype):
    assert_same(read(wav(subtype)))


def test_tdms():
    assert_same(signals := read(tdms()))
    assert (signals[0].name, signals[0].unit) == ("DE", "g")


@pytest.mark.parametrize(("binary", "even"), [(0, 1), (0, 0), (1, 1), (1, 0)])
def test_uff(tmp_path, binary, even):
    assert_same(signals := read(uff(tmp_path, binary, even)))
    assert (signals[0].name, signals[0].unit) == ("DE", "m/s2")


BODY = CSV.partition("\n")[2]
TEXTS = {
    "clean": CSV.encode(),
    "Excel in Germany": CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
    "Unicode text": CSV.replace(",", "\t").encode("utf-16"),
    "titles and units": f"Lüfter 3, Messung\nSample rate,4000\n\nTIME,DE,Tach\ns,m/s²,V\n{BODY}\n,,\n".encode("cp1252"),
    "spaces": CSV.replace(",", "   ").encode(),
    "no headings": BODY.encode(),
    "milliseconds": as_csv({"Time (ms)": 1000 * TIME} | CHANNELS),
    "rounded times": as_csv({"t": np.round(TIME + 1e-9, 5)} | CHANNELS),
    "oscilloscope": b"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,0,2.5e-04,\n"
    + as_csv({"X": np.arange(len(TIME))} | CHANNELS).partition(b"\n")[2],
    "workbook": write_table([["time (s)", *CHANNELS], *np.column_stack([TIME, *CHANNELS.values()]).tolist()], "xlsx"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_as_people_save_it(name):
    assert_same(read(TEXTS[name]))


def test_a_file_with_no_times_needs_its_sample_rate():
    assert "sample_rate_hz" in refusal(as_csv(CHANNELS))
    assert_same(read(as_csv(CHANNELS), sample_rate_hz=RATE))


def with_row(number, text):
    lines = CSV.splitlines()
    return "\n".join([*lines[: number - 1], text, *lines[number:]]).encode()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (with_row(2, "0,oops,0"), "row 2, column DE"),
        (with_row(2, "nan,1,0"), "row 2, column time_s"),
        (with_row(350, "0.087,nan,0"), "row 350, column DE"),
        (with_row(9, "0.00175,1"), "row 9, column tach"),
        (with_row(9, "0.00175,1,5,0"), "more cells"),
        (with_row(20, "0.001,0,0"), "row 20: The time"),
        (as_csv({"time": 1000 * TIME} | CHANNELS), "time (ms)"),
        (as_csv({f"c{number}": TIME for number in range(40)}), "32 channels"),
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 9, "not a format"),
        (wav()[:1000], "cut short"),
        (tdms()[:-100], "cut short"),
        (wav()[:40] + struct.pack("<I", 2**31) + wav()[44:], "cut short"),
    ],
    ids=range(13),
)
def test_a_fault_is_named(content, words):
    assert words in refusal(content)


def test_uff_that_is_a_spectrum_or_claims_too_much(tmp_path):
    assert "spectrum" in refusal(uff(tmp_path, 0, kind=9))
    for binary in (0, 1):
        assert "claims more" in refusal(uff(tmp_path, binary).replace(b"       400", b"  40000000"))


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uff")
    return [wav(), tdms(), uff(folder, 0), uff(folder, 1), CSV.encode(), TEXTS["workbook"]]


@given(st.integers(0, 10_000))
def test_a_damaged_file_is_read_or_refused(samples, seed):
    rng = np.random.default_rng(seed)
    for sample in samples:
        content = bytearray(sample)
        for place in rng.integers(0, rng.choice([60, 300, 1200]), 3):
            content[place] = rng.integers(256)
        try:
            signals = read(bytes(content))
        except InputError as error:
            assert error.faults[0].message
        else:
            assert len(Extractor(signals, signals[-1]).extraction().channels) == len(signals)
