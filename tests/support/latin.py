"""A graph that is loaded once for all the tests of a module, which only read it."""

import pytest

import gbsflow


@pytest.fixture(scope="module")
def summaries(sources, neo4j, tmp_path_factory):
    """Loads the module's `sources`, which give each dataset's paths."""
    neo4j.empty()
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {**neo4j.environment, "GBSFLOW_HOME": tmp_path_factory.mktemp("home")}.items():
            patch.setenv(name, str(value))
        for name in ("NEO4J_DATABASE", "GBSFLOW_DECISIONS"):
            patch.delenv(name, raising=False)
        return {dataset: gbsflow.ingest(dataset, *paths) for dataset, paths in sources.items()}


@pytest.fixture
def loaded(summaries, neo4j, home, monkeypatch):
    for name, value in neo4j.environment.items():
        monkeypatch.setenv(name, value)
    return neo4j
