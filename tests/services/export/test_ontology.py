import json

import pyoxigraph
import pytest
from support.exports import SCHEMA, Triples, is_consistent

from gbsflow.errors import UsageError
from gbsflow.services.export.ontology import SYNTAXES, owl

MEMBER = "rdf:rest*/rdf:first"


@pytest.fixture
def schema(tmp_path):
    (tmp_path / "letters.gbs").write_text(SCHEMA)
    return tmp_path / "letters.gbs"


def test_every_part_of_a_schema_has_its_axiom(schema):
    ontology = Triples(owl(schema))
    axioms = [
        ":Person a owl:Class ; rdfs:subClassOf :Agent",
        f"[] a owl:AllDisjointClasses ; owl:members/{MEMBER} :Agent, :Document, :Region-2FState",
        f":addressed a owl:ObjectProperty ; rdfs:domain/owl:unionOf/{MEMBER} :Person, :Region-2FState",
        ":addressed_Person_Agent rdfs:subPropertyOf :addressed ; rdfs:domain :Person ; rdfs:range :Agent",
        ":wroteTo rdfs:subPropertyOf :addressed . :heardFrom owl:inverseOf :wroteTo",
        ":knows a owl:SymmetricProperty, owl:IrreflexiveProperty",
        ":liesIn a owl:TransitiveProperty . :bornIn a owl:FunctionalProperty",
        ":name_Agent a owl:DatatypeProperty ; rdfs:domain :Agent ; rdfs:range xsd:string",
        f':rank_Person rdfs:range/owl:oneOf/{MEMBER} "knight", "senator"',
        ":died_Person a owl:ObjectProperty ; rdfs:range :TemporalSpecification",
        ":topic_wroteTo rdfs:domain :Relationship_wroteTo",
        ":Relationship_wroteTo rdfs:subClassOf :Relationship",
        ":Year rdfs:subClassOf/rdfs:subClassOf :TemporalSpecification . :follows_Day_Day rdfs:range :Day",
    ]
    assert [axiom for axiom in axioms if not ontology.holds(axiom)] == []


def test_every_syntax_says_the_same(schema):
    graphs = []
    for syntax, format in SYNTAXES.items():
        graphs.append(pyoxigraph.Dataset(pyoxigraph.parse(owl(schema, syntax=syntax), format)))
        graphs[-1].canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    assert set(graphs[0]) == set(graphs[1]) == set(graphs[2])


def test_a_published_schema_is_consistent(shared, tmp_path):
    (tmp_path / "lam.ttl").write_text(owl(shared / "graphbrain" / "lam.gbs"), "utf-8")
    assert is_consistent(tmp_path / "lam.ttl")


@pytest.mark.parametrize("base", ["example.org/", "http://example.org/a b/", "http://example.org/graph"])
def test_a_base_that_makes_no_iris(base):
    with pytest.raises(UsageError, match="cannot be a base IRI"):
        owl("general", base=base)


def test_the_commands(cli, tmp_path):
    cli("schema", "owl", "library", "learning", "--base-iri", "urn:x:", "-o", tmp_path / "both.rdf")
    assert Triples(tmp_path / "both.rdf", "urn:x:ontology#").holds(":Container rdfs:subClassOf :Document")
    assert "nodes" in json.loads(cli("schema", "mapping").stdout)["properties"]
