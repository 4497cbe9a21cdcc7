import csv
import json
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sources import write_xlsx

import gbsflow
from gbsflow.errors import GbsflowError, UsageError
from gbsflow.gbs import load_schema
from gbsflow.services.drafting import init
from gbsflow.services.profiling.columns import Notation, profile


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_csv(path, rows, encoding="utf-8"):
    with Path(path).open("w", newline="", encoding=encoding) as stream:
        csv.writer(stream).writerows(rows)
    return path


def checked(scaffold):
    assert not load_schema(scaffold.schema_file).warnings
    return gbsflow.check(str(scaffold.mapping_file)).rows


@pytest.mark.parametrize(
    ("name", "values", "datatype"),
    [
        ("n", ["1", "-20", "9007199254740993"], "integer"),
        ("n", ["1", "007"], "string"),
        ("n", ["1", "9223372036854775808"], "string"),
        ("n", ["1.5", "9007199254740993"], "string"),
        ("n", ["1.5", "2"], "real"),
        ("n", ["1,5", "2"], "real"),
        ("n", ["1,500", "2"], "string"),
        ("n", ["1.5", "nan"], "string"),
        ("n", ["Yes", "no"], "boolean"),
        ("Pages", ["12-14", "1894"], "string"),
        ("Copies", ["1894", "1500"], "integer"),
        ("Year of birth", ["1894", "1500"], "date"),
        ("Sent", ["1894-03-04", "May 1894", "1896"], "date"),
        ("Sent", ["03/04/1894", "25/04/1894"], "date"),
        ("Sent", ["03/04/1894", "05/04/1894"], "string"),
        ("Date", ["1894", "1895", "soon"], "string"),
        ("Made", ["c.1802", "1810–15", "1833, cast 1901", "undated"], "date"),
        ("Entstehung", ["um 1500", "2. Hälfte 15. Jh."], "date"),
        ("Date", [*map(str, range(1800, 1830)), "Lent"], "date"),
        ("Birth weight", ["1894", "2100"], "integer"),
        ("Year", ["1", "2", "3"], "integer"),
        ("Room", ["C1850", "P1987", "B.1204"], "string"),
        ("Length", ["30 sec", "12 sec"], "string"),
        ("Price", ["<1500", ">2000", "~1800"], "string"),
        ("n", ["two\nlines"], "text"),
    ],
)
def test_a_datatype_is_chosen_only_if_it_loses_nothing(name, values, datatype):
    assert profile(name, values, Notation()).datatype == datatype


def test_sheets_become_entities_and_their_keys_become_arcs(graph):
    write_xlsx(
        "estate.xlsx",
        Notes=[["Typed from the card index"], ["Do not edit"]],
        People=[["id", "Full name"], [1, "Mara Quill"], [2, "Tobias Fenn"]],
        Letters=[
            ["Shelfmark", "Person id", "Pages", "Sent", "Year"],
            ["007", 2, 1, date(1950, 3, 4), "kept"],
            ["008", 2, 2, None, "kept"],
            ["009", 1, 2, None, "lost"],
        ],
    )
    scaffold = init("maps/estate", "estate.xlsx")
    assert scaffold.keys == {"Person": ["id"], "Letter": ["shelfmark"], "Year2": ["name"]}
    assert gbsflow.ingest(str(scaffold.mapping_file)).rows.loaded == 5
    assert graph.rows(
        "MATCH (d:Day)<-[:sent]-(l:Letter)-[:hasPerson]->(p) "
        "RETURN l.shelfmark AS l, l.pages AS n, p.fullName AS p"
    ) == [{"l": "007", "n": 1, "p": "Tobias Fenn"}]


def test_nested_formats_map_their_leaves():
    Path("a.json").write_text(json.dumps([{"id": "a", "by": {"name": "Ada"}, "size": 1.234}]))
    Path("a.xml").write_text('<r><l id="a"><by><name>Ada</name></by></l><l id="b"><t>x <i>y</i></t></l></r>')
    from_json, from_xml = init("notes", "a.json"), init("cards", "a.xml")
    assert from_json.entities == {"Note": {"id": "string", "byName": "string", "size": "real"}}
    assert list(from_xml.entities["Card"]) == ["id", "byName", "t", "tI"]
    assert (checked(from_json).loaded, checked(from_xml).loaded) == (1, 2)


def test_options_are_kept_in_the_mapping():
    write_csv("a.dat", [["Name", "Price"], ["Zoë", "1,5"]], "cp1252")
    with pytest.raises(GbsflowError, match="--connector"):
        init("a", "a.dat")
    with pytest.raises(UsageError, match='Did you mean "encoding"'):
        init("a", "a.dat", connector="csv", options={"encodng": "cp1252"})
    assert checked(init("a", "a.dat", connector="csv", options={"encoding": "cp1252"})).loaded == 1


def test_a_european_export_with_totals_loads_as_drafted():
    Path("a.csv").write_text(
        "Name;Sent;Price;Mass\nAda;03/04/1894;1,5;1.234\nBo;05/04/1894;2;12\nTotal;;3,5;1.246\n"
    )
    scaffold = init("cards", "a.csv", options={"date_order": "dmy"})
    assert list(scaffold.entities["Card"].values()) == ["string", "date", "real", "string"]
    assert dict(checked(scaffold)) == {"read": 3, "loaded": 2, "duplicate": 0, "rejected": 0, "skipped": 1}


def test_a_folder_may_mix_formats():
    Path("data").mkdir()
    write_csv("data/people.csv", [["Name", "Age"], ["Łoś", 3]], "cp1250")
    write_xlsx("data/post.xlsx", Letters=[["Mark", "Writer"], ["a", "Łoś"]])
    Path("data/README.txt").write_text("About this, that, and more\nIt is data")
    with pytest.raises(GbsflowError, match="-o NAME=VALUE"):
        init("post", "data")
    scaffold = init("post", "data", options={"encoding": "cp1250"})
    assert scaffold.relationships == {"hasWriter": ("Letter", "Person")}
    assert checked(scaffold).read == 2


def test_edited_files_are_replaced_only_by_force():
    write_csv("a.csv", [["Name"], ["Ada"]])
    Path("a.gbs").write_text("my work")
    with pytest.raises(GbsflowError, match="already exists"):
        init("a", "a.csv")
    assert (Path("a.gbs").read_text(), Path("a.yaml").exists()) == ("my work", False)
    assert checked(init("a", "a.csv", force=True)).loaded == 1


HEADINGS = st.sampled_from(
    [
        "Year",
        "date",
        "null",
        "名前",
        "a: b",
        "#",
        "x--y",
        "{z}",
        "1890",
        "Größe",
        "specialization",
        "follows",
        "Thing",
    ]
)
CELLS = st.sampled_from(
    [
        "",
        "1",
        "007",
        "2.5",
        "1,234",
        "NA",
        "yes",
        "1894",
        "03/04/1894",
        "May 1894",
        "ά",
        "α\u0301",
        'a "b"\n# c',
    ]
)


@settings(max_examples=10)
@given(st.data())
def test_what_init_writes_loads_as_it_stands(tmp_path_factory, data):
    header = data.draw(st.lists(HEADINGS, min_size=1, max_size=4, unique=True))
    rows = data.draw(st.lists(st.tuples(*[CELLS] * len(header)).filter(any), min_size=1, max_size=6))
    folder = tmp_path_factory.mktemp("init")
    write_csv(folder / "t.csv", [header, *rows])
    counts = checked(init(folder / "things", folder / "t.csv", options={"header": "1", "delimiter": ","}))
    assert counts.loaded + counts.duplicate == counts.read > 0
