import json
import os
import stat
import subprocess
import sys
import time

import httpx
import psutil
import pytest
from support.projects import private_server

from gbsflow import GbsflowError
from gbsflow.database.server import java_caches
from gbsflow.database.server.configuration import Ports, choose_heap_megabytes, merge_settings
from gbsflow.database.server.releases import RELEASES, choose_release
from gbsflow.settings import Settings


def test_it_listens_on_loopback_alone_and_keeps_its_password_private(neo4j, neo4j_home, cli, monkeypatch):
    monkeypatch.setenv("GBSFLOW_HOME", str(neo4j_home))
    status = json.loads(cli("db", "start", "--json").stdout)
    assert (status["running"], status["uri"], status["username"]) == (True, neo4j.address.uri, "neo4j")
    process = psutil.Process(status["pid"])
    listening = [each.laddr.ip for each in process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert [ip.removeprefix("::ffff:") for ip in listening] == ["127.0.0.1"] * 2
    assert stat.S_IMODE(private_server(neo4j_home).password_file.stat().st_mode) == 0o600
    assert neo4j.address.password not in " ".join([*process.cmdline(), json.dumps(status)])
    assert "Neo4j Browser" in httpx.get(status["browser"], trust_env=False).text
    reporting = "SHOW SETTINGS 'dbms.usage_report.enabled', 'client.allow_telemetry' YIELD value"
    assert neo4j.rows(reporting) == [{"value": "false"}] * 2


def test_stop_spares_a_stranger_with_the_recorded_id(home):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as stranger:
        (home / "neo4j").mkdir()
        (home / "neo4j" / "launch.json").write_text(json.dumps({"pid": stranger.pid}))
        assert not private_server(home).stop()
        assert stranger.poll() is None
        stranger.communicate(b"\n")


def test_local_settings_cannot_open_the_server_to_the_network(tmp_path):
    local = tmp_path / "local.conf"
    local.write_text("server.bolt.listen_address=0.0.0.0:7687\ndb.transaction.timeout=5m\n")
    settings = merge_settings(RELEASES["2026.08.1"], Ports(1, 2), local)
    assert settings["server.bolt.listen_address"] == "127.0.0.1:1"
    assert settings["db.transaction.timeout"] == "5m"
    assert settings["server.fleet_discovery.enabled"] == settings["dbms.fleet_manager.enabled"] == "false"


def test_a_wrong_heap_or_an_older_release_is_refused(monkeypatch):
    monkeypatch.setenv("GBSFLOW_NEO4J_HEAP", "lots")
    with pytest.raises(GbsflowError, match="such as 512m or 4g"):
        choose_heap_megabytes(Settings.from_environment().neo4j_heap)
    with pytest.raises(GbsflowError, match="cannot open it"):
        choose_release("5.26.30", last_used="2026.08.1")


@pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)
def test_every_release_is_pinned(release):
    assert ("neo4j", release.version) in {(jar.artifact, jar.version) for jar in release.jars()}


def test_only_java_caches_that_are_long_unused_are_deleted(tmp_path):
    for name, days in {"ours.aot": 90, "other.aot": 3, "old.aot": 40, "rehearsal.lock": 90}.items():
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (time.time() - days * 86_400,) * 2)
    java_caches.delete_unused_caches(tmp_path, [tmp_path / "ours.aot"])
    assert {path.name for path in tmp_path.iterdir()} == {"ours.aot", "other.aot", "rehearsal.lock"}
