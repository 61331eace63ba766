import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from documents.tables.cells import read_number, read_time
from documents.tables.records import Column, read_table
from documents.tables.rows import TableOptions
from documents.tables.writing import write_table


@given(
    st.integers(-(10**9), 10**9),
    st.sampled_from([("point", ".", ","), ("comma", ",", "."), ("comma", ",", " "), ("point", ".", "'")]),
)
def test_grouped_numbers(cents, style):
    name, mark, group = style
    text = f"{cents / 100:,.2f}".translate(str.maketrans({",": group, ".": mark}))
    assert read_number(text, None) == read_number(text, name) == cents / 100


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14",
        "14.03.2026",
        "14/3/26",
        "3/14/2026",
        "14 Mar 2026",
        "March 14, 2026",
        "14-Mar-26",
        "2026/03/14",
        "20260314",
        "46095",
    ],
)
def test_usual_date_spellings(text):
    assert str(read_time(text, None).date()) == "2026-03-14"


@given(
    st.lists(st.text("ab=+'\",;\t\n é@-1", min_size=1).map(str.strip).filter(bool), min_size=1, max_size=4),
    st.sampled_from(["csv", "xlsx"]),
)
def test_any_text_survives_a_round_trip(texts, form):
    content = write_table([["Tag", "Note", "Site"], *(["x", text, "y"] for text in texts)], form)
    table = read_table(
        io.BytesIO(content), [Column(name.lower(), name) for name in ("Tag", "Note", "Site")], TableOptions()
    )
    assert [record.values["note"] for record in table.records] == texts
