import pytest
from support.letters import Letters

import gbsflow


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
