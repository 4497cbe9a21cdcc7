"""runs, undo, remove, why and audit."""

import pytest
from support.letters import Letters, letter, many, written

import gbsflow
from gbsflow.claims import state_folder


def test_undo_steps_back_to_the_empty_graph(letters, graph):
    first = letters.load(many(10, Written="1890"))
    earlier = graph.dump()
    second = letters.load(many(12, Written="1891", Pages=3))
    with pytest.raises(gbsflow.Refused, match=f"by run {second.run}. Undo that first"):
        gbsflow.undo(first.run)
    gbsflow.undo(second.run)
    assert graph.dump() == earlier
    assert gbsflow.undo(second.run).status == "unchanged"
    gbsflow.undo(first.run)
    assert not graph.dump()
    statuses = [(run.action, run.status) for run in gbsflow.runs("letters")]
    assert statuses[:4] == [("undo", "done"), ("undo", "unchanged"), ("undo", "done"), ("undo", "refused")]


def test_undone_input_loads_again(letters, graph):
    letters.load(many(3))
    loaded = graph.dump()
    gbsflow.undo("last")
    assert written(letters.load(many(3)))
    gbsflow.undo(gbsflow.remove(str(letters.mapping)).run)
    assert graph.dump() == loaded


def test_old_runs_are_pruned_but_stay_listed(letters, graph, home, monkeypatch):
    monkeypatch.setattr(state_folder, "KEPT_CHANGES", 1)
    runs = [letters.load([letter("A", Pages=pages)]).run for pages in range(3)]
    assert [(home / "runs" / run / "claims").exists() for run in runs] == [False, True, True]
    assert len(gbsflow.runs()) == 3
    gbsflow.undo(runs[2])
    with pytest.raises(gbsflow.Refused, match="no longer in the state folder"):
        gbsflow.undo(runs[1])


def test_why_names_dataset_run_file_and_line(letters, graph):
    first = letters.load([letter("A", "Eve", Subject="Two\nlines"), letter("B", Written="1890")])
    second = Letters(letters.folder, "diaries").load([letter("C")])
    [ada] = gbsflow.why("Person", {"name": "Ada"})
    assert [(claim.dataset, claim.run, claim.where) for claim in ada.claims] == [
        ("diaries", second.run, "diaries.csv, line 2"),
        ("letters", first.run, "letters.csv, line 4"),
    ]
    graph.rows("CREATE (:Note {name: 'mine'})")
    arc, year, note = gbsflow.why("MATCH ()-[r:date]->(y), (n:Note) RETURN r, y, n")
    assert arc.claims[0].where == year.claims[0].where == "letters.csv, line 4"
    assert (note.claims, note.note) == ([], "gbsflow did not write it.")


def test_audit_finds_damage_and_repairs_on_request(letters, graph):
    letters.load(many(5, Subject="Rain", Written="1890"))
    clean = graph.dump()
    assert gbsflow.audit().ok
    graph.rows(
        """MATCH (a {shelfmark: 'MS 0'}), (b {shelfmark: 'MS 1'})-[r:hasAuthor]->(), (c {shelfmark: 'MS 2'})
        SET a.title = 7 DELETE r DETACH DELETE c REMOVE b:letters"""
    )
    damaged, found = graph.dump(), gbsflow.audit()
    assert {each.kind: each.count for each in found.differences} == {
        "nodes that are missing": 1,
        "nodes that differ from what is asserted": 2,
        "arcs that are missing": 3,
    }
    assert [each.kind for each in found.violations] == ["wrong datatype"]
    assert graph.dump() == damaged
    assert gbsflow.audit(repair=True).ok
    assert graph.dump() == clean


def test_audit_holds_a_users_additions_against_the_schema(letters, graph):
    letters.load([letter("A")])
    graph.rows("MATCH (l:Letter), (p:Person) CREATE (p)-[:hasAuthor]->(l), (:Letter {ink: 'blue'})")
    kinds = {each.kind for each in gbsflow.audit().violations}
    assert kinds == {"subject and object", "missing mandatory attribute", "not an allowed value"}
