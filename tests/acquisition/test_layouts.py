"""One known signal in many layouts gives the same samples at the same times, or a refusal that names the cause."""

import io
import struct
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from acquisition.waveforms.reading import open_waveforms
from acquisition.waveforms.source import WaveformOptions
from balancing import InputError
from tests.acquisition.test_waveforms import CHANNELS, CSV, TIME, assert_same, read, refusal, wav, with_row
from tests.waveforms import RATE, as_csv

START = datetime(2026, 3, 14, 23, 59, 59, 950_000, UTC)  # the recording runs past midnight


def stamps(form):
    return [(START + timedelta(seconds=each)).strftime(form) for each in TIME]


def decimals(values, places=6):
    return [f"{each:.{places}f}" for each in values]


CLOCKS = [
    ("Time", "s", decimals(TIME)),
    ("t", "milliseconds", decimals(1000 * TIME, 2)),
    ("Zeit", "µs", decimals(1e6 * TIME, 0)),
    ("X", "", decimals(TIME - 0.05)),
    ("timestamp", "", stamps("%Y-%m-%dT%H:%M:%S.%f+01:00")),
    ("Clock", "", stamps("%H:%M:%S.%f")),
    ("time", "", decimals(START.timestamp() + TIME)),
    ("epoch", "", decimals(1e6 * (START.timestamp() + TIME), 0)),
]
NAMES = [("DE", "tach"), ("Bearing S", "Key phasor"), ("S", "T"), ("X axis", "Y"), ("AI 1", "AI 2")]
ABOVE = [
    [],
    [["Fan 3"], [""]],
    [["Operator: none"], ["Sample rate: 4 kHz"], ["Channels: 2"], [""]],
    [["Events"], *([str(number), "storing started", "0"] for number in range(5)), [""], ["Data"]],
    [[f"Setting {number}", str(number)] for number in range(250)],
]


@settings(max_examples=80)
@given(st.integers(0, 100_000))
def test_text_in_any_layout(seed):
    rng = np.random.default_rng(seed)
    (clock, unit, times), names, above, mark = (
        options[rng.integers(len(options))] for options in (CLOCKS, NAMES, ABOVE, [",", ";", "\t", "   "])
    )
    units = [unit, "g", "EU"]
    headings = [[f"{name} ({unit})" if unit else name for name, unit in zip([clock, *names], units, strict=True)]]
    if unit and rng.random() < 0.5:
        headings = [[clock, *names], units]
    body = [list(row) for row in zip(times, *map(decimals, CHANNELS.values()), strict=True)]
    if mark == ";":
        body = [[cell.replace(".", ",") for cell in row] for row in body]
    signals = read("\n".join(mark.join(row) for row in [*above, *headings, *body]).encode())
    assert_same(signals)
    assert [each.name.partition(" (")[0] for each in signals] == list(names)
    assert [each.unit for each in signals] == ["g", None]


def source(content):
    return open_waveforms(io.BytesIO(content), WaveformOptions())


def test_keys_above_one_waveform_give_its_units():
    keys = "Machine Name,Fan 1\nWf Amp,40\nX-Axis Unit,ms\nY-Axis Unit,µm\nSample Speed, 1480 rpm\n"
    (signal,) = read(keys.encode() + as_csv({"X-Axis Value": 1000 * TIME, "Y-Axis Value": CHANNELS["DE"]}))
    assert (signal.unit, signal.rate_hz, len(signal.values)) == ("um", pytest.approx(RATE), len(TIME))


@pytest.mark.parametrize("setting", ["Sample rate,4000", "# fs = 4 kHz", "Sample interval (ms): 0.25"])
def test_a_stated_rate_serves_for_times(setting):
    assert_same(read(f"{setting}\n".encode() + as_csv(CHANNELS)))


def test_a_clock_that_ticks_once_a_second_still_gives_the_rate():
    (signal,) = read(as_csv({"time (s)": np.floor(0.7 + np.arange(3000) / 1000), "DE": np.sin(np.arange(3000))}))
    assert (signal.rate_hz, signal.times) == (pytest.approx(1000, rel=0.002), None)


def test_a_channel_is_found_by_its_place_only_where_none_has_a_number():
    assert source(CSV.encode()).find("CH2", "tach") == 1
    with pytest.raises(InputError, match="no channel 'CH1'"):
        source(CSV.replace("DE,tach", "CH2,CH3").encode()).find("CH1", "tach")


def test_a_comment_among_the_samples_is_told():
    opened = source(CSV.replace("\n0.010000", "\n# gain raised\n0.010000").encode())
    assert_same(opened.load())
    assert [each.message for each in opened.findings] == ["Row 42 is a comment, and was left out."]


def lvm(x_columns, segments=1, mark="."):
    lines = ["LabVIEW Measurement\t", "Separator\tTab", f"X_Columns\t{x_columns}", "***End_of_Header***\t"]
    gap = "\t\t" if x_columns == "Multi" else "\t"
    for part in np.array_split(np.arange(len(TIME)), segments):
        header = {"Y_Unit_Label": "g", "X_Dimension": "Time", "X0": f"{TIME[part[0]]:.6E}", "Delta_X": "0.000250"}
        lines += ["\t", "Channels\t2", *(f"{name}\t{value}{gap}{value}{gap}" for name, value in header.items())]
        lines += ["***End_of_Header***", "X_Value\tDE\t" + "X_Value\t" * (x_columns == "Multi") + "tach\tComment"]
        for time, first, second in zip(*(decimals(each[part]) for each in (TIME, *CHANNELS.values())), strict=True):
            cells = {"No": ["", first, second], "One": [time, first, second], "Multi": [time, first, time, second]}
            lines.append("\t".join(cells[x_columns]))
    return "\r\n".join(lines).replace(".", mark).encode()


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize(("segments", "mark"), [(1, "."), (3, ",")])
def test_labview(x_columns, segments, mark):
    assert_same(signals := read(lvm(x_columns, segments, mark)))
    assert [(each.name, each.unit) for each in signals] == [("DE", "g"), ("tach", "g")]


def mat(variables, **options):
    savemat(file := io.BytesIO(), variables, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "variables",
    [
        CHANNELS | {"Fs": RATE, "note": "Fan 3"},
        pytest.param({"run": CHANNELS | {"t": TIME}}, marks=pytest.mark.long),
        pytest.param({"data": np.column_stack([TIME, *CHANNELS.values()])}, marks=pytest.mark.long),
        pytest.param({"data": np.array([*CHANNELS.values()]), "dt": 1 / RATE}, marks=pytest.mark.long),
    ],
)
def test_matlab(variables):
    assert_same(read(mat(variables, do_compression=True)))


@pytest.mark.long
def test_matlab_4_with_its_count_of_days():
    signals = read(mat(CHANNELS | {"t": 740_000.25 + TIME / 86_400}, format="4"))
    assert [each.rate_hz for each in signals] == pytest.approx([RATE] * 2, rel=0.001)


def tdms(*channels):
    with TdmsWriter(file := io.BytesIO()) as writer:
        writer.write_segment([ChannelObject("run", *each) for each in channels])
    return file.getvalue()


def test_tdms_channels_keep_their_own_starts_and_stamps():
    start = np.datetime64("2026-03-14T09:00:00")
    timing = [{"wf_increment": 1 / RATE, "wf_start_time": start + np.timedelta64(late, "ms")} for late in (0, 10)]
    signals = read(tdms(*zip(CHANNELS, CHANNELS.values(), timing, strict=True)))
    assert [each.start_s for each in signals] == pytest.approx([0, 0.01], abs=2e-6)
    assert_same(read(tdms(("Stamp", start + np.arange(len(TIME)) * np.timedelta64(250, "us")), *CHANNELS.items())))


@pytest.mark.parametrize(("whole", "data"), [(0x80000023, 0x7FFFFFFF), (0xFFFFFFFF, 0xFFFFFFFF), (36, 0), (0, 0)])
def test_a_wav_from_a_pipe(whole, data):
    content = wav("PCM_16")
    assert_same(read(content[:4] + struct.pack("<I", whole) + content[8:40] + struct.pack("<I", data) + content[44:]))


def calibrated(content, text=b"333D01  10001233300065000260314\0"):
    body = content[8:] + b"CAL1" + struct.pack("<I", len(text)) + text
    return b"RIFF" + struct.pack("<I", len(body)) + body


def test_a_wav_with_its_sensors_calibration():
    first, second = read(calibrated(wav()))
    # Both channels peak at half of full scale, which is 4,194,304 counts.
    assert [first.values.max(), second.values.max()] == pytest.approx([4_194_304 / 33_000, 4_194_304 / 65_000], 0.001)
    assert first.unit == "m/s2"
    assert_same(read(calibrated(wav(), b"another kind")))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (with_row(2, "#DIV/0!,1,0"), "row 2, column time_s"),
        (with_row(2, "#N/A,#N/A,#N/A"), "row 2, column time_s"),
        (with_row(300, "#REF!,1,0"), "row 300, column time_s"),
        (with_row(4, "oops,oops,oops"), "row 4"),
        (CSV.replace("time_s", "Frequency (Hz)").encode(), "spectrum"),
        (CSV.replace("time_s", "time (ticks)").encode(), "'ticks'"),
        (lvm("No").replace(b"Time\tTime", b"Frequency\tFrequency"), "spectrum"),
        (lvm("No").replace(b"0.000250", b"1.000000"), "sample_rate_hz"),
        (lvm("No").replace(b"\t0.000000\r", b"\t\r", 1), "The cell above is empty"),
        (tdms(("DE", CHANNELS["DE"], {"wf_increment": 0.5, "wf_xunit_string": "Hz"})), "spectrum"),
        (mat(CHANNELS), "sample_rate_hz"),
        (mat(CHANNELS)[:-50], "cut short"),
        (mat(CHANNELS)[:136] + bytes(range(200)) + mat(CHANNELS)[336:], "damaged"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
    ],
    ids=range(14),
)
def test_a_fault_is_named(content, words):
    assert words in refusal(content)
