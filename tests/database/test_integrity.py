"""A run is called unchanged only if the graph still holds what was loaded."""

import pytest
from support.letters import letter

from gbsflow import pipeline
from gbsflow.database import integrity
from gbsflow.services.default_project import default_project

ROWS = [letter("A"), letter("B", "Eve")]
ENDS = "MATCH (a {shelfmark: 'A'})-[r:hasAuthor]->(), (eve {name: 'Eve'})"


@pytest.mark.parametrize("copied", ["", "SET n = properties(r)"], ids=["new arc", "copy"])
@pytest.mark.parametrize("rows", [ROWS, [*ROWS, letter("C")]], ids=["same source", "changed source"])
def test_a_users_arc_does_not_hide_a_deleted_one(letters, graph, copied, rows):
    letters.load(ROWS)
    graph.rows(f"{ENDS} CREATE (a)-[n:hasAuthor]->(eve) {copied} DELETE r")
    assert letters.load(rows).status == "done"
    authors = graph.rows("MATCH ({shelfmark: 'A'})-[:hasAuthor]->(p) RETURN p.name AS name ORDER BY name")
    assert authors == [{"name": "Ada"}, {"name": "Eve"}]
    assert letters.load(rows).status == "unchanged"


def test_arcs_are_scanned_only_after_someone_else_has_written(letters, graph, monkeypatch):
    letters.load(ROWS)
    scans, scan = [], integrity.scan_arcs
    monkeypatch.setattr(integrity, "scan_arcs", lambda graph: scans.append(1) or scan(graph))
    letters.load([*ROWS, letter("C", Written="1890")])
    assert (letters.load([*ROWS, letter("C", Written="1890")]).status, scans) == ("unchanged", [])
    graph.rows(f"{ENDS} CREATE (a)-[:hasAuthor]->(eve)")
    for _ in range(2):
        assert (letters.load([*ROWS, letter("C", Written="1890")]).status, scans) == ("unchanged", [1])


def staged(letters):
    """A run that has done all but its write."""
    run = pipeline.begin(default_project().context, pipeline.Request(dataset=str(letters.mapping)))
    for stage in pipeline.STAGES[:-1]:
        run = stage(run)
    return run


def title(graph):
    return graph.rows("MATCH (l:Letter) RETURN l.title AS title")[0]["title"]


def test_a_run_that_was_overtaken_leaves_a_true_fingerprint(letters, graph):
    letters.load([letter("A", Subject="Wind")])
    letters.write([letter("A", Subject="Rain")])
    slow = staged(letters)
    letters.load([letter("A", Subject="Snow")])
    pipeline.finish(pipeline.write(slow))
    assert title(graph) == "Snow"
    assert letters.load([letter("A", Subject="Rain")]).status == "done"
    assert title(graph) == "Rain"


def test_a_file_that_changes_between_its_digest_and_its_reading_is_read_again(letters, graph):
    letters.write([letter("A", Subject="Rain")])
    run = pipeline.fetch(pipeline.begin(default_project().context, pipeline.Request(dataset="letters.yaml")))
    letters.write([letter("A", Subject="Sleet")])
    for stage in pipeline.STAGES[1:]:
        run = stage(run)
    pipeline.finish(run)
    assert letters.load([letter("A", Subject="Rain")]).status == "done"
    assert title(graph) == "Rain"
