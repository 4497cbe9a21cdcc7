"""Datasets that are valid alone must also be valid together."""

import pytest
from support.letters import SCHEMA, Letters, letter

import gbsflow
from gbsflow.database.write import planning

AGENTS = "nodes:\n  agent: {entity: %s, attributes: {name: Author%s}}\n"
SOCIETY, PERSON = AGENTS % ("Society", ""), AGENTS % ("Person", ", town: Town")
FINDS_AUTHOR = """\
nodes:
  letter: {entity: Letter, attributes: {shelfmark: Shelfmark}}
arcs:
  - {subject: letter, relationship: hasAuthor, object: {entity: Person, find: {name: Author}}}
"""


def test_an_entity_that_overrules_another_may_not_invalidate_its_values_and_arcs(letters, graph):
    letters.load([letter("A", Town="York")])
    before, backups = graph.dump(), graph.rows("MATCH (c:_Claims) RETURN c._run")
    clubs = Letters(letters.folder, "clubs", rules=SOCIETY)
    for run in (clubs.check, clubs.load):
        with pytest.raises(gbsflow.Refused) as refusal:
            run([letter("-")])
        assert [finding.kind for finding in refusal.value.summary.violations] == [
            "subject and object",
            "unknown attribute",
        ]
        assert '(clubs.csv, line 2; letters.csv, line 2): Society has no attribute "town"' in str(
            refusal.value
        )
    assert (graph.dump(), graph.rows("MATCH (c:_Claims) RETURN c._run")) == (before, backups)


def test_a_conflict_of_entities_that_invalidates_nothing_is_only_reported(letters, graph):
    letters.load([letter("A")])
    summary = Letters(letters.folder, "societies", rules=SOCIETY).load([letter("-")])
    assert [finding.kind for finding in summary.conflicts] == ["entities that datasets disagree on"]
    assert gbsflow.audit().ok


def test_a_piece_may_not_invalidate_an_earlier_piece(letters, graph):
    letters.load([letter("A", Town="York")])
    letters.rules = SOCIETY
    with pytest.raises(gbsflow.Refused, match="hasAuthor does not go from Letter to Society"):
        letters.load([letter("-")], mode="pieces")


def test_a_dataset_may_not_change_a_node_under_another_datasets_arc(letters, graph):
    people = Letters(letters.folder, "people", rules=PERSON)
    people.load([letter("-")])
    Letters(letters.folder, "notes", "requires: people", FINDS_AUTHOR).load([letter("N")])
    people.rules = SOCIETY
    with pytest.raises(gbsflow.Refused, match=r'-hasAuthor-> Society "Ada" \(notes.csv, line 2\)'):
        people.load([letter("-")])


def test_a_mandatory_reference_is_guarded_against_a_run_but_not_against_a_removal(letters, graph):
    people = Letters(letters.folder, "people", rules=PERSON)
    people.load([letter("-"), letter("-", "Eve")])
    owner = '<attribute name="owner" datatype="entity" target="Person" mandatory="true"/>'
    strict = letters.folder / "strict.gbs"
    strict.write_text(SCHEMA.replace('<attribute name="title"', f'{owner}<attribute name="title"'))
    rules = """nodes:
  letter:
    entity: Letter
    key: [shelfmark]
    attributes: {shelfmark: Shelfmark, owner: {entity: Person, find: {name: Author}}}"""
    Letters(letters.folder, "notes", "requires: people", rules).load([letter("N")], schema=strict)
    with pytest.raises(gbsflow.Refused, match='Letter must have "owner"'):
        people.load([letter("-", "Eve")], allow_deletions=True)
    assert gbsflow.remove("people").status == "done"


def test_a_violation_that_the_graph_already_has_blocks_no_run(letters, graph, monkeypatch):
    letters.load([letter("A", Town="York")])
    clubs = Letters(letters.folder, "clubs", rules=SOCIETY)
    with monkeypatch.context() as as_an_earlier_release:
        as_an_earlier_release.setattr(planning, "find_added_violations", lambda *_: [])
        clubs.load([letter("-")])
    assert letters.load([letter("A", Town="Bath"), letter("B", "Eve")]).status == "done"
    with pytest.raises(gbsflow.Refused, match=r"subject and object \(1\)"):
        letters.load([letter("A", Town="Bath"), letter("B", "Eve"), letter("C")])
    gbsflow.undo(gbsflow.remove("clubs").run)
    assert not gbsflow.audit().ok
