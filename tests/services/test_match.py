"""`gbsflow match` and `gbsflow.match`."""

import json
from pathlib import Path

import pandas as pd
import pytest

import gbsflow

MUSEUM = pd.DataFrame(
    {
        "id": [1, 2, 3],
        "name": ["Clara Dunmore", "Osric Pell", "John Smith"],
        "born": [1840, None, 1958],
        "town": ["Leeds", "Hull", "York"],
    }
)


def pairs(result):
    return list(zip(result.left_id, result.right_id, result.verdict, strict=True))


def test_two_tables_may_share_ids_and_differ_in_their_headers():
    other = pd.DataFrame(
        {
            "Ort": ["Hull", "Leeds", "York"],
            "Jahr": ["1902", "1840", "1790"],
            "Wer": ["Pell, Osric", "Dunmore, Clara", "Smith, Jane"],
            "ID": [1, 2, 3],
        }
    )
    result = gbsflow.match(MUSEUM, other, id="id", unique="both")
    assert list(result.columns) == ["left_id", "right_id", "verdict", "score", "evidence"]
    assert pairs(result) == [(1, 2, "same"), (2, 1, "same")]
    assert all(heading in result.evidence[0] for heading in ("name / Wer", "born / Jahr", "town / Ort"))
    shuffled = gbsflow.match(MUSEUM.iloc[::-1, ::-1], other.iloc[::-1, ::-1], id="id", unique="both")
    pd.testing.assert_frame_equal(shuffled, result)


def test_a_name_in_parts_is_compared_with_a_whole_one():
    other = pd.DataFrame({"key": ["k"], "Surname": ["Dunmore"], "Forename": ["Clara"], "Birth year": [1841]})
    assert pairs(gbsflow.match(MUSEUM, other, id=("id", "key"))) == [(1, "k", "same")]


def test_a_source_holds_each_thing_once():
    table = pd.DataFrame({"id": list("abc"), "name": ["Osric Pell"] * 3, "list": list("xxy")})
    assert pairs(gbsflow.match(table, source="list")) == [("a", "c", "review"), ("b", "c", "review")]


def test_an_empty_table_gives_no_pairs():
    assert gbsflow.match(MUSEUM, MUSEUM[:0]).empty


@pytest.mark.parametrize(
    ("tables", "arguments", "message"),
    [
        ([MUSEUM], {"id": "ids"}, 'The left table has no column "ids". Did you mean "id"'),
        ([MUSEUM, MUSEUM.assign(id=[7, 8, 7])], {}, 'The right table: the id "7" is repeated'),
        ([MUSEUM.assign(id=["a", " ", "c"])], {}, 'record 2 has no value in "id"'),
        ([MUSEUM[["id"]]], {}, "no columns to compare"),
        ([MUSEUM], {"unique": "both"}, "needs two tables"),
        ([MUSEUM, MUSEUM], {"unique": "all"}, "left, right or both"),
        ([MUSEUM, MUSEUM], {"source": "town"}, "for a single table"),
        (["people.csv"], {}, "must be a DataFrame"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(tables, arguments, message):
    with pytest.raises(gbsflow.GbsflowError, match=message):
        gbsflow.match(*tables, **arguments)


def test_the_command_writes_a_file_that_is_safe_in_a_spreadsheet(cli, home, tmp_path):
    left, right, output = (tmp_path / name for name in ("left.csv", "right.json", "pairs.csv"))
    left.write_text("id;name\n007;Zoë Dunmore\n=1+1;Osric Pell\n", encoding="utf-8-sig")
    right.write_text(json.dumps([{"id": -4, "Name": "Pell, Osric"}, {"id": 5, "Name": "Zoe Dunmore"}]))
    summary = json.loads(cli("match", left, right, "--id", "id", "-o", output, "--json").stdout)
    assert (summary["same"], summary["review"], summary["compared"]) == (2, 0, ["name"])
    assert pairs(pd.read_csv(output, dtype=str)) == [("007", "5", "same"), ("'=1+1", "-4", "same")]
    assert not Path(home, "neo4j").exists()


def test_the_command_refuses_a_repeated_row_and_to_overwrite_its_input(cli, tmp_path):
    table = tmp_path / "people.csv"
    table.write_text("id,name\n1,Osric Pell\n1,Osric Pell\n")
    assert 'the id "1" is repeated' in cli("match", table, "-o", tmp_path / "pairs.csv").stderr
    assert cli("match", table, "-o", table).returncode == 2
