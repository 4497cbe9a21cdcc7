"""Nodes that two datasets assert."""

import pytest
from support.letters import Letters, letter

import gbsflow


def ada(graph):
    query = "MATCH (p {name: 'Ada'}) RETURN p.town AS town, [(p)-[:birthDate]->(y) | y.year] AS born"
    return graph.rows(query)


def test_a_node_lives_until_both_let_go(letters, graph):
    letters.load([letter("A", Town="York")])
    Letters(letters.folder, "diaries").load([letter("B", Born="1815")])
    assert ada(graph) == [{"town": "York", "born": [1815]}]
    gbsflow.remove("letters")
    assert ada(graph) == [{"town": None, "born": [1815]}]
    gbsflow.remove("diaries")
    assert not graph.dump()


def test_precedence_settles_a_conflict_in_either_order_and_it_is_reported(letters, graph, fresh):
    letters.extra = "precedence: 1"
    diaries = Letters(letters.folder, "diaries")
    letters.load([letter("A", Town="York", Born="1815")])
    summary = diaries.load([letter("B", Town="Bath", Born="1816")])
    assert ada(graph) == [{"town": "York", "born": [1815]}]
    assert 'town is "York" in letters, which wins, and "Bath" in diaries' in str(summary.conflicts[0])
    assert graph.dump() == fresh(diaries.mapping, letters.mapping)


def test_a_dataset_needs_and_goes_stale_on_what_it_builds_on(letters, graph):
    notes = Letters(letters.folder, "notes", "requires: letters")
    with pytest.raises(gbsflow.GbsflowError, match="notes builds on letters"):
        notes.load([letter("N")])
    letters.load([letter("A")])
    notes.load([letter("N")])
    assert "notes builds on letters and is now stale" in letters.load([letter("A"), letter("B")]).warnings[0]
    assert [each.stale_on for each in gbsflow.datasets() if each.status == "stale"] == [["letters"]]
    notes.load([letter("N")])
    assert "stale" not in {each.status for each in gbsflow.datasets()}
