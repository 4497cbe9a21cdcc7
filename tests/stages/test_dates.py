"""Dates in a mapping: no date, unreadable dates, two readings, and dates from several columns."""

from pathlib import Path

import pytest
from support.mappings import write_dataset

import gbsflow
from gbsflow.errors import GbsflowError

DATES = (
    "MATCH (n:Letter) OPTIONAL MATCH (n)-[d:date]->(t) "
    "RETURN n.shelfmark AS n, [t.name, d.qualifier, coalesce(d.text, n.dateText)] AS date"
)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_letters(value, *rows, header="When", source="", key="shelfmark"):
    table = "\n".join([f"Mark,{header}", *(f"{number},{row}" for number, row in enumerate(rows)), ""])
    rules = (
        f"nodes: {{letter: {{entity: Letter, key: {key}, attributes: {{shelfmark: Mark, date: {value}}}}}}}"
    )
    return write_dataset(rules, f"path: letters.csv, {source}", letters=table)


def check(mapping):
    return gbsflow.check(mapping, import_files=Path("out"), on_error="quarantine")


def stored(graph):
    return [row["date"] for row in sorted(graph.rows(DATES), key=lambda row: row["n"])]


def test_words_for_no_date_are_counted_and_reject_nothing():
    summary = check(write_letters("When", "n.d.", "1702", "o. J.", "n.d.", ""))
    assert (summary.rows.rejected, summary.notes) == (0, {'rows that say "no date" in When': 3})


@pytest.mark.parametrize(
    ("rows", "source", "note"),
    [
        (["1803-04"], "", "`date_pairs: months` (the default)"),
        (["1803-04", "1816-17"], "", "`date_pairs: years` (as the column's other dates show)"),
        (["c1803"], "", "`date_c: copyright` (the default)"),
        (["1803-04"], "date_pairs: years", None),
    ],
)
def test_the_summary_names_a_reading_that_no_option_stated(rows, source, note):
    expected = {f'rows with a date such as "{rows[0]}" in When, read as {note}': 1} if note else {}
    assert check(write_letters("When", *rows, source=source)).notes == expected


def test_an_unreadable_date_is_listed_and_can_be_a_key():
    mapping = write_letters("{column: When, unreadable: keep}", "Lent", "1702", "Advent", key="date")
    summary = check(mapping)
    assert summary.rows.rejected == 0
    assert (
        summary.warnings[0] == 'letters.csv, line 2, column "When": "Lent" is not a date. The text is kept.'
    )


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("{from: A, year: B}", "give from and to"),
        ("{year: A, day: B}", "give from and to"),
        ("{from: When, to: When, split: x}", "cannot have split"),
        ("{from: When, to: Until}", 'no column "Until"'),
        ("When, title: {column: When, unreadable: keep}", "only for attributes that are dates"),
    ],
)
def test_a_faulty_value_is_explained(value, message):
    with pytest.raises(GbsflowError, match=message):
        check(write_letters(value, "1702"))


def test_kept_text_is_in_the_graph_until_it_is_corrected(graph):
    value = "{column: When, unreadable: keep}"
    gbsflow.ingest(write_letters(value, "Lent", "undated", "1803-04", "1816-17"))
    assert stored(graph)[:3] == [[None, None, "Lent"], [None, None, None], ["1803 to 1804", None, "1803-04"]]
    assert gbsflow.audit().ok
    gbsflow.ingest(write_letters(value, "1702", "undated", "1803-04", "1816-17"))
    assert graph.rows("MATCH (n) WHERE n.dateText IS NOT NULL RETURN n") == []


def test_a_range_comes_from_two_columns(graph):
    rows = ("1702,1709", "c. 1702,", "?,1709", "1702,1702", "1709,1702", "-60,-50", "n.d.,0", "1702,present")
    gbsflow.ingest(write_letters("{from: A, to: B, missing: '0', unreadable: keep}", *rows, header="A,B"))
    assert stored(graph) == [
        ["1702 to 1709", None, "1702 to 1709"],
        ["1702", "circa, TPQ", "from c. 1702"],
        ["1709", "TAQ", "until 1709"],
        ["1702", None, "1702"],
        [None, None, "1709 to 1702"],
        ["60 BC to 50 BC", None, "-60 to -50"],
        [None, None, None],
        ["1702", "TPQ", "1702 to present"],
    ]


def test_a_day_comes_from_three_columns(graph):
    rows = ("1702,5,6", "1702.0,Mai,", "1702,0,0", "-63,9,23", "1702,,6", "1702,2,30", "94,5,6", ",5,6")
    gbsflow.ingest(write_letters("{year: Y, month: M, day: D, unreadable: keep}", *rows, header="Y,M,D"))
    names = ["1702-05-06", "1702-05", "1702", "23 September 63 BC", None, None, None, None]
    assert [date[0] for date in stored(graph)] == names
