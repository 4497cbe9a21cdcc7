"""Shared state in a real S3 server: SeaweedFS on loopback."""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack

import psutil
import pytest
from support.letters import letter, many

import gbsflow
from gbsflow.claims import state_folder

pytestmark = pytest.mark.real_service

KEY, SECRET = "archivist", "a-secret-for-this-test"
PORTS = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]


def free_ports():
    with ExitStack() as stack:
        return {
            n: stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for n in PORTS
        }


@pytest.fixture(scope="module")
def endpoint(tmp_path_factory):
    s3fs = pytest.importorskip("s3fs", reason="needs: pip install -e '.[s3]'")
    weed = shutil.which("weed") or pytest.skip("needs weed on the path: install seaweedfs from conda-forge")
    folder, ports = tmp_path_factory.mktemp("seaweedfs"), free_ports()
    user = {"name": KEY, "credentials": [{"accessKey": KEY, "secretKey": SECRET}], "actions": ["Admin"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [user]}))
    options = {
        **ports,
        "dir": folder,
        "ip": "127.0.0.1",
        "ip.bind": "127.0.0.1",
        "master.telemetry": "false",
        "master.volumeSizeLimitMB": 16,
        "volume.max": 30,
        "volume.minFreeSpace": "10MiB",
        "s3.port.iceberg": 0,
        "s3.config": folder / "s3.json",
    }
    command = [weed, "server", "-s3", *(f"-{name}={value}" for name, value in options.items())]
    url = f"http://127.0.0.1:{ports['s3.port']}"
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=log, stderr=log) as server,
    ):
        try:
            addresses, deadline = set(), time.monotonic() + 90
            while not set(ports.values()) <= {address.port for address in addresses}:
                assert server.poll() is None and time.monotonic() < deadline, (folder / "log").read_text()
                time.sleep(0.2)
                sockets = psutil.Process(server.pid).net_connections()
                addresses = {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}
                assert {address.ip for address in addresses} <= {"127.0.0.1"}
            s3fs.S3FileSystem(key=KEY, secret=SECRET, endpoint_url=url).mkdir("archive")
            yield url
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()


@pytest.fixture
def bucket(endpoint, monkeypatch):
    import s3fs

    for name in [name for name in os.environ if name.startswith("AWS_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", KEY)
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", SECRET)
    monkeypatch.setenv("GBSFLOW_STATE", "s3://archive/state")
    return s3fs.S3FileSystem(use_listings_cache=False)


def test_another_machine_lists_reports_and_undoes_runs(bucket, letters, graph, tmp_path, monkeypatch, caplog):
    first = letters.load(many(11))
    expected = graph.dump()
    second = letters.load([*many(12), letter("Bad", Pages="many")], on_error="quarantine")

    monkeypatch.setenv("GBSFLOW_HOME", str(tmp_path / "other"))
    assert [summary.run for summary in gbsflow.runs()] == [second.run, first.run]
    assert "many" in gbsflow.runs()[0].rejects.read_text("utf-8")
    gbsflow.write_report(first.run)
    (tmp_path / "other" / "runs" / first.run / "claims" / "nodes.parquet").write_bytes(b"")
    gbsflow.undo("last")
    assert graph.dump() == expected

    monkeypatch.setattr(state_folder, "KEPT_CHANGES", 0)
    last = letters.load(many(13))
    assert bucket.find("archive/state/claims") == [f"archive/state/claims/{last.run}.zip"]
    assert "could not be shared" not in caplog.text


def test_a_wrong_secret_is_a_warning(bucket, letters, graph, cli, monkeypatch):
    letters.write(many(3))
    for name, value in {
        "GBSFLOW_STATE": "s3://archive/other",
        "AWS_SECRET_ACCESS_KEY": "not-this-one",
    }.items():
        monkeypatch.setenv(name, value)
    done = cli("ingest", letters.mapping)
    assert done.returncode == 0 and done.stderr.count("could not be shared") == 1, done.stderr
    assert "not-this-one" not in done.stderr
