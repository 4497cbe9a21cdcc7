"""What a user adds in Cypher is theirs."""

import pytest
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


def titles(graph):
    return [row["title"] for row in graph.rows("MATCH (l {shelfmark: 'A'}) RETURN l.title AS title")]


@pytest.mark.parametrize("leave", [lambda: gbsflow.undo("last"), lambda: gbsflow.remove("letters")])
def test_a_value_that_a_source_repeats_is_still_the_users(letters, graph, leave):
    letters.load([letter("A")])
    graph.rows("MATCH (l:Letter)-[r:hasAuthor]->() SET l.title = 'Mine', r.role = 'scribe'")
    letters.load([letter("A", Subject="Mine", Role="scribe")])
    assert gbsflow.audit().ok
    leave()
    assert titles(graph) == ["Mine"]
    assert graph.rows("MATCH ()-[r:hasAuthor]->() RETURN r.role AS role") == [{"role": "scribe"}]


def test_a_label_that_a_source_repeats_is_still_the_users(letters, graph):
    letters.load([letter("A"), letter("B", "Eve")])
    graph.rows("MATCH (p {name: 'Ada'}) SET p:Poet")
    before = graph.dump()
    letters.rules = letters.rules.replace("entity: Person", "entity: Poet")
    letters.load([letter("A"), letter("B", "Eve")])
    gbsflow.undo("last")
    assert graph.dump() == before


def test_a_repeated_value_is_still_the_users_after_an_interrupted_write(letters, graph, monkeypatch):
    letters.load([letter("A"), letter("B")])
    graph.rows("MATCH (l {shelfmark: 'A'}) SET l.title = 'Mine'")
    before = graph.dump()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("gbsflow.database.write.apply.create_nodes", interrupt)
        letters.load([letter("A", Subject="Mine"), letter("B", Subject="Mine")])
    gbsflow.undo("last")
    assert graph.dump() == before


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("copy", ["(p)-[n:myCopy]->(a)", "(b)-[n:hasAuthor]->(p)", "(a)-[n:hasAuthor]->(p)"])
def test_an_arc_that_was_copied_with_its_properties_is_the_users(letters, graph, copy):
    rows = [letter("A"), letter("B", "Eve")]
    letters.load(rows)
    graph.rows(
        "MATCH (a {shelfmark: 'A'})-[r:hasAuthor]->(p), (b {shelfmark: 'B'}) "
        f"CREATE {copy} SET n = properties(r)"
    )
    copied = graph.dump()
    assert not gbsflow.audit().differences
    gbsflow.audit(repair=True)
    letters.load([*rows, letter("B", "Ada")])
    gbsflow.undo("last")
    assert graph.dump() == copied
    assert letters.load(rows).warnings == []
    gbsflow.remove("letters")
    assert graph.rows("MATCH ()-[r]->() RETURN count(r) AS arcs") == [{"arcs": 1}]


def test_a_kept_node_can_be_recognised_and_takes_the_sources_values_when_it_returns(letters, graph):
    letters.load([letter("A", Subject="Rain", Pages=3), letter("B")])
    graph.rows("MATCH (l {shelfmark: 'A'}) CREATE (:Note)-[:about]->(l)")
    letters.load([letter("B")], allow_deletions=True)
    [row] = gbsflow.query("MATCH (:Note)-->(l) RETURN l")
    assert row["l"] == {"specialization": "Letter", "shelfmark": "A", "title": "Rain", "pages": 3}
    assert gbsflow.audit().ok
    letters.load([letter("A", Subject="Snow"), letter("B")])
    [row] = gbsflow.query("MATCH (:Note)-->(l:Letter) RETURN l")
    assert row["l"] == {"specialization": "Letter", "shelfmark": "A", "title": "Snow"}


def test_a_run_that_overwrites_an_edit_says_so_and_saves_it(letters, graph, home):
    letters.load([letter("A", Subject="Rain", Pages=1)])
    graph.rows("MATCH (l:Letter) SET l.title = '=Drizzle'")
    summary = letters.load([letter("A", Subject="Snow", Pages=2)])
    assert titles(graph) == ["Snow"]
    [warning] = summary.warnings
    assert "overwrote 1 value" in warning
    assert 'title was "=Drizzle", and is now "Snow"' in warning
    saved = (home / "runs" / summary.run / "overwritten.csv").read_text("utf-8-sig")
    assert saved.splitlines()[1].endswith(",title,'=Drizzle,Snow")


@pytest.mark.parametrize("rows", [[letter("A"), letter("B")], [letter("B")]], ids=["value", "row"])
def test_an_edit_outlasts_the_value_that_the_source_withdraws(letters, graph, rows):
    letters.load([letter("A", Subject="Rain"), letter("B")])
    graph.rows("MATCH (l {shelfmark: 'A'}) SET l.title = 'Drizzle'")
    letters.load(rows, allow_deletions=True)
    assert titles(graph) == ["Drizzle"]
