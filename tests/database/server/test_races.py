"""The private server beside other programs and other runs."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from support.letters import Letters, many
from support.neo4j import LiveGraph
from support.projects import connect, private_server

import gbsflow
from gbsflow.database.server import configuration
from gbsflow.database.write import offline
from gbsflow.services.default_project import default_project

pytestmark = pytest.mark.neo4j


def test_a_start_survives_each_port_being_taken_and_checks_the_password(home, monkeypatch):
    choose, to_take, taken = configuration.choose_ports, ["bolt", "http"], []
    with ExitStack() as listeners:

        def choose_and_lose(last):
            ports = choose(last)
            if to_take:
                taken.append(getattr(ports, to_take.pop()))
                listeners.enter_context(socket.create_server(("127.0.0.1", taken[-1])))
            return ports

        monkeypatch.setattr(configuration, "choose_ports", choose_and_lose)
        server = private_server(home)
        with LiveGraph(address := server.start()) as graph:
            assert graph.rows("RETURN 1 AS one") == [{"one": 1}]
    assert len(taken) == 2 and not any(f":{port}" in address.uri + address.browser for port in taken)
    server.password_file.write_text("another")
    with pytest.raises(gbsflow.GbsflowError, match="refuses its password"):
        server.start(check_login=True)


def test_two_imports_into_an_empty_database_both_arrive(letters, home, monkeypatch):
    diaries = Letters(letters.folder, "diaries")
    mappings = [letters.write(many(5)), diaries.write(many(9))]
    server = private_server(home)
    with connect(), connect():
        assert server.stop_if_unused(lambda: True) is None
    stop_if_empty, serials = offline._stop_if_empty, []
    together = threading.Barrier(
        2, lambda: serials.append(stop_if_empty(default_project().context, "test")), 120
    )

    def find_it_empty_together(*_):
        together.wait()
        return serials[0]

    monkeypatch.setattr(offline, "LARGE", 0)
    monkeypatch.setattr(offline, "_stop_if_empty", find_it_empty_together)
    with ThreadPoolExecutor(2) as pool:
        summaries = list(pool.map(gbsflow.ingest, mappings))
    assert sum("offline importer" in str(summary.notes) for summary in summaries) == 1
    assert {each.name for each in gbsflow.datasets() if each.run} == {"letters", "diaries"}
    assert gbsflow.audit().ok
    server.stop(grace_seconds=0)
    assert not server.import_store([], serial=serials[0])
