"""Real SPARQL servers on loopback, each started in a folder that holds its data as `data.ttl`."""

import shutil
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

_BLAZEGRAPH = Path(__file__).parents[1] / "real_services" / "blazegraph"
# Like Wikidata's store, it holds triples and infers nothing.
_BLAZEGRAPH_SETTINGS = """\
com.bigdata.journal.AbstractJournal.file=store.jnl
com.bigdata.journal.AbstractJournal.bufferMode=DiskRW
com.bigdata.btree.writeRetentionQueue.capacity=4000
com.bigdata.btree.BTree.branchingFactor=128
com.bigdata.rdf.sail.truthMaintenance=false
com.bigdata.rdf.store.AbstractTripleStore.axiomsClass=com.bigdata.rdf.axioms.NoAxioms
com.bigdata.rdf.store.AbstractTripleStore.justify=false
com.bigdata.rdf.store.AbstractTripleStore.textIndex=false
com.bigdata.rdf.store.DataLoader.closure=None
"""
_VIRTUOSO_SETTINGS = """\
[Database]
DatabaseFile = store.db
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
DirsAllowed = .
NumberOfBuffers = 10000
[HTTPServer]
ServerPort = 127.0.0.1:{http}
[SPARQL]
ResultSetMaxRows = 10000
"""


@contextmanager
def virtuoso(folder: Path) -> Iterator[str]:
    """Run Virtuoso with the usual limit of 10,000 rows, and give its endpoint."""
    server, client = shutil.which("virtuoso-t"), shutil.which("isql-vt")
    if not (server and client):
        pytest.skip("needs Virtuoso 7: apt-get install virtuoso-opensource-7-bin")
    sql, http = _free_ports(2)
    (folder / "virtuoso.ini").write_text(_VIRTUOSO_SETTINGS.format(sql=sql, http=http))
    with _running([server, "+foreground", "+configfile", "virtuoso.ini"], folder, http) as url:
        load = "exec=DB.DBA.TTLP(file_to_string_output('data.ttl'), '', 'urn:test');"
        done = subprocess.run(
            [client, f"127.0.0.1:{sql}", "dba", "dba", load], capture_output=True, text=True
        )
        assert "Error" not in done.stdout + done.stderr, done.stdout + done.stderr
        yield url


@contextmanager
def blazegraph(folder: Path, seconds: int) -> Iterator[str]:
    """Run Blazegraph with a time limit for each query, and give its endpoint."""
    if not (shutil.which("mvn") and shutil.which("javac")):
        pytest.skip("needs Maven and a JDK, to fetch and run Blazegraph: apt-get install maven default-jdk")
    fetch = ["mvn", "-q", "-B", "-f", _BLAZEGRAPH / "pom.xml", "dependency:copy-dependencies"]
    fetched = subprocess.run([*fetch, f"-DoutputDirectory={folder / 'jars'}"], capture_output=True, text=True)
    if fetched.returncode:
        pytest.skip(f"needs com.blazegraph:bigdata-core, which Maven could not fetch: {fetched.stdout[:300]}")
    (folder / "store.properties").write_text(_BLAZEGRAPH_SETTINGS)
    [port] = _free_ports(1)
    java = ["java", "-Xmx3g", "-XX:+UseSerialGC", "-cp", "jars/*", str(_BLAZEGRAPH / "Serve.java")]
    with _running([*java, str(port), str(seconds * 1000)], folder, port) as url:
        yield url


def _free_ports(count: int) -> list[int]:
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [one.getsockname()[1] for one in sockets]
    for one in sockets:
        one.close()
    return ports


@contextmanager
def _running(command: Sequence[str], folder: Path, port: int) -> Iterator[str]:
    url, log = f"http://127.0.0.1:{port}/sparql", folder / "server.log"
    with log.open("wb") as out, subprocess.Popen(command, cwd=folder, stdout=out, stderr=out) as process:
        try:
            deadline = time.monotonic() + 900
            while not _is_answering(url):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()[-3000:]
                time.sleep(1)
            yield url
        finally:
            process.kill()


def _is_answering(url: str) -> bool:
    with suppress(httpx.TransportError):
        return httpx.get(url, params={"query": "ASK {}"}).is_success
    return False
