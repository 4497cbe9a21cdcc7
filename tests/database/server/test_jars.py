"""Getting jars without mvn, from a Maven repository on loopback."""

import hashlib

import pytest
from support.http import Reply, files, serve
from support.sources import zipped

from gbsflow.database.server.jars import install
from gbsflow.database.server.java import find_java
from gbsflow.database.server.releases import Jar
from gbsflow.errors import FetchError

CONTENT = zipped({"Part.class": "code"})
JARS = [
    Jar(hashlib.sha256(CONTENT).hexdigest(), "org.example", "part", "1.0", kind) for kind in ("", "linux")
]
REPOSITORY = {f"/org/example/part/1.0/{jar.filename}": CONTENT for jar in JARS}


@pytest.fixture
def repository(monkeypatch):
    contents = dict(REPOSITORY)
    with serve(files(contents)) as server:
        monkeypatch.setenv("GBSFLOW_MAVEN_URL", server.url)
        yield contents, server.requests


def test_jars_are_fetched_once_and_again_when_damaged(repository, tmp_path):
    _, requests = repository
    paths = install(JARS, tmp_path, find_java(17))
    requests.clear()
    assert install(JARS, tmp_path, find_java(17)) == paths
    assert not requests
    paths[1].write_bytes(b"cut")
    install(JARS, tmp_path, find_java(17))
    assert [path.read_bytes() for path in paths] == [CONTENT] * 2
    assert {request.path.partition(".jar")[0] for request in requests} == {
        "/org/example/part/1.0/part-1.0-linux"
    }


def test_a_signed_jar_runs_as_it_was_pinned_whatever_else_the_cache_holds(repository, tmp_path):
    signed = zipped({"META-INF/OWN.SF": "digests", "META-INF/OWN.RSA": "key", "A": "a"})
    jar = Jar(hashlib.sha256(signed).hexdigest(), "org.example", "signed", "1.0")
    # The folder as commit 35da6da left it.
    (tmp_path / jar.filename).write_bytes(signed)
    (tmp_path / "unsigned").mkdir()
    (tmp_path / "unsigned" / jar.filename).write_bytes(zipped({"A": "a"}))
    (tmp_path / "verified").write_text("0" * 64)
    _, requests = repository
    assert [path.read_bytes() for path in install([jar], tmp_path, find_java(17))] == [signed]
    assert not requests


@pytest.mark.parametrize(
    ("served", "sentence"),
    [
        (dict.fromkeys(REPOSITORY, b"other"), "The download of part-1.0.jar is corrupt"),
        ({}, "Could not download part-1.0.jar from the Maven repository at 127.0.0.1"),
    ],
)
def test_a_corrupt_or_failed_download_is_refused(repository, tmp_path, served, sentence):
    contents, _ = repository
    contents.clear()
    contents.update(served)
    with pytest.raises(FetchError, match=sentence):
        install(JARS, tmp_path, find_java(17))
    assert not list(tmp_path.rglob("*.jar"))


def test_one_failed_jar_leaves_the_others_downloaded(repository, tmp_path):
    contents, _ = repository
    del contents["/org/example/part/1.0/part-1.0.jar"]
    with pytest.raises(FetchError, match="does not have it"):
        install(JARS, tmp_path, find_java(17))
    assert [path.name for path in tmp_path.rglob("*.jar")] == ["part-1.0-linux.jar"]


def test_a_refused_login_is_not_a_missing_jar(tmp_path, monkeypatch):
    with serve(lambda _: Reply(status=401)) as server:
        monkeypatch.setenv("GBSFLOW_MAVEN_URL", server.url.replace("//", "//me:opensesame@"))
        with pytest.raises(FetchError, match=r"refused the login \(status 401\)") as failure:
            install(JARS, tmp_path, find_java(17))
    assert "opensesame" not in str(failure.value)
