import csv
import json
import re
import shutil
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from support.sources import read_with

import gbsflow
from gbsflow.connectors.formats.graphbrain_batch import connector
from gbsflow.errors import Refused
from gbsflow.services.demo import SAMPLES

ROOT = Path(__file__).parents[3]
SCHEMA = """<domain name="towns" author="test" version="1">
  <entities>
    <entity name="Town"><attribute name="name" datatype="string" mandatory="true"/></entity>
    <entity name="Person">
      <attribute name="name" datatype="string" mandatory="true"/>
      <attribute name="number" datatype="integer"/>
      <attribute name="born" datatype="date"/>
      <attribute name="home" datatype="entity" target="Town"/>
    </entity>
  </entities>
  <relationships>
    <relationship name="visited" inverse="visitedBy">
      <reference subject="Person" object="Town"/>
    </relationship>
  </relationships>
</domain>"""


def node(identity, label, **properties):
    return {"jtype": "node", "identity": identity, "label": label, "properties": properties}


def arc(subject, name, object_):
    return {"jtype": "relationship", "subject": subject, "object": object_, "name": name}


BATCH = [
    arc(0, "home", 1),
    arc("2", "visitedBy", 0),
    node(0, "Person", name="NA", number=9007199254740993, born="1815-12-10"),
    node(1, "Town", name="Newport"),
    node(2, "Town", name="Newport"),
]


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("towns.gbs").write_text(SCHEMA)


def saved(objects):
    Path("batch.json").write_text("\n".join(map(json.dumps, objects)))
    return "batch.json"


def objects_in(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


def test_lines_an_array_and_renamed_names_give_one_graph(graph):
    gbsflow.ingest("graphbrain-batch", saved(BATCH), schema="towns.gbs")
    assert graph.rows(
        "MATCH (home)<-[:home]-(p:Person)-[:visited]->(town), (p)-[:born]->(d:Day) "
        "RETURN p.name AS name, p.number AS number, d.name AS day, home <> town AS two"
    ) == [{"name": "NA", "number": 9007199254740993, "day": "1815-12-10", "two": True}]

    text = json.dumps(BATCH, indent=1).replace("Town", "CITY").replace("home", "LIVES_IN")
    Path("array.json").write_text(text.replace('"born"', '"colour": "red", "dob"'))
    mapping = (ROOT / "mappings" / "graphbrain-batch.yaml").read_text("utf-8")
    Path("own.yaml").write_text(mapping + "rename: {CITY: Town, LIVES_IN: home, dob: born, colour: null}\n")
    again = gbsflow.ingest("own.yaml", "array.json", schema="towns.gbs")
    assert (again.rows.loaded, bool(again.nodes), bool(again.arcs)) == (5, False, False)


def test_the_sample_obeys_the_general_schema():
    rows = gbsflow.check("graphbrain-batch", str(SAMPLES / "graphbrain-batch"), schema="general").rows
    assert rows.read == rows.loaded == 7


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (node(3, "Persn", name="x"), 'Did you mean "Person"'),
        (node(3, "Town", nam="x"), 'no attribute "nam"'),
        (node(1, "Town", name="Bath"), "Bath"),
        (arc(0, "visited", 9), '"9"'),
        (arc(1, "visited", 2), "Town"),
    ],
)
def test_violations_name_their_line(extra, message):
    with pytest.raises(Refused, match=re.escape(message)) as refusal:
        gbsflow.check("graphbrain-batch", saved([*BATCH, extra]), schema="towns.gbs")
    assert "line 6" in str(refusal.value)


@pytest.mark.parametrize(
    ("malformed", "reason"),
    [
        ({"identity": 1}, 'needs "jtype"'),
        ({"jtype": "nod"}, 'Did you mean "node"'),
        ({"jtype": "node", "label": "Town"}, 'needs "identity"'),
        ({**arc(0, "visited", 1), "props": {"a": 1}}, 'go in "properties"'),
        (node(1, "Town", name=["a", "b"]), "an attribute has one value"),
    ],
)
def test_malformed_objects_are_rejected(malformed, reason):
    result = read_with(connector, Path(saved([BATCH[0], malformed])))
    assert len(result.rows) == len(result.rejected) == 1
    assert reason in result.rejected[0]


def schema_for(objects):
    """A schema with just the names and datatypes that a batch uses."""
    labels = {item["identity"]: item["label"] for item in objects if item["jtype"] == "node"}
    datatypes = {str: "string", int: "integer", float: "real"}
    parts = {"entity": defaultdict(set), "relationship": defaultdict(set)}
    for item in objects:
        if item["jtype"] == "node":
            inner = parts["entity"][item["label"]]
        else:
            inner = parts["relationship"][item["name"]]
            inner.add(f'<reference subject="{labels[item["subject"]]}" object="{labels[item["object"]]}"/>')
        for name, value in item["properties"].items():
            inner.add(f'<attribute name="{name}" datatype="{datatypes[type(value)]}"/>')
    entities, relationships = (
        "".join(f'<{tag} name="{name}">{"".join(sorted(inner))}</{tag}>' for name, inner in found.items())
        for tag, found in parts.items()
    )
    body = f"<entities>{entities}</entities><relationships>{relationships}</relationships>"
    return f'<domain name="llkg">{body}</domain>'


def test_the_published_latin_graph_loads_whole(graph, shared):
    path = shared / "graphbrain" / "latin-graph.jsonl"
    objects = objects_in(path)
    Path("llkg.gbs").write_text(schema_for(objects))
    rows = gbsflow.ingest("graphbrain-batch", str(path), schema="llkg.gbs").rows
    assert (rows.read, rows.loaded + rows.duplicate) == (16_082, 16_082)
    nodes = graph.rows("MATCH (n:llkg) RETURN n.specialization AS name, count(*) AS n")
    assert {row["name"]: row["n"] for row in nodes} == Counter(
        item["label"] for item in objects if "label" in item
    )
    arcs = graph.rows("MATCH (:llkg)-[r]->(:llkg) RETURN type(r) AS name, count(*) AS n")
    distinct = {json.dumps(item): item["name"] for item in objects if "name" in item}
    assert {row["name"]: row["n"] for row in arcs} == Counter(distinct.values())


def test_a_published_batch_gets_a_true_list_of_its_violations(shared):
    folder = Path(shutil.copytree(shared / "graphbrain", "copy", copy_function=shutil.copyfile))
    schema, batch = folder / "software_Pinto.gbs", folder / "kb_software_pinto.json"
    schema.write_bytes(re.sub(rb'"dat +e"', b'"date"', schema.read_bytes()))
    with pytest.raises(Refused) as refusal:
        gbsflow.check("graphbrain-batch", batch, schema=schema)
    with refusal.value.summary.rejects.open(encoding="utf-8-sig", newline="") as file:
        rejected = {int(row["_position"]) for row in csv.DictReader(file)}
    # The schema has software develop its stakeholders, and wants three attributes that these lack.
    assert rejected == {
        line
        for line, item in enumerate(objects_in(batch), 1)
        if item.get("name") == "developedBy" or item.get("label") == "Stakeholder"
    }
