"""What is exported, as the Parquet files show it."""

import json
from collections import Counter

import pyarrow.parquet as pq
import pytest
from support.exports import AWKWARD

import gbsflow
from gbsflow import export_graph
from gbsflow.errors import GbsflowError, UsageError


def tables(folder, **options):
    done = export_graph(folder, "parquet", **options)
    nodes, arcs = (
        [{k: v for k, v in row.items() if v is not None} for row in pq.read_table(folder / name).to_pylist()]
        for name in ("nodes.parquet", "arcs.parquet")
    )
    assert (done.nodes, done.arcs) == (len(nodes), len(arcs))
    assert {arc[end] for arc in arcs for end in ("subject", "object")} <= {node["id"] for node in nodes}
    return nodes, arcs, done.left_out


def ends(arcs):
    return Counter((arc["subject"], arc["relationship"], arc["object"]) for arc in arcs)


def live_arcs(graph, label):
    found = "s._id AS subject, type(r) AS relationship, o._id AS object"
    return ends(graph.rows(f"MATCH (s:{label})-[r]->(o:{label}) RETURN {found}"))


def test_parquet_holds_the_graph_in_typed_columns(letters, tmp_path):
    nodes, arcs, left_out = tables(tmp_path)
    assert (ends(arcs), left_out) == (live_arcs(letters, "_Node"), {})
    [caesar] = [node for node in nodes if node.get("name") == "Caesar"]
    assert caesar == {
        **letters.rows("MATCH (n {name: 'Caesar'}) RETURN n._id AS id")[0],
        "entity": "Person",
        "labels": ["Agent", "Person"],
        "domains": ["letters"],
        "name": "Caesar",
        "id_Person": 9007199254740993,
        "height": 1.7,
        "consul": True,
        "rank_Person": "senator",
        "note": AWKWARD,
    }
    assert [arc["text"] for arc in arcs if arc.get("qualifier") == "circa"] == ["ca. 43 BC"]


def test_a_domain_is_its_nodes_and_the_arcs_between_them(demo, tmp_path):
    nodes, arcs, _ = tables(tmp_path, domains="library")
    assert len(nodes) == len(demo.rows("MATCH (n:library) RETURN 1"))
    assert ends(arcs) == live_arcs(demo, "library")


def test_the_datasets_add_up_to_the_graph_although_nodes_are_merged(demo, tmp_path):
    everything = [dataset.name for dataset in gbsflow.datasets()]
    assert ends(tables(tmp_path, datasets=everything)[1]) == live_arcs(demo, "_Node")
    nodes, arcs, _ = tables(tmp_path, datasets="latin-links")
    assert {arc["relationship"] for arc in arcs} == {"sameAs", "spells"}
    assert {node["entity"] for node in nodes} >= {"Spelling", "Person", "LexiconConcept"}


def test_a_dataset_leaves_out_the_arcs_of_others(letters, tmp_path):
    nodes, arcs, _ = tables(tmp_path, datasets="people")
    assert sum(node["entity"] == "Person" for node in nodes) == 4
    assert {arc["relationship"] for arc in arcs} == {
        "died",
        "home",
        "belongsTo",
        "follows",
        "startTime",
        "endTime",
    }


def test_what_a_user_added_is_exported_if_it_fits_and_else_counted(letters, tmp_path):
    letters.rows(
        """MATCH (c {name: 'Cicero'}) SET c.colour = 'red', c.rank = 'king', c.note = 'mine'
        CREATE (t:Person {name: 'Terentia', id: 'seven'})-[:knows]->(c),
            (c)-[:owns]->(:Villa), (t)-[:liesIn]->(c)"""
    )
    nodes, arcs, left_out = tables(tmp_path)
    named = {node.get("name"): node for node in nodes}
    assert named["Cicero"]["note"] == "mine"
    assert (named["Terentia"]["id"], "knows", named["Cicero"]["id"]) in ends(arcs)
    assert left_out == dict.fromkeys(
        ["nodes labelled Villa", "owns arcs", "liesIn arcs"]
        + [f"values of Person.{name}" for name in ("colour", "rank", "id")],
        1,
    )


def test_refusals_leave_the_old_file(letters, tmp_path):
    (old := tmp_path / "old.ttl").write_text("old")
    for arguments, options, message in [
        ([old, "turtel"], {}, 'Did you mean "turtle"'),
        ([tmp_path / "graph"], {}, "Give --format"),
        ([old], {"domains": "leters"}, 'Did you mean "letters"'),
        ([old], {"datasets": "library"}, "Choose from people, post"),
        ([old], {"domains": "letters", "datasets": "post"}, "not both"),
        ([old], {"alignments": "ontolx"}, 'Did you mean "ontolex"'),
        ([old, "graphbrain"], {"base": "urn:x:"}, "for RDF"),
        ([old, "parquet"], {}, "not a folder"),
        ([tmp_path, "turtle"], {}, "is a folder"),
    ]:
        with pytest.raises(UsageError, match=message):
            export_graph(*arguments, **options)

    head = json.loads(letters.rows("MATCH (g:_Graph) RETURN g._head AS head")[0]["head"])
    head["pending"] = {"run": "killed", "state": head["applied"]}
    letters.rows("MATCH (g:_Graph) SET g._head = $head", head=json.dumps(head))
    with pytest.raises(GbsflowError, match="cut short"):
        export_graph(old)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_an_empty_graph_starts_no_server(home, tmp_path):
    with pytest.raises(GbsflowError, match="nothing to export"):
        export_graph(tmp_path / "graph.ttl")
    assert not (home / "neo4j").exists()
