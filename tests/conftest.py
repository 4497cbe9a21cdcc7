import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support.letters import Letters
from support.neo4j import LiveGraph
from support.projects import private_server

import gbsflow
from gbsflow.database.write import create

pytest_plugins = ["support.markers"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """A state folder for each test, and none of the servers that the developer's environment names."""
    for name in list(os.environ):
        if name.startswith(
            (
                "NEO4J_",
                "PREFECT_API_",
                "GBSFLOW_STATE",
                "GBSFLOW_DECISIONS",
                "GBSFLOW_CONTACT",
                "GBSFLOW_CORRECTIONS",
            )
        ):
            monkeypatch.delenv(name)
    # Empty, it also overrules the developer's Prefect profile.
    monkeypatch.setenv("PREFECT_API_URL", "")
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("GBSFLOW_HOME", str(folder))
    yield folder
    if (folder / "neo4j").exists():
        private_server(folder).stop()


@pytest.fixture(scope="session")
def neo4j_home(tmp_path_factory, worker_id):
    """GBSFLOW_TEST_HOME names a home whose running server is used, and emptied, instead of a new one."""
    named = worker_id == "master" and os.environ.get("GBSFLOW_TEST_HOME")
    return Path(named or tmp_path_factory.mktemp("neo4j"))


@pytest.fixture(scope="session")
def neo4j(neo4j_home):
    """One server for all the tests of a process."""
    server = private_server(neo4j_home)
    was_running = server.running
    try:
        with LiveGraph(server.start()) as graph:
            yield graph
    finally:
        if not was_running:
            server.stop()


@pytest.fixture
def graph(neo4j, home, monkeypatch):
    """An empty graph, which gbsflow writes to."""
    for name, value in neo4j.environment.items():
        monkeypatch.setenv(name, value)
    neo4j.empty()
    return neo4j


@pytest.fixture(params=[create.FEW, 0], ids=["rare kinds", "common kinds"])
def either_statement(request, monkeypatch):
    """Rare and common kinds of node are written by different statements."""
    monkeypatch.setattr(create, "FEW", request.param)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which is not part of the repository."""
    folder = Path(os.environ.get("GBSFLOW_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("set GBSFLOW_TEST_DATA to the folder of real data")
    return folder


@pytest.fixture(scope="session")
def browser():
    """The path of Chromium or Chrome."""
    return (
        shutil.which("chromium") or shutil.which("google-chrome") or pytest.skip("needs Chromium or Chrome")
    )


@pytest.fixture
def cli():
    """Runs the command in a process of its own."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "gbsflow", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture
def waits(monkeypatch):
    """The seconds of each wait for a server, which is recorded instead of being made."""
    recorded = []
    monkeypatch.setattr("gbsflow.fetch.retries.sleep", recorded.append)
    return recorded


@pytest.fixture
def letters(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Letters(tmp_path)


@pytest.fixture
def fresh(graph, tmp_path_factory, monkeypatch):
    """Empties the graph, loads mappings into it from a new state folder, and gives its dump."""

    def load(*mappings):
        graph.empty()
        monkeypatch.setenv("GBSFLOW_HOME", str(tmp_path_factory.mktemp("fresh")))
        for mapping in mappings:
            gbsflow.ingest(mapping)
        return graph.dump()

    return load
