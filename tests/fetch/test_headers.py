"""What a server says about a download: its validators and its charset."""

import codecs

import pytest
from support.http import Reply, in_turn, serve

from gbsflow.connector_tools import open_utf8, parse_xml
from gbsflow.fetch import gather


@pytest.fixture
def fetch(tmp_path):
    return lambda url: gather([url], scratch=tmp_path / "scratch", cache=tmp_path / "cache")[0]


@pytest.mark.parametrize("tag", [b'"na\xefve"', 'W/"\u03b1\u03b2"'.encode()])
def test_an_etag_goes_back_byte_for_byte(fetch, tag):
    sent = tag.decode("latin-1")
    with serve(in_turn(Reply("one", headers={"ETag": sent}), Reply(status=304))) as server:
        for _ in range(2):
            assert fetch(f"{server.url}/a.csv").path.read_bytes() == b"one"
    assert server.requests[1].headers["If-None-Match"] == sent


@pytest.mark.parametrize(
    ("charset", "body", "encoding", "text"),
    [
        ("ISO-8859-2", "Łódź".encode("iso8859-2"), None, "Łódź"),
        ('"Windows-31J"', "東京".encode("cp932"), None, "東京"),
        ("latin1", "5 € für".encode("cp1252"), None, "5 € für"),
        ("latin1", "Łódź".encode("cp1250"), "cp1250", "Łódź"),
        ("latin1", codecs.BOM_UTF16_LE + "Łódź".encode("utf-16-le"), None, "Łódź"),
        ("latin1", "Łódź".encode(), None, "Łódź"),
        ("binary", "Łódź".encode(), None, "Łódź"),
    ],
)
def test_the_declared_charset_decodes_a_download_and_its_cached_copy(fetch, charset, body, encoding, text):
    reply = Reply(body, headers={"Content-Type": f"text/csv; charset={charset}", "ETag": '"1"'})
    with serve(in_turn(reply, Reply(status=304))) as server:
        for _ in range(2):
            with open_utf8(fetch(f"{server.url}/a.csv"), encoding) as stream:
                assert stream.read().decode() == text


@pytest.mark.parametrize(
    ("charset", "declaration"), [("koi8-r", ""), ("latin1", '<?xml version="1.0" encoding="koi8-r"?>')]
)
def test_the_declared_charset_decodes_xml_that_names_no_code_page(fetch, charset, declaration):
    body = f"{declaration}<town>Псков</town>".encode("koi8-r")
    with serve(in_turn(Reply(body, headers={"Content-Type": f"text/xml; charset={charset}"}))) as server:
        assert parse_xml(fetch(f"{server.url}/a.xml")).text == "Псков"
