"""Two graphs, each ingested only once: the demo, and one with every awkward shape."""

import shutil

import pytest
from support.exports import load_letters

import gbsflow

LOADERS = {"demo": lambda folder: gbsflow.demo(), "letters": load_letters}


@pytest.fixture(scope="session")
def snapshots():
    return {}


@pytest.fixture
def loaded(graph, home, snapshots, tmp_path_factory):
    """Loads a graph by its name. Copying it back is much quicker than a second ingest."""

    def load(name):
        if name not in snapshots:
            folder = tmp_path_factory.mktemp(name)
            LOADERS[name](folder)
            snapshots[name] = shutil.copytree(home, folder / "home"), _take(graph)
        else:
            shutil.copytree(snapshots[name][0], home, dirs_exist_ok=True)
            _restore(graph, *snapshots[name][1])
        return graph

    return load


@pytest.fixture
def demo(loaded):
    return loaded("demo")


@pytest.fixture
def letters(loaded):
    return loaded("letters")


def _take(graph):
    nodes = graph.rows("MATCH (n) RETURN labels(n) AS labels, properties(n) AS values")
    arcs = graph.rows(
        "MATCH (s)-[r]->(o) RETURN s._id AS s, type(r) AS type, properties(r) AS values, o._id AS o"
    )
    return nodes, arcs


def _restore(graph, nodes, arcs):
    graph.rows("UNWIND $rows AS row CREATE (n:$(row.labels)) SET n = row.values", rows=nodes)
    graph.rows(
        "UNWIND $rows AS row MATCH (s:_Node {_id: row.s}), (o:_Node {_id: row.o}) "
        "CREATE (s)-[r:$(row.type)]->(o) SET r = row.values",
        rows=arcs,
    )
