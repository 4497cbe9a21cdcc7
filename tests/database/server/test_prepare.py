"""`gbsflow db prepare`, and the Java caches that it builds."""

import json
import os
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
from support.projects import cache, private_server

from gbsflow import GbsflowError
from gbsflow.database.server import java_caches
from gbsflow.database.server.java import Java, find_java
from gbsflow.database.server.releases import choose_release
from gbsflow.database.server.runtime import Runtime


@pytest.fixture
def runtime(tmp_path):
    """The real Java, with one jar that holds no Neo4j."""
    (tmp_path / "empty.jar").touch()
    return Runtime(choose_release(None), find_java(17), tmp_path, [tmp_path / "empty.jar"])


@pytest.mark.neo4j
def test_a_start_uses_the_caches_that_were_prepared(cli, home, tmp_path, monkeypatch):
    installed = Runtime.install(choose_release(os.environ.get("GBSFLOW_NEO4J_VERSION")), cache())
    folder = tmp_path / "neo4j" / installed.release.version
    folder.mkdir(parents=True)
    (folder / "lib").symlink_to(installed.folder / "lib")
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path))

    prepared = json.loads(cli("db", "prepare", "--json").stdout)
    server_cache, importer_cache = map(Path, prepared["caches"])
    assert server_cache.stat().st_size and importer_cache.stat().st_size
    assert not (home / "neo4j").exists()
    again = cli("db", "prepare")
    assert (again.stdout, again.stderr) == (
        f"Neo4j {prepared['version']} and its Java caches are ready in {folder}.\n",
        "",
    )

    server = private_server(home)
    server.start()
    assert f"-XX:AOTCache={server_cache}" in psutil.Process(server.pid).cmdline()
    assert "[aot]" not in (server.folder / "logs" / "console.log").read_text()


def test_a_start_builds_no_cache_and_ignores_one_for_other_jars(runtime, tmp_path):
    assert java_caches.find_cache_flags(runtime, "server") == []
    assert list(tmp_path.iterdir()) == runtime.jars
    java_caches.make_cache_path(runtime, "server").write_text("built")
    assert java_caches.find_cache_flags(runtime, "server")
    assert java_caches.find_cache_flags(runtime, "importer") == []
    os.utime(runtime.jars[0], (0, 0))
    assert java_caches.find_cache_flags(runtime, "server") == []


def test_an_older_java_gets_no_caches(runtime):
    assert java_caches.build_caches(replace(runtime, java=Java(runtime.java.executable, (21,)))) == []


def test_a_failed_build_is_reported_and_leaves_no_cache(runtime, tmp_path):
    with pytest.raises(
        GbsflowError, match=r"Could not build Java's cache .*CommunityEntryPoint.* runs without it"
    ):
        java_caches.build_caches(runtime)
    assert not [*tmp_path.glob("*.aot"), *tmp_path.glob("*-training")]
