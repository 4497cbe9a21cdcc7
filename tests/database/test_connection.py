"""Routing, certificates, and the advice that follows a failure."""

import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import suppress

import pytest
from support.letters import many
from support.projects import connect

import gbsflow
from gbsflow.database import lock


def test_a_load_an_undo_and_an_audit_work_through_routing(letters, graph, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", graph.address.uri.replace("bolt://", "neo4j://"))
    letters.load(many(11))
    expected = graph.dump()
    letters.load(many(12))
    gbsflow.undo("last")
    assert graph.dump() == expected and gbsflow.audit().ok
    with connect() as connection:
        bookmarks = connection.bookmarks
        before = set(bookmarks.get_bookmarks())
        assert before
        connection.rows("CREATE (:Note)")
        assert set(bookmarks.get_bookmarks()) - before


def test_the_lock_holder_is_found_under_another_name_of_the_database(graph, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "NEO4J")
    with connect() as connection, lock.write_lock(connection, "first"):
        watch = lock._HolderWatch(connection)
        watch()
    assert watch.holder["data"] == {"gbsflow": "first"}


def test_a_client_error_does_not_advise_running_again(graph):
    with pytest.raises(gbsflow.GbsflowError, match="refused") as failure, connect() as connection:
        connection.rows("SHOW PRIVILEGES")
    assert "again" not in str(failure.value)


@pytest.fixture
def self_signed_port(tmp_path):
    """The port of a listener on loopback that offers a self-signed certificate."""
    openssl = shutil.which("openssl") or pytest.skip("needs openssl")
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem"
    subprocess.run([openssl, *request.split()], cwd=tmp_path, check=True, capture_output=True)
    context, done = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), threading.Event()
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")

    def shake_hands():
        while not done.is_set():
            with suppress(OSError), listener.accept()[0] as client, context.wrap_socket(client, True):
                pass

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(0.05)
        thread = threading.Thread(target=shake_hands)
        thread.start()
        yield listener.getsockname()[1]
        done.set()
        thread.join()


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+s"])
def test_an_untrusted_certificate_is_not_a_missing_server(self_signed_port, monkeypatch, scheme):
    monkeypatch.setenv("NEO4J_URI", f"{scheme}://127.0.0.1:{self_signed_port}")
    with pytest.raises(gbsflow.GbsflowError, match=r"certificate is not trusted \(self.signed"), connect():
        pass
