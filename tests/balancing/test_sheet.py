import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from balancing import InputError, read_sheet
from tests.sheets import mulcher

READING, WEIGHT = "runs.0.readings.0", "runs.1.weights.0"


def changed(path, value):
    sheet = parent = mulcher()
    *steps, last = [int(step) if step.isdigit() else step for step in path.split(".")]
    for step in steps:
        parent = parent[step]
    parent[last] = value
    return sheet


def refusal(source):
    with pytest.raises(InputError) as caught:
        read_sheet(source)
    return caught.value.faults[0]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *((f"{READING}.amplitude", value) for value in (-1, "7.2", float("nan"), float("inf"), 1e300, True, None)),
        (f"{READING}.point", "S9"),
        (f"{WEIGHT}.plane", "P9"),
        (f"{WEIGHT}.angle_deg", 1000),
        ("runs.0.rpm", 0),
        ("runs.0.measured_at", "yesterday"),
        ("runs.0.measured_at", "2026-01-01T10:00"),
        ("runs.0.id", "7"),
        ("runs.1.readings.0.phase_deg", None),
        ("planes.1.name", "P1"),
        ("planes.0.holes", 0),
        ("planes", []),
        ("setup.phase", "late"),
        ("format", 2),
        ("note", "a\0b"),
        ("machine.tag", "two\nlines"),
    ],
)
def test_a_fault_names_its_field(path, value):
    assert refusal(changed(path, value)).field == path


def test_an_unknown_field_names_the_nearest_known_one():
    assert "phase_deg" in refusal(changed(f"{READING}.phase", 10)).message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_sheet_saved_by_windows_reads_the_same(encoding):
    sheet = mulcher()
    text = json.dumps(sheet, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    assert read_sheet(text.encode(encoding)).note == sheet["note"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b'{\n"a": }', "line 2"),
        (b"[" * 100_000, "nested"),
        (b'{"a": 1, "a": 2}', "twice"),
        ('{"note": "40°"}'.encode("cp1252"), "UTF-8"),
        (b" " * 9_000_000, "8 MB"),
    ],
    ids=range(6),
)
def test_a_broken_document_says_why(content, words):
    assert words in refusal(content).message


anything = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=5,
)


@given(st.sampled_from(["planes", "planes.0.holes", "setup", "runs.0", READING, "rotor", "severity"]), anything)
def test_anything_is_either_refused_or_survives_a_round_trip(path, value):
    try:
        sheet = read_sheet(changed(path, value))
    except InputError as error:
        assert error.faults[0].field.startswith(path.split(".")[0])
    else:
        assert read_sheet(json.dumps(sheet.to_document()).encode()) == sheet


def test_a_large_sheet_has_each_fault_named():
    sheet = mulcher()
    sheet["runs"] = [json.loads(json.dumps(sheet["runs"][1] | {"id": None})) for _ in range(200)]
    sheet["runs"][7]["weights"] *= 512
    sheet["runs"][8]["weights"] *= 512
    sheet["runs"][20]["readings"][1]["amplitude"] = -1
    sheet["runs"][150]["rpm"] = "fast"
    with pytest.raises(InputError) as caught:
        read_sheet(sheet)
    assert [fault.field for fault in caught.value.faults] == ["runs.20.readings.1.amplitude", "runs.150.rpm"]
