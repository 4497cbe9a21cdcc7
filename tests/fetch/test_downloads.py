import gzip
import hashlib
import logging

import pytest
from support.http import Reply, files, in_turn, serve
from support.projects import cache
from support.sources import zipped

from gbsflow.errors import FetchError
from gbsflow.fetch import gather, get, redact


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("gbsflow.fetch.retries.FIRST_WAIT", 0)
    return lambda url, **settings: gather([url], scratch=tmp_path / "scratch", cache=cache(), **settings)[0]


def test_a_file_is_downloaded_again_only_when_it_has_changed(fetch):
    contents = {"/a.csv": b"one"}
    with serve(files(contents)) as server:
        url = f"{server.url}/a.csv"
        assert fetch(url).path.read_bytes() == fetch(url).path.read_bytes() == b"one"
        assert ["If-None-Match" in request.headers for request in server.requests] == [False, True]
        contents["/a.csv"] = b"two"
        assert fetch(url, once=True).path.read_bytes() == b"one"
        assert len(server.requests) == 2
        assert fetch(url).path.read_bytes() == b"two"


def test_a_damaged_copy_in_the_cache_is_replaced(fetch):
    with serve(files({"/a.csv": b"one"})) as server:
        fetch(f"{server.url}/a.csv").path.write_bytes(b"on")
        assert fetch(f"{server.url}/a.csv", once=True).path.read_bytes() == b"one"


def test_passing_failures_are_retried(fetch):
    busy = Reply(status=503, headers={"Retry-After": "0"})
    with serve(in_turn(busy, Reply(b"whole", cut_at=2), Reply(b"whole"))) as server:
        assert fetch(f"{server.url}/a.csv").path.read_bytes() == b"whole"


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        (Reply(status=404), "404 Not Found; check the address", 1),
        (Reply(status=403), "403 Forbidden; check your access", 1),
        (Reply(status=500), "in 4 attempts: the server answered 500", 4),
        (Reply(status=429, headers={"Retry-After": "86400"}), "a wait of 86400 seconds", 1),
        (Reply(b"whole", cut_at=2), "broke off", 4),
        (Reply(b"<!DOCTYPE html><p>Sign in"), "is a web page", 1),
        (Reply(b"PK\x03\x04 and no more"), "is corrupt", 1),
    ],
)
def test_a_failed_download_is_one_sentence_and_is_not_kept(fetch, reply, cause, requests):
    with serve(in_turn(*[reply] * requests, Reply(zipped({"t.csv": "good"})))) as server:
        with pytest.raises(FetchError, match=cause) as failure:
            fetch(f"{server.url}/a.zip", once=True)
        assert ". " not in str(failure.value)
        assert len(server.requests) == requests
        assert fetch(f"{server.url}/a.zip", once=True).path.read_bytes() == b"good"


def test_a_server_that_is_down_is_not_covered_by_an_old_copy(fetch):
    with serve(files({"/a.csv": b"one"})) as server:
        fetch(f"{server.url}/a.csv")
    with pytest.raises(FetchError, match="cannot be reached"):
        fetch(f"{server.url}/a.csv")


def test_a_checksum_is_verified_and_spares_the_request(fetch):
    with serve(files({"/a.csv": b"one"})) as server:
        with pytest.raises(FetchError, match="corrupt or has changed"):
            fetch(f"{server.url}/a.csv", sha256="0" * 64)
        for _ in range(2):
            fetch(f"{server.url}/a.csv", sha256=hashlib.sha256(b"one").hexdigest())
        assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("path", "reply", "name"),
    [
        ("/export?id=7", Reply(b"x", headers={"Content-Type": "text/csv; charset=utf-8"}), "export.csv"),
        ("/get", Reply(b"x", headers={"Content-Disposition": 'attachment; filename="../../t.tsv"'}), "t.tsv"),
        ("/zip/main#csv", Reply(zipped({"repo/csv/t.csv": "x"})), "t.csv"),
        ("/t.csv.gz", Reply(gzip.compress(b"x"), headers={"Content-Encoding": "gzip"}), "t.csv"),
    ],
)
def test_a_download_gets_a_name_that_tells_its_format(fetch, path, reply, name):
    with serve(in_turn(reply)) as server:
        file = fetch(server.url + path)
    assert (file.path.name, file.path.read_bytes()) == (name, b"x")


def test_secrets_reach_the_server_and_nothing_else(fetch, caplog, tmp_path):
    caplog.set_level(logging.INFO)
    with serve(in_turn(Reply(status=503), Reply(b"x"), Reply(status=401))) as server:
        url = server.url.replace("//", "//me:hunter2@") + "/a.csv?token=hunter2"
        file = fetch(url)
        with pytest.raises(FetchError) as failure:
            fetch(url)
    assert server.requests[0].headers["Authorization"].startswith("Basic ")
    assert server.requests[0].params == {"token": "hunter2"}
    kept = [f"{path} {path.read_text()}" for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    assert "hunter2" not in " ".join([file.name, str(failure.value), caplog.text, *kept])


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://me:p@ss@example.org/a", "https://example.org/a"),
        ("https://me:p/ss@example.org/a", "https://example.org/a"),
        (
            "https://example.org:8080/@me?author=Livy&api_key=1#x",
            "https://example.org:8080/@me?author=Livy&api_key=***#x",
        ),
        ("letters?key=1.csv", "letters?key=1.csv"),
    ],
)
def test_redact(url, shown):
    assert redact(url) == shown


def test_get_adds_to_the_parameters_of_the_url():
    with serve(in_turn(Reply("answer"))) as server:
        assert get(f"{server.url}/oai?site=1", {"verb": "Identify"}).text == "answer"
    assert server.requests[0].params == {"site": "1", "verb": "Identify"}
