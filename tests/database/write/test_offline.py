"""Neo4j's offline importer, as the first writer of a private database."""

import csv
import random
import shlex
import time
from contextlib import contextmanager

import pytest
from support.crashes import launch
from support.letters import RULES, SCHEMA, letter, many, written
from support.neo4j import LiveGraph
from support.projects import private_server

import gbsflow
from gbsflow.database.write import create, offline

IMPORTED = "nodes and arcs written by the offline importer"
TYPED = RULES.replace("pages: Pages", "pages: Pages, weight: Weight, sealed: Sealed")
ROWS = [
    *many(3, Written="1890-03-02", Born="44 BC"),
    letter("007", Subject='Two\nlines, "quoted"; \\ and \\"', Pages=-(2**63), Weight="2", Sealed="yes"),
    letter("NA", "Ἡρόδοτος 𐤀", Subject="null", Pages=2**63 - 1, Weight="1e-7", Sealed="no", Role="a,b"),
    letter("x" * 20_000, Subject='""', Answers="NA"),
    letter("longer than the importer's usual buffer", Subject='"' * 400_000),
]


@pytest.fixture
def over_bolt(letters, graph):
    letters.rules = TYPED
    letters.load(ROWS)
    return graph.dump()


@contextmanager
def importing(home, monkeypatch):
    """From here on, loads go to a new private server, and the first through the importer."""
    monkeypatch.delenv("NEO4J_URI")
    monkeypatch.setenv("GBSFLOW_HOME", str(home))
    monkeypatch.setattr(offline, "LARGE", 0)
    server = private_server(home)
    try:
        yield server
    finally:
        server.stop()


def test_the_importer_gives_bolts_graph_even_after_kill_9(letters, over_bolt, tmp_path, monkeypatch):
    with importing(tmp_path / "private", monkeypatch) as server:
        killed = launch("ingest", letters.mapping, large=0)
        while killed.is_alive() and not (server.folder / "import.partial" / "data").exists():
            time.sleep(0.01)
        killed.kill()
        killed.join()
        assert not server.has_store
        assert IMPORTED in letters.load(ROWS).notes
        with LiveGraph(server.start()) as private:
            assert private.dump() == over_bolt
            assert letters.load(ROWS).status == "unchanged"
            private.rows("CREATE (:Note)")
            gbsflow.undo("last")
            assert sum(private.dump().values()) == 1
            assert IMPORTED not in letters.load(ROWS).notes
            assert sum((private.dump() - over_bolt).values()) == 1


def test_texts_survive_wherever_the_importer_cuts_its_files(letters, graph, tmp_path, monkeypatch):
    chance = random.Random(0)

    def text():
        ends = chance.choice([["\n"], ["\r"], ["\r\n", '"\n"']]) if chance.random() < 0.7 else []
        return "<" + "".join(chance.choices([*ends, *',"\\é𐤀 ', "word", '""'], k=150)) + ">"

    rows = [letter(f"MS {number}", Subject=text(), Role=text()) for number in range(4000)]
    letters.load(rows)
    with importing(tmp_path / "private", monkeypatch) as server:
        assert IMPORTED in letters.load(rows).notes
        with LiveGraph(server.start()) as private:
            assert private.dump() == graph.dump()


def test_the_statements_for_common_kinds_give_the_same_graph(letters, over_bolt, fresh, monkeypatch):
    monkeypatch.setattr(create, "FEW", 0)
    assert fresh(letters.mapping) == over_bolt


def test_a_graph_that_was_imported_by_hand_is_taken_over(letters, graph, over_bolt):
    graph.rows("MATCH (n:_Graph|_Claims) DELETE n")
    graph.rows("DROP CONSTRAINT gbsflow_node")
    assert written(letters.load(ROWS)) == 0
    assert graph.rows("SHOW CONSTRAINTS YIELD name WHERE name = 'gbsflow_node'")
    assert graph.dump() == over_bolt


def test_import_files_come_with_their_command(letters, tmp_path):
    letters.check([letter("A", Pages=2)], import_files=tmp_path / "my files")
    command = shlex.split((tmp_path / "my files" / "import.sh").read_text().splitlines()[1])
    assert command[:4] == ["neo4j-admin", "database", "import", "full"]
    [nodes] = [word.split("=")[2] for word in command if word.startswith("--nodes=Letter:")]
    header, row = (tmp_path / nodes).read_text().splitlines()
    assert header == ":ID,_id:long,specialization,pages:long,shelfmark:string"
    assert row.endswith(",Letter,2,A")


def test_arcs_share_a_file_unless_their_columns_clash(letters, tmp_path):
    letters.rules = RULES.replace("id: Answers}}", "id: Answers}, attributes: {role: Pages}}")
    letters.write([letter("A", Role="scribe", Written=1890), letter("B", Answers="A", Pages=2)])
    counted = '<attribute name="role" datatype="integer"/><reference subject="Letter" object="Letter"/>'
    schema = SCHEMA.replace('<reference subject="Letter" object="Letter"/>', counted)
    (tmp_path / "letters.gbs").write_text(schema)
    gbsflow.check(letters.mapping, import_files=tmp_path / "files")
    files = [list(csv.DictReader(path.read_text().splitlines())) for path in tmp_path.glob("files/arcs*")]
    assert {list(rows[0])[-1]: {row[":TYPE"] for row in rows} for rows in files} == {
        "text:string": {"answers", "belongsTo", "date"},
        "role:string": {"hasAuthor"},
    }
