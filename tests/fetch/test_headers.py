"""What a server says about a download: its validators, its charset and the waits that it asks for."""

import codecs

import pytest
from support.http import Reply, in_turn, serve

import gbsflow
from gbsflow.connector_tools import open_utf8, parse_xml
from gbsflow.fetch import gather
from gbsflow.fetch.retries import requested_wait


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


@pytest.mark.parametrize(
    ("status", "headers", "seconds"),
    [(429, {}, 60), (429, {"Retry-After": "soon"}, 60), (503, {"Retry-After": "2.5"}, 2.5), (503, {}, 0.5)],
)
def test_a_download_waits_as_the_server_asks(fetch, waits, status, headers, seconds):
    with serve(in_turn(Reply(status=status, headers=headers), Reply("x"))) as server:
        fetch(f"{server.url}/a.csv")
    assert waits == [seconds]


def test_a_time_to_wait_for_is_measured_by_the_servers_clock():
    assert requested_wait(503, "Sun Nov  6 08:51:00 1994", "Sun, 06 Nov 1994 08:49:00 GMT") == 120


def test_a_download_names_the_projects_contact_and_keeps_its_login_through_a_308(tmp_path):
    mapping = tmp_path / "people.yaml"
    mapping.write_text(
        "name: people\nschema: general\nnodes: {p: {entity: Person, key: [name], attributes: {name: n}}}"
    )
    project = gbsflow.Project(cache=tmp_path / "cache", contact="me@example.org")
    with serve(in_turn(Reply(status=308, headers={"Location": "/b.csv"}), Reply("n\nAnna\n"))) as server:
        project.check(mapping, server.url.replace("//", "//me:hush@") + "/a.csv")
    assert all("(me@example.org)" in asked.headers["User-Agent"] for asked in server.requests)
    assert server.requests[-1].headers["Authorization"]
