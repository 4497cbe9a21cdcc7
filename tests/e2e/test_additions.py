"""What a user adds in Cypher is theirs."""

from support.letters import letter

import gbsflow

ADDITIONS = """
    MATCH (a:Letter {shelfmark: 'A'})-[r:hasAuthor]->(), (b:Letter {shelfmark: 'B'})-[:date]->(year)
    SET a.remark = 'torn', a:Favourite, r.doubt = 0.5
    CREATE (own:Note {text: 'mine'})-[:about]->(b), (own)-[:about]->(year), (a)-[:answers {mine: true}]->(b),
           (:Letter {shelfmark: 'C', title: 'My own'})"""
THEIRS = """
    RETURN COUNT { (:Favourite {remark: 'torn'})-[:hasAuthor {doubt: 0.5}]->() } AS marked,
           COUNT { (:Note {text: 'mine'})-[:about]->() } AS notes,
           COUNT { ()-[:answers {mine: true}]->() } AS arcs, COUNT { (:Letter {title: 'My own'}) } AS nodes"""
ALL_THERE = [{"marked": 1, "notes": 2, "arcs": 1, "nodes": 1}]


def test_additions_survive_changes_removal_undo_and_repair(letters, graph):
    first = [letter("A", Subject="Rain", Role="scribe"), letter("B", Written="1890")]
    letters.load(first)
    graph.rows(ADDITIONS)
    before = graph.dump()
    steps = [
        lambda: letters.load([letter("A", Subject="Snow", Answers="B"), letter("B"), letter("C")]),
        lambda: letters.load([letter("D", "Eve")], allow_deletions=True),
        lambda: gbsflow.undo("last"),
        lambda: gbsflow.remove("letters"),
        lambda: gbsflow.audit(repair=True),
        lambda: letters.load(first),
    ]
    for step in steps:
        step()
        assert graph.rows(THEIRS) == ALL_THERE
    assert graph.dump() == before


def test_a_property_that_the_user_set_first_stays_theirs(letters, graph):
    letters.load([letter("A")])
    graph.rows("MATCH (l:Letter) SET l.title = 'Mine'")
    for subject in ("Rain", ""):
        letters.load([letter("A", Subject=subject)])
        assert graph.rows("MATCH (l:Letter) RETURN l.title AS title") == [{"title": "Mine"}]


def test_what_was_kept_goes_once_the_addition_does(letters, graph):
    letters.load([letter("A"), letter("B")])
    graph.rows("MATCH (l:Letter {shelfmark: 'B'}) SET l.remark = 'torn'")
    letters.load([letter("A")], allow_deletions=True)
    assert graph.rows("MATCH (n {remark: 'torn'}) RETURN n:Letter AS ours") == [{"ours": False}]
    graph.rows("MATCH (n) REMOVE n.remark")
    gbsflow.remove("letters")
    assert not graph.dump()
