"""Rows that each name their relationship."""

import pytest
from support.letters import SCHEMA

import gbsflow

RELATIONSHIPS = """
    <relationship name="taught" inverse="learnedFrom">
      <reference subject="Person" object="Person"/>
    </relationship>
    <relationship name="praised" inverse="praisedBy">
      <reference subject="Person" object="Person"/>
    </relationship>
    <relationship name="met" inverse="met">
      <reference subject="Person" object="Person"/>
    </relationship>
    <relationship name="paid" inverse="paidBy">
      <reference subject="Person" object="Person"/>
      <attribute name="sum" datatype="integer" mandatory="true"/>
    </relationship>
  </relationships>"""

MAPPING = """
name: ties
schema: ties.gbs
source: {path: ties.csv}
rename: {"it's a pupil of": learnedFrom}
nodes:
  one: {entity: Person, attributes: {name: One}}
  other: {entity: Person, attributes: {name: Other}}
arcs:
  - {subject: one, relationship: {column: Tie}, object: other}
"""


@pytest.fixture
def ties(tmp_path):
    def write(*rows):
        (tmp_path / "ties.gbs").write_text(SCHEMA.replace("</relationships>", RELATIONSHIPS))
        (tmp_path / "ties.csv").write_text("\n".join(["One,Tie,Other", *rows]))
        (tmp_path / "ties.yaml").write_text(MAPPING)
        return tmp_path / "ties.yaml"

    return write


def test_each_row_keeps_its_own_type_and_direction(ties, graph):
    directed = ["A,taught,B", "A,praised,C", "A,learnedFrom,D", "A,praisedBy,E", "A,it's a pupil of,F"]
    symmetric = ["A,met,G", "G,met,A", "A,knows,H"]
    assert gbsflow.ingest(ties(*directed, *symmetric)).rows.duplicate == 1
    found = graph.rows("MATCH (s)-[r]->(o) RETURN s.name AS s, type(r) AS type, o.name AS o")
    arcs = [(arc["type"], arc["s"] + arc["o"]) for arc in found]
    assert sorted(
        (name, "".join(sorted(ends)) if name in ("met", "knows") else ends) for name, ends in arcs
    ) == [
        ("knows", "AH"),
        ("met", "AG"),
        ("praised", "AC"),
        ("praised", "EA"),
        ("taught", "AB"),
        ("taught", "DA"),
        ("taught", "FA"),
    ]


def test_a_mandatory_attribute_is_asked_of_its_own_relationship_alone(ties):
    with pytest.raises(gbsflow.Refused) as refusal:
        gbsflow.check(ties("A,praised,B", "A,paid,C", "A,taught,D"))
    [finding] = refusal.value.summary.violations
    assert finding.count == 1
    assert finding.examples[0].endswith('line 3: paid must have "sum".')
