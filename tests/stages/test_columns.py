"""Lists of columns, keys that look alike, and the report on a source's columns."""

import json

import pyarrow.parquet as pq
import pytest
from support.offline import claims, load, write_files, write_mapping
from support.projects import state_folder
from support.sources import write_xlsx

import gbsflow


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def prepare(files, attributes="shelfmark: mark, title: title"):
    write_mapping(rules=f"nodes: {{letter: {{entity: Letter, attributes: {{{attributes}}}}}}}")
    write_files("shelf", files)


def loaded(name):
    load()
    nodes = pq.read_table(state_folder().claims(claims().run) / "nodes.parquet")
    return sorted(json.loads(props).get(name) for props in nodes["props"].to_pylist())


def test_a_list_takes_the_first_column_that_the_file_has_and_the_row_fills():
    files = {"a.csv": "mark,topic\n1,Bees\n", "b.csv": "mark,title,topic\n2,Elms,x\n3,,Figs\n4,-,Oats\n"}
    prepare(files, "shelfmark: mark, title: {column: [title, topic], missing: '-'}")
    assert loaded("title") == ["Bees", "Elms", "Figs", "Oats"]


def test_a_file_needs_one_column_of_a_list():
    prepare(
        {"a.csv": "mark,topic\n1,Bees\n", "b.csv": "mark,topic\n2,Elms\n"},
        "shelfmark: mark, title: {column: [title, topic]}",
    )
    load()
    write_files("shelf", {"a.csv": "mark,title\n1,Bees\n"})
    assert not load().warnings
    write_files("shelf", {"a.csv": "mark,size\n1,4\n"})
    with pytest.raises(gbsflow.Refused, match='lacks the column "title" or "topic"'):
        load()


def test_a_check_that_fails_for_a_missing_column_reports_the_columns():
    prepare({"a.csv": "mark,title,ink\n1,Bees,red\n"})
    load()
    assert gbsflow.check("post.yaml").columns[0].unread == ["ink"]
    write_files("shelf", {"a.csv": "box,mark,topic\n7,1,Bees\n"})
    with pytest.raises(gbsflow.Refused, match='no column "title"') as refusal:
        gbsflow.check("post.yaml")
    assert refusal.value.summary.columns[0].model_dump() == {
        "files": ["shelf/a.csv"],
        "new": ["box"],
        "gone": ["ink"],
        "renamed": {"title": "topic"},
        "unread": ["box", "topic"],
    }


def test_keys_that_look_alike_are_one_and_needed_joiners_stay():
    alike = ["A 1", "A\u00a01", "A \u202f1", "A\u00ad 1\0", "\u200eA\u200d 1\u200b"]
    persian = "\u0645\u06cc\u200c\u0631\u0648\u0645"
    prepare({"a.json": json.dumps([{"mark": mark, "title": "a\u00a0b"} for mark in [*alike, persian]])})
    assert loaded("shelfmark") == ["A 1", persian]
    assert loaded("title") == ["a\u00a0b"] * 2


def test_a_list_that_becomes_one_key_is_named():
    prepare({"a.json": '[{"mark": ["A", "B"], "title": "Bees"}]'})
    assert "split" in load().warnings[0]


def test_indentation_is_a_space_unless_the_mapping_splits_there():
    xml = "<all><r><mark>A\n    B</mark><title>On\n    bees</title></r></all>"
    prepare({"a.xml": xml}, 'shelfmark: {column: mark, split: "\\n"}, title: title')
    assert (loaded("shelfmark"), loaded("title")) == (["A", "B"], ["On bees"] * 2)


def test_a_small_serial_number_in_a_workbook_is_no_year():
    write_mapping("path: a.xlsx", "nodes: {l: {entity: Letter, attributes: {shelfmark: mark, date: day}}}")
    write_xlsx("a.xlsx", Letters=[["mark", "day"], ["A", 1912], ["B", 4488]])
    with pytest.raises(gbsflow.Refused, match=r'(?s)row 3.*"4488" looks like a spreadsheet.*1 of 2 rows'):
        load()
