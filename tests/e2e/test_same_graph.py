"""One table in every format, and as people really save it, gives one graph with its values as written."""

import csv
import gzip
import io
import json
import zipfile
from pathlib import Path
from unicodedata import normalize
from xml.sax.saxutils import escape

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.http import Reply, files, in_turn, serve
from support.sources import write_ods, write_xlsx

import gbsflow
from gbsflow.errors import GbsflowError

MAPPING = """name: letters
schema: letters.gbs
source: {path: letters.csv}
nodes:
  writer: {entity: Person, key: [name], attributes: {name: Author, birthDate: Born}}
  letter:
    entity: Letter
    key: [shelfmark]
    attributes: {shelfmark: Shelfmark, title: Subject, date: Written, words: Words, weight: Weight}
arcs:
  - {subject: letter, relationship: hasAuthor, object: writer}
"""
SCHEMA = """<?xml version="1.0" encoding="UTF-8"?>
<domain name="letters" author="Zoë" version="1">
  <imports><import schema="general"/></imports>
  <entities>
    <entity name="Document">
      <entity name="Letter">
        <attribute name="shelfmark" datatype="string" mandatory="true"/>
        <attribute name="date" datatype="date"/>
        <attribute name="words" datatype="integer"/>
        <attribute name="weight" datatype="real"/>
      </entity>
    </entity>
  </entities>
</domain>
"""
GREEK = "Σαπφώ"
HEADER = ["Shelfmark", "Author", "Born", "Subject", "Written", "Words", "Weight"]
ROWS = [
    ["007", "NA", "1851", "null", "1894-03-14", "9007199254740993", 1.234],
    ["nan", normalize("NFC", GREEK), "630 BC", 'Two\nlines, "quoted"', "1894-05", None, 2.5],
    ["k" * 20_000, normalize("NFD", GREEK), "630 BC", "`x`}) DELETE n; it's $1 \\", None, "12", None],
]
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in ROWS]


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))
    save("letters.yaml", MAPPING)
    save("letters.gbs", SCHEMA)
    save("letters.csv", as_csv([HEADER, *ROWS]))


def save(name, text, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def as_csv(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def as_xml(records):
    letters = (
        "".join(f"<{name}>{escape(str(cell))}</{name}>" for name, cell in record.items() if cell)
        for record in records
    )
    return "<letters>\n" + "".join(f"<letter>{letter}</letter>\n" for letter in letters) + "</letters>"


def other_forms():
    untidy = [["Letters of the estate"], [], [f" {name.upper()} " for name in HEADER], ROWS[0], [], *ROWS[1:]]
    yield save("untidy.csv", as_csv(untidy, lineterminator="\r"), "utf-8-sig")
    yield save("excel.txt", as_csv([HEADER, *ROWS], delimiter="\t"), "utf-16")
    yield save(
        "comma.csv", as_csv([HEADER, *ROWS], delimiter=";").replace("1.2", "1,2").replace("2.5", "2,5")
    )
    yield write_xlsx("untidy.xlsx", Notes=[["Typed from the cards"], ["Do not edit"]], Letters=untidy)
    yield write_xlsx("sheets.xlsx", Early=[HEADER, ROWS[0]], Late=[HEADER, *ROWS[1:]])
    yield write_ods("untidy.ods", Letters=untidy)
    yield save("array.json", json.dumps({"letters": RECORDS}, indent=2), "utf-16")
    lines = [{name.lower(): cell for name, cell in RECORDS[0].items()}, *RECORDS[1:]]
    yield save("lines.jsonl", "\r\n".join(map(json.dumps, lines)))
    yield save("letters.xml", as_xml(RECORDS), "utf-16")
    pq.write_table(pa.Table.from_pylist(RECORDS), "letters.parquet")
    yield "letters.parquet"
    with zipfile.ZipFile("parts.zip", "w") as archive:
        for number, row in enumerate(ROWS):
            archive.writestr(f"letters/{number}.csv", as_csv([HEADER, row]))
    yield "parts.zip"
    with serve(files({"/letters.csv.gz": gzip.compress(Path("letters.csv").read_bytes())})) as server:
        yield f"{server.url}/letters.csv.gz"


def changes(*paths):
    summary = gbsflow.ingest("letters.yaml", *map(str, paths))
    return summary.rows.loaded, bool(summary.nodes), bool(summary.arcs)


def test_values_survive_in_every_format(graph):
    assert changes() == (3, True, True)
    letters = graph.rows(
        "MATCH (l:Letter)-[:hasAuthor]->(p) "
        "RETURN [l.shelfmark, p.name, l.title, l.words, l.weight] AS cells ORDER BY l.weight"
    )
    assert [letter["cells"] for letter in letters] == [
        ["007", "NA", "null", 9007199254740993, 1.234],
        ["nan", GREEK, ROWS[1][3], None, 2.5],
        ["k" * 20_000, GREEK, ROWS[2][3], 12, None],
    ]
    assert graph.rows("MATCH (p:Person) RETURN count(p) AS n") == [{"n": 2}]
    for form in other_forms():
        assert changes(form) == (3, False, False), form


def test_mappings_and_schemas_may_be_saved_by_any_editor(graph):
    changes()
    for encoding, end in [("utf-8-sig", "\r\n"), ("utf-16", "\r")]:
        save("letters.yaml", MAPPING.replace("\n", end), encoding)
        save("letters.gbs", SCHEMA.replace("\n", end), encoding)
        assert changes() == (3, False, False)


@pytest.mark.parametrize(
    ("column", "cell", "encoding", "message"),
    [
        ("Author", "Łoś", "cp1250", "line 2.*option `encoding`"),
        ("Written", "03/04/1894", "utf-8", "line 2.*date_order"),
        ("Weight", "1,234", "utf-8", "line 2.*decimal"),
        ("Words", str(2**63), "utf-8", "line 2.*64 bits"),
    ],
)
def test_what_is_in_doubt_names_its_remedy(column, cell, encoding, message):
    save("letters.csv", as_csv([HEADER, (RECORDS[0] | {column: cell}).values()]), encoding)
    with pytest.raises(GbsflowError, match=message):
        gbsflow.check("letters.yaml")


@pytest.mark.parametrize(("delimiter", "subject"), [(";", "Tea"), ("\t", "2,5")])
def test_a_point_is_in_doubt_where_decimals_may_have_commas(delimiter, subject):
    save("letters.csv", as_csv([HEADER, (RECORDS[0] | {"Subject": subject}).values()], delimiter=delimiter))
    with pytest.raises(GbsflowError, match=r'"1.234" can be read in two ways'):
        gbsflow.check("letters.yaml")


def test_typed_numbers_keep_their_point_among_decimal_commas(graph):
    rows = [ROWS[0], [*ROWS[1][:-1], "2,5"]]
    records = json.dumps([dict(zip(HEADER, row, strict=True)) for row in rows])
    for path in (write_xlsx("mixed.xlsx", Letters=[HEADER, *rows]), save("mixed.json", records)):
        changes(path)
        assert graph.rows("MATCH (l:Letter) RETURN sum(l.weight) AS total") == [{"total": 1.234 + 2.5}]


def test_no_file_that_is_named_goes_unread():
    more = as_csv([HEADER, ["new", *ROWS[0][1:]]])
    assert gbsflow.check("letters.yaml", "letters.csv", save("more.txt", more)).rows.loaded == 4
    with pytest.raises(GbsflowError, match=r"more\.dat has no suffix that tells its format"):
        gbsflow.check("letters.yaml", "letters.csv", save("more.dat", more))
    with pytest.raises(GbsflowError, match=r"mixes formats.*csv\+json for all"):
        gbsflow.check("letters.yaml", "letters.csv", save("more.json", "[]"))


def test_addresses_in_data_are_never_fetched():
    with serve(in_turn(Reply("{}"))) as server:
        record = RECORDS[0] | {"Subject": server.url}
        linked = json.dumps([{"@context": server.url, "$ref": server.url, **record}])
        include = f'<include xmlns="http://www.w3.org/2001/XInclude" href="{server.url}"/></letter>'
        xml = f'<!DOCTYPE letters SYSTEM "{server.url}">{as_xml([record]).replace("</letter>", include)}'
        for path in (save("a.json", linked), save("a.xml", xml)):
            assert gbsflow.check("letters.yaml", path).rows.loaded == 1
    assert server.requests == []
