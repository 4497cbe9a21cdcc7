import json
import shlex

import pytest
from support.exports import LETTERS, PEOPLE, ingest

import gbsflow
from gbsflow import export_graph
from gbsflow.mapping.dataset import built_in


def start_anew(graph, tmp_path, monkeypatch):
    graph.empty()
    monkeypatch.setenv("GBSFLOW_HOME", str(tmp_path / "new home"))


def reload(graph, tmp_path, monkeypatch):
    done = export_graph(tmp_path / "batch.jsonl")
    start_anew(graph, tmp_path, monkeypatch)
    rows = gbsflow.ingest("graphbrain-batch", done.path, schema=done.schema_file).rows
    assert rows.read == rows.loaded
    return done


def test_every_shape_comes_back(letters, tmp_path, monkeypatch):
    before = letters.dump()
    assert reload(letters, tmp_path, monkeypatch).left_out == {}
    assert letters.dump() == before
    kinds = [json.loads(line)["jtype"] for line in (tmp_path / "batch.jsonl").read_bytes().splitlines()]
    assert kinds == sorted(kinds)


def test_the_demo_comes_back_with_its_domains_and_exports_as_before(demo, tmp_path, monkeypatch):
    before, library = demo.dump(), export_graph(tmp_path / "library.nt", domains="library")
    assert reload(demo, tmp_path, monkeypatch).left_out == {}
    assert demo.dump() == before
    again = export_graph(tmp_path / "library.nt", domains="library")
    assert (again.nodes, again.arcs) == (library.nodes, library.arcs)
    reload(demo, tmp_path / "second", monkeypatch)
    assert demo.dump() == before


def test_domains_follow_the_batch_and_outlast_a_piece(graph, tmp_path, either_statement):
    def load(*domains, **settings):
        node = {"jtype": "node", "label": "Person", "properties": {"name": "Ada"}, "gbsflow": True}
        lines = [node | {"identity": n, "domains": {n: names}} for n, names in domains]
        (path := tmp_path / "batch.json").write_text(json.dumps(lines))
        gbsflow.ingest("graphbrain-batch", path, schema="general", **settings)
        rows = graph.rows("MATCH (n:Person) RETURN n._id AS id, labels(n) AS labels")
        return {row["id"]: set(row["labels"]) - {"Agent", "Person", "_Node"} for row in rows}

    assert load((1, ["a`\\u0060", "c"]), (2, [])) == {1: {"a`\\u0060", "c"}, 2: {"general"}}
    assert load((1, ["c"]), (2, ["d"])) == {1: {"c"}, 2: {"d"}}
    assert load((3, ["e"]), mode="pieces") == {1: {"c"}, 2: {"d"}, 3: {"e"}}
    for name in ("Document", "Year", "_Graph", "a\x1fb"):
        with pytest.raises(gbsflow.Refused, match="cannot name a domain"):
            load((1, [name]))
    with pytest.raises(gbsflow.Refused, match="a list of names for each id"):
        load((1, "c"))


def test_dates_that_only_their_mappings_settle_come_back(graph, tmp_path, monkeypatch):
    ingest(tmp_path, "people", PEOPLE.replace("29 February ", "03/04/"), "date_order: dmy")
    ingest(tmp_path, "post", LETTERS.replace("31/01", "ca. 05/01"), "date_order: mdy")
    before = graph.dump()
    reload(graph, tmp_path, monkeypatch)
    assert graph.dump() == before


def test_the_command_says_how_to_load_it(letters, cli, tmp_path):
    (tmp_path / "my letters.gbs").write_text("mine")
    done = cli("export", "--format", "graphbrain", "-o", "my letters.jsonl", cwd=tmp_path)
    assert (tmp_path / "my letters.gbs").read_text() == "mine"
    arguments = shlex.split(done.stdout.partition("To load it: gbsflow ingest")[2])
    again = json.loads(cli("check", *arguments, "--json", cwd=tmp_path).stdout)
    assert again["rows"]["loaded"] > 0
    assert again["nodes"] == again["arcs"] == {"created": 0, "updated": 0, "deleted": 0}


def test_parts_that_are_loaded_apart_share_their_nodes_again(letters, tmp_path, monkeypatch):
    before, mapping = letters.dump(), built_in()["graphbrain-batch"].read_text("utf-8")
    batches = {name: export_graph(tmp_path / f"{name}.jsonl", datasets=name) for name in ("people", "post")}
    start_anew(letters, tmp_path, monkeypatch)
    for name, done in batches.items():
        (tmp_path / "own.yaml").write_text(
            mapping.replace("name: graphbrain-batch", f"name: {name}"), "utf-8"
        )
        gbsflow.ingest(tmp_path / "own.yaml", done.path, schema=done.schema_file)
    assert letters.dump() == before


def test_audit_asks_mandatory_arcs_of_a_batchs_own_domains(graph, tmp_path):
    (schema := tmp_path / "diary.gbs").write_text(
        '<domain name="diary" author="gbsflow" version="1"><entities><entity name="Entry">'
        '<attribute name="written" datatype="date" mandatory="true"/></entity></entities></domain>'
    )
    node = {"jtype": "node", "label": "Entry", "properties": {"written": "1890"}, "gbsflow": True}
    (path := tmp_path / "batch.json").write_text(json.dumps([node | {"identity": 1, "domains": {1: ["c"]}}]))
    gbsflow.ingest("graphbrain-batch", path, schema=schema)
    assert gbsflow.audit().ok
    gbsflow.query("MATCH (:c)-[r:written]->() DELETE r", write=True)
    assert [each.examples for each in gbsflow.audit().violations] == [['Entry must have "written". (1)']]
