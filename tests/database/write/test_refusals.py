"""Neo4j refuses a write for good. No such refusal needs Cypher to get out of."""

import pytest
from support.letters import Letters, letter, many
from support.neo4j import LiveGraph
from support.projects import private_server

import gbsflow
from gbsflow.database.write import batches, transition

UNIQUE_TITLE = "CREATE CONSTRAINT mine FOR (l:Letter) REQUIRE l.title IS UNIQUE"
GOOD = [letter(f"MS {n}", Subject=f"Title {n}", Written=1880 + n) for n in range(8)]
CHANGED = [row | {"Pages": 2, "Role": "scribe"} for row in GOOD[1:]]
LONG = "".join(map(str, range(5000)))

REFUSALS = {
    "constraint on a new node": (UNIQUE_TITLE, letter("New", "Eve", Subject="Title 3"), "already exists"),
    "index on a new node": (
        "CREATE INDEX mine FOR (l:Letter) ON (l.title)",
        letter("New", "Eve", Subject=LONG),
        "too large to index",
    ),
    "index on an updated node": (
        "CREATE INDEX mine FOR (l:Letter) ON (l.title)",
        letter("MS 0", Subject=LONG),
        "too large to index",
    ),
    "index on an arc": (
        "CREATE INDEX mine FOR ()-[r:hasAuthor]-() ON (r.role)",
        letter("New", "Eve", Role=LONG),
        "too large to index",
    ),
}


@pytest.fixture(autouse=True)
def drop_the_users_rule(graph):
    yield
    graph.rows("DROP CONSTRAINT mine IF EXISTS")
    graph.rows("DROP INDEX mine IF EXISTS")


def add_rule(graph, cypher):
    graph.rows(cypher)
    graph.rows("CALL db.awaitIndexes()")


@pytest.mark.parametrize(("rule", "bad", "cause"), REFUSALS.values(), ids=REFUSALS)
def test_the_row_is_named_and_the_graph_is_as_it_was(letters, graph, rule, bad, cause):
    letters.load(GOOD)
    add_rule(graph, rule)
    before = graph.dump()
    with pytest.raises(gbsflow.Refused, match=rf"(?s)letters.csv, line 9\): .*{cause}") as refusal:
        letters.load([*CHANGED, bad], allow_deletions=True)
    assert "run the command again" not in str(refusal.value).lower()
    assert not refusal.value.summary.nodes
    assert graph.dump() == before
    assert gbsflow.undo("last").status == "unchanged"
    assert letters.load(GOOD).status == "unchanged"


@pytest.mark.parametrize("way_out", ["corrected source", "other dataset", "undo", "remove", "repair"])
def test_a_refused_change_that_is_still_pending_is_replaced(letters, graph, fresh, monkeypatch, way_out):
    letters.load(GOOD)
    add_rule(graph, UNIQUE_TITLE)
    with monkeypatch.context() as patch, pytest.raises(gbsflow.Refused):
        # As if the run were killed just after the refusal.
        patch.setattr(transition.Writer, "_go_back", lambda self: "")
        patch.setattr(batches, "MAX_ROWS", 1)
        letters.load([*CHANGED, letter("Next", "Bea", Subject="Fine"), letter("New", Subject="Title 3")])
    others, rows = [], GOOD
    if way_out == "corrected source":
        rows = [*CHANGED, letter("New", Subject="Another title")]
        assert "cannot be finished" in letters.load(rows).warnings[0]
    elif way_out == "other dataset":
        others = [Letters(letters.folder, "diaries").write([letter("D", "Eve")])]
        gbsflow.ingest(*others)
    elif way_out == "undo":
        gbsflow.undo("last")
    elif way_out == "remove":
        gbsflow.remove("letters")
        rows = None
    else:
        gbsflow.audit(repair=True)
    assert gbsflow.audit().ok
    assert graph.dump() == fresh(*others, *([letters.write(rows)] if rows else []))


def test_a_change_that_cannot_be_taken_back_is_replaced_too(letters, graph, fresh, monkeypatch):
    letters.load(GOOD)
    add_rule(graph, UNIQUE_TITLE)
    go_back = transition.Writer._go_back

    def after_the_user_takes_the_deleted_title(writer):
        graph.rows("CREATE (:Letter {title: 'Title 0', mine: true})")
        return go_back(writer)

    with monkeypatch.context() as patch, pytest.raises(gbsflow.Refused, match="holds a part of this change"):
        patch.setattr(transition.Writer, "_go_back", after_the_user_takes_the_deleted_title)
        letters.load([*CHANGED, letter("New", Subject="Title 3")])
    letters.load(GOOD[1:])
    graph.rows("MATCH (l {mine: true}) DELETE l")
    assert graph.dump() == fresh(letters.mapping)


def test_a_key_can_change_under_a_users_constraint(letters, graph):
    letters.load(GOOD)
    add_rule(graph, UNIQUE_TITLE)
    assert letters.load([GOOD[0] | {"Shelfmark": "Renamed"}, *GOOD[1:]]).nodes.created == 1


def test_transactions_shrink_when_the_commit_runs_out_of_memory(letters, home, monkeypatch, caplog):
    for name in ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD"):
        monkeypatch.delenv(name)
    (home / "neo4j" / "conf").mkdir(parents=True)
    (home / "neo4j" / "conf" / "local.conf").write_text("dbms.memory.transaction.total.max=16m\n")
    caplog.set_level("INFO", "gbsflow")
    letters.load(many(25_000, Subject="On the tides and the weather"))
    assert "short of memory" in caplog.text
    with LiveGraph(private_server(home).start()) as small:
        assert small.rows("MATCH (:Letter)-[r]->() RETURN count(r) AS arcs") == [{"arcs": 25_000}]
