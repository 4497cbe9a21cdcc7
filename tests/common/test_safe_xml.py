import pytest
from support.http import Reply, in_turn, serve

from gbsflow.common.safe_xml import iter_xml, parse_xml
from gbsflow.errors import GbsflowError
from gbsflow.source import File


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "a.xml").write_bytes(content.encode() if isinstance(content, str) else content)
        return File(tmp_path / "a.xml", "a.xml")

    return save


@pytest.fixture(params=["whole", "streamed"])
def texts(request, saved):
    def read(content):
        file = saved(content)
        elements = parse_xml(file).iter("b") if request.param == "whole" else iter_xml(file, ["b"])
        return [(element.sourceline, element.text) for element in elements]

    return read


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("UTF-8", "utf-8-sig"),
        ("UTF-8", "utf-16"),
        ("UTF-16", "utf-16-be"),
        ("UTF-16", "utf-8"),
        ("UTF-8", "utf-32"),
        ("windows-1252", "cp1252"),
        ("ISO-8859-1", "cp1252"),
        ("ISO-8859-1", "utf-8"),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_gives_the_same_text(texts, declared, actual, end):
    document = f'<?xml version="1.0" encoding="{declared}"?>{end}<a>{end}<b>“Zo<!-- -->ë”</b></a>'
    assert texts(document.encode(actual)) == [(3, "“Zoë”")]


def test_blank_lines_above_the_declaration_and_inner_entities_are_accepted(texts):
    assert texts('\n <?xml version="1.0"?>\n<!DOCTYPE a [<!ENTITY e "é">]><a><b>&e;</b></a>') == [(3, "é")]


LAUGHS = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(9))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "a.xml is empty"),
        ("<a>\n<b>Zoë</b></a>".encode("cp1252"), "line 2: the text is not UTF-8"),
        ('<?xml version="1.0" encoding="rot13"?><a/>', 'encoding "rot13" is unknown'),
        ("<a>\n<b></a>", "line 2: this is not well-formed XML"),
        ("<a><b>one</b>\n<b>tw", "line 2: this is not well-formed XML"),
        ("<a>\n<b>R & D</b></a>", 'line 2: .*"&amp;"'),
        ("<a><b>&nbsp;</b></a>", '"&nbsp;" is not defined'),
        ("<a>" * 300 + "</a>" * 300, "more than 256 deep"),
        (f"<a>{'x' * 11_000_000}</a>", "limit of 10 MB"),
        (f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e9;</a>', "entities expand"),
    ],
    ids=range(10),
)
def test_refusals_name_the_cause(texts, content, message):
    with pytest.raises(GbsflowError, match=message):
        texts(content)


def test_nothing_outside_the_document_is_read(texts, tmp_path):
    (tmp_path / "private.txt").write_text("private")
    with serve(in_turn(Reply("private"))) as server:
        for address in (server.url, (tmp_path / "private.txt").as_uri()):
            with pytest.raises(GbsflowError, match="never read from outside"):
                texts(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{address}">]><a><b>&e;</b></a>')
        assert texts(f'<!DOCTYPE a SYSTEM "{server.url}/a.dtd"><a><b>x</b></a>') == [(1, "x")]
    assert server.requests == []


def test_streaming_keeps_inner_matches_whole_and_forgets_earlier_records(saved):
    file = saved("<a>" + "<w><b><b>inner</b></b></w>" * 3 + "</a>")
    assert [element[0].text for element in iter_xml(file, "{*}b")] == ["inner"] * 3
    file = saved("<a>" + f"<w><b>{'x' * 1000}</b></w>" * 1000 + "</a>")
    assert max(len(element.getparent().getparent()) for element in iter_xml(file, "b")) < 100
