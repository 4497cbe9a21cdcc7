"""CSV files with blank names, stray quotes, notes under the table, one column or a code page."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sources import read_with

from gbsflow.connectors.formats.csv import connector

TABLE = "Ref,Maker,Object\nV1,Ida Roe,Jug\nV2,Hal Orr,Bowl\n"


@pytest.fixture
def read(tmp_path):
    def read(text, codec="utf-8", **options):
        (tmp_path / "t.csv").write_bytes(text.encode(codec))
        return read_with(connector, tmp_path / "t.csv", **options)

    return read


@settings(max_examples=60, derandomize=True)
@given(
    remarks=st.lists(
        st.lists(st.sampled_from(["", "chipped", "sold"]), min_size=3, max_size=3), min_size=2, max_size=5
    ),
    title=st.sampled_from(["", "Pottery,,,,,\n", "Pottery\n\n"]),
    delimiter=st.sampled_from(",;\t"),
)
def test_remarks_in_unnamed_columns_never_move_the_header(read, remarks, title, delimiter):
    rows = "".join(f"V{n},Ida Roe,Jug,{','.join(cells)}\n" for n, cells in enumerate(remarks))
    result = read(f"{title}Ref,Maker,Object,,,\n{rows}".replace(",", delimiter))
    assert [row["Ref"] for row in result.rows] == [f"V{n}" for n in range(len(remarks))]


def test_a_header_that_may_be_a_record_is_named(read):
    assert read("Maker,Object,\nIda,Jug,sold\nHal,Bowl,lost\n").rows[0]["Maker"] == "Ida"
    assert "line 2: This row was taken" in read("Maker,,Town\nIda,Jug,Rye\nHal,Bowl,Ely\n").notices[0]


@pytest.mark.parametrize(
    "cells", [["V1; V2", "V3; V4"], ["Roe, Ida", "Orr, Hal", "Poe, Al"], ["1,5", "2,25"]]
)
def test_one_column_keeps_its_punctuation(read, cells):
    assert read("\n".join(["Ref", *cells])).rows == [{"Ref": cell} for cell in cells]


@pytest.mark.parametrize("rows", ['V3,Al Poe,"\nV4,Al Poe,"\n', 'V3,Al Poe,"Big\nV4,Al Poe,Tile of 6"\n'])
def test_stray_quotes_swallow_no_row(read, rows):
    assert "line 4: A quote here" in read(TABLE + rows).rejected[0]


def test_an_address_in_quotes_is_one_cell(read):
    assert len(read(TABLE + 'V3,Al Poe,"Sign\nMill Lane, Rye, Sussex"\n').rows) == 3


def test_a_ditto_mark_is_named(read):
    assert 'line 4, column "Maker": The cell is a ditto' in read(TABLE + 'V3,"""",Cup\n').notices[0]


@pytest.mark.parametrize(
    "notes",
    [
        ",,\nAll sizes are estimates.,,\nTotal: 2,,\n",
        "\nChecked against the ledger\n",
        "\nTotal objects,,2\n",
    ],
)
def test_notes_under_the_table_are_no_records(read, notes):
    assert len(read(TABLE + notes).rows) == 2
    result = read(TABLE + notes, totals="skip")
    assert (len(result.rows), result.rejected) == (2, [])


def test_a_bare_key_after_an_empty_row_is_a_record(read):
    assert len(read(TABLE + ",,\nV 3,,\n").rows) == 3


def test_the_code_page_is_named(read):
    result = read(TABLE + "V3,Jürgen Groß,Krug\n", "cp1252")
    assert (result.rows[2]["Maker"], result.counts) == (
        "Jürgen Groß",
        {"files read in the code page cp1252": 1},
    )
