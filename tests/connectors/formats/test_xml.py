import pytest
from support.sources import read_with

from gbsflow.connectors.formats.xml import connector
from gbsflow.errors import GbsflowError

LETTERS = """<archive{namespace}>
  <about><title>Letters</title></about>
  <letters>
    <letter id="007"><by role="scribe"><name>Ada</name></by><tag>a</tag><tag>b</tag></letter>
    <letter id="8"><note>On the <i>Beagle</i>
      again</note></letter>
  </letters>
</archive>"""
ROWS = [
    {"@id": "007", "by": "Ada", "by/@role": "scribe", "by/name": "Ada", "tag": "a\nb"},
    {"@id": "8", "note": "On the Beagle again", "note/i": "Beagle"},
]


@pytest.fixture
def read(tmp_path):
    def save_and_read(text=LETTERS, namespace="", **options):
        (tmp_path / "a.xml").write_text(text.format(namespace=namespace), encoding="utf-8")
        return read_with(connector, tmp_path / "a.xml", **options)

    return save_and_read


@pytest.mark.parametrize("namespace", ["", ' xmlns="urn:letters"'])
@pytest.mark.parametrize("records", [None, "//letter", "letters/child::letter[@id != 'a:b']"])
def test_records_are_found_with_or_without_a_path_or_a_namespace(read, namespace, records):
    result = read(namespace=namespace, records=records)
    assert (result.rows, result.places) == (ROWS, ["a.xml, line 4", "a.xml, line 5"])


def test_records_that_share_a_line_are_numbered(read):
    assert read(LETTERS.replace("\n", "")).places == ["a.xml, record 1", "a.xml, record 2"]


def test_columns_and_prefixes(read):
    columns = {"archive": "/l:archive/l:about/l:title", "tags": "count(l:tag)"}
    rows = read(
        namespace=' xmlns="urn:x"', records="//l:letter", columns=columns, namespaces={"l": "urn:x"}
    ).rows
    assert [(row["archive"], row["tags"]) for row in rows] == [("Letters", "2"), ("Letters", "0")]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("<letters/>", []),
        ("<letters><letter><a>1</a><b>2</b></letter></letters>", [{"a": "1", "b": "2"}]),
        ("<letter><a>1</a><b>2</b></letter>", [{"a": "1", "b": "2"}]),
        ("<tags><tag>a</tag><tag>b</tag></tags>", [{".": "a"}, {".": "b"}]),
    ],
)
def test_small_documents(read, text, rows):
    assert read(text).rows == rows


def test_what_lies_beside_the_records_is_counted(read):
    result = read('<all><letter id="1"/><letter id="2"/><postcard id="3"/></all>')
    assert result.counts == {"elements beside the <letter> records, not read": 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"records": "//leter"}, "selects nothing. The file has .*/archive/letters/letter"),
        ({"records": "//letter/@id"}, "must select elements"),
        ({"records": "//letter["}, "cannot be used"),
        ({"records": "//t:letter"}, "option `namespaces`"),
        ({"text": '<r><a n="1"/><a n="2"/><b n="1"/><b n="2"/></r>'}, "several kinds of record: /r/a, /r/b"),
    ],
)
def test_refusals_name_the_option(read, options, message):
    with pytest.raises(GbsflowError, match=message):
        read(**options)


def test_only_an_empty_root_is_an_empty_source(read):
    assert read('<letters count="0"/>').rows == []
    assert read('<letters><letter id="7"/></letters>').rows == [{"@id": "7"}]
    assert read("<error>Try later</error>").rows == [{".": "Try later"}]


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("by the<lb/>river", "by the river"),
        ('by the ri\n  <lb break="no"/>ver', "by the river"),
        ("<p>One.</p><p>Two.</p>", "One. Two."),
        ("<forename>Ida</forename><surname>Roe</surname>", "Ida Roe"),
        ("<hi>R</hi><supplied>iv</supplied>er", "River"),
    ],
)
def test_markup_parts_words_only_where_a_reader_would(tmp_path, content, text):
    (tmp_path / "a.xml").write_text(f'<all><r xml:id="1"><t>{content}</t></r><r xml:id="1"/></all>')
    assert read_with(connector, tmp_path / "a.xml").rows[0]["t"] == text


def test_a_dtd_beside_the_file_is_not_read(tmp_path):
    (tmp_path / "a.dtd").write_text("not a DTD")
    (tmp_path / "a.xml").write_text(f'<!DOCTYPE r SYSTEM "{(tmp_path / "a.dtd").as_uri()}"><r><t>x</t></r>')
    assert read_with(connector, tmp_path / "a.xml").rows == [{"t": "x"}]
