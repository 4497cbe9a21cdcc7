import gzip
from pathlib import Path

import pyoxigraph
import pytest
from support.exports import AWKWARD, OURS, Triples, is_consistent

from gbsflow import export_graph
from gbsflow.errors import GbsflowError
from gbsflow.gbs import load_schema
from gbsflow.services.export.alignment import alignable_terms, built_in_alignments, load_alignments
from gbsflow.services.export.ontology import owl

# Arcs that share both ends are one triple, and each of them has an individual.
ARCS = """
    ?s ?p ?o FILTER(isIRI(?s) && isIRI(?o) && ?p != rdf:type && !CONTAINS(STR(?s), "/arc/"))
    BIND(REPLACE(STRAFTER(STR(?p), "#"), "_.*", "") AS ?name)
    OPTIONAL { ?arc :subject_Relationship ?s ; :object_Relationship ?o ; a ?class .
               FILTER(STRAFTER(STR(?class), "#Relationship_") = ?name) }"""


def exported(path, **options):
    export_graph(path, **options)
    return Triples(path)


def counts(graph, cypher):
    return {row["name"]: row["n"] for row in graph.rows(f"{cypher} AS name, count(*) AS n")}


def test_sparql_counts_what_cypher_counts(demo, tmp_path):
    assert export_graph(tmp_path / "g.ttl").left_out == {}
    rdf = Triples(tmp_path / "g.ttl")
    assert set(exported(tmp_path / "g.nt").rows("SELECT * { ?s ?p ?o FILTER isIRI(?s) }")) == set(
        rdf.rows("SELECT * { ?s ?p ?o FILTER isIRI(?s) }")
    )
    of_nodes = 'FILTER(isIRI(?s) && CONTAINS(STR(?s), "/node/"))'
    assert rdf.counts(f"?s a ?name {of_nodes}") == counts(
        demo, "MATCH (n:_Node) UNWIND labels(n) AS label WITH label WHERE label =~ '[A-Z].*' RETURN label"
    )
    assert rdf.counts(ARCS) == counts(demo, "MATCH ()-[r]->() RETURN type(r)")
    values = 'FILTER(isIRI(?s) && isLiteral(?o) && ?p != :xsd_date) BIND(STRBEFORE(STR(?p), "_") AS ?name)'
    assert rdf.counts(f"?s ?p ?o {values}") == counts(
        demo,
        "CALL () { MATCH (x:_Node) RETURN x "
        "UNION ALL MATCH ()-[x]->(o) WHERE NOT o:TemporalSpecification RETURN x } "
        "UNWIND keys(x) AS key WITH key WHERE NOT key =~ '_.*|specialization' RETURN key",
    )


def test_a_reasoner_accepts_the_demo_until_a_person_is_a_document(demo, tmp_path):
    rdf = exported(tmp_path / "g.ttl")
    ontology = owl("linguistics", "library", "learning")
    declared = Triples(ontology).rows("SELECT ?term { ?term a [] }")
    used = rdf.rows(f'SELECT ?t {{ {{ ?s ?t ?o }} UNION {{ ?s a ?t }} FILTER STRSTARTS(STR(?t), "{OURS}") }}')
    assert set(used) <= set(declared)

    both = tmp_path / "both.ttl"
    both.write_text(text := ontology + (tmp_path / "g.ttl").read_text("utf-8"), "utf-8")
    assert is_consistent(both)
    [(person,)] = rdf.rows("SELECT ?person { ?person a :Person } LIMIT 1")
    both.write_text(f"{text}<{person}> a :Document .\n", "utf-8")
    assert not is_consistent(both)


def test_values_dates_and_reified_arcs(letters, tmp_path):
    rdf = exported(tmp_path / "g.nt", with_ontology=True)
    assert is_consistent(tmp_path / "g.nt")
    caesar = (
        '?p :name_Agent "Caesar" ; :id_Person 9007199254740993 ; :height_Person 1.7e0 ; :consul_Person true'
    )
    assert rdf.rows(f"SELECT ?note {{ {caesar} ; :note_Person ?note }}") == [(AWKWARD,)]
    assert dict(rdf.rows("SELECT ?name ?date { ?p :name_Agent ?name ; :died_Person/:xsd_date ?date }")) == {
        "Caesar": "-0043-03-15",
        "Cicero": "-0042",
        "Tiro": "1700-02",
    }
    assert rdf.holds('?year :name_TemporalSpecification "44 BC" ; :xsd_date "-0043"^^xsd:gYear')
    assert rdf.holds(
        '[] owl:annotatedSource/:name_Agent "Cicero" ; :date_text "ca. 43 BC" ; :date_qualifier "circa"'
    )
    sent = rdf.rows(
        """SELECT ?topic ?day {
            ?letter a :Relationship_wroteTo ; :subject_Relationship/:name_Agent "Cicero" .
            OPTIONAL { ?letter :topic_wroteTo ?topic } OPTIONAL { ?letter :sent_wroteTo/:xsd_date ?day }
        } ORDER BY ?topic ?day"""
    )
    assert sent == [(None, None), ("books", "1894-01-31"), ("books", "1894-04-03"), ("money", None)]


def test_the_shipped_alignments(demo, tmp_path):
    rdf = exported(tmp_path / "g.ttl", alignments=["ontolex", "lrm"])
    rdf.prefixes |= {
        "lemon": "http://www.w3.org/ns/lemon/ontolex#",
        "lrm": "http://iflastandards.info/ns/lrm/lrmer/",
    }
    for pattern, cypher in {
        "?s a lemon:LexicalEntry ; lemon:evokes ?o . ?o a lemon:LexicalConcept": "(s)-[:expresses]->(o)",
        "?s lemon:lexicalForm ?o . ?o lemon:writtenRep []": "(s)<-[:hasLemma]-(o)",
        "?s a lrm:E2 ; lrm:R2/lrm:R3/lrm:R4 ?o": "(s)<-[:realizes]-()<-[:embodies]-()<-[:exemplifies]-(o)",
        "?s lrm:R5 ?o": "(s:WorkOfArt)-[:hasAuthor]->(o)",
    }.items():
        found = rdf.rows(f"SELECT DISTINCT ?s ?o {{ {pattern} }}")
        assert len(found) == len(demo.rows(f"MATCH {cypher} RETURN DISTINCT s._id, o._id")) > 0


@pytest.mark.parametrize(("name", "domain"), [("ontolex", "linguistics"), ("lrm", "library")])
def test_a_shipped_alignment_names_only_terms_that_exist(name, domain):
    schema = load_schema(domain)
    alignment = load_alignments([built_in_alignments()[name]], schema)
    assert {*alignment.same_way, *alignment.inverse} <= alignable_terms(schema)


def test_an_alignment_of_ones_own_under_another_base(letters, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    head = "@prefix : <#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n"
    Path("own.ttl").write_text(
        f"{head}:addressed rdfs:subPropertyOf <urn:to> . :Agnet rdfs:subClassOf <urn:A> ."
    )
    export_graph("g.ttl.gz", base="https://example.com/post#", alignments="own.ttl")
    rdf = Triples(gzip.decompress(Path("g.ttl.gz").read_bytes()), "https://example.com/post#ontology/")
    assert rdf.holds(
        '?s <urn:to> ?o ; :wroteTo ?o FILTER STRSTARTS(STR(?s), "https://example.com/post#node/")'
    )
    assert 'Did you mean ":Agent"?' in caplog.text

    for text, message in [
        ("not Turtle", "is not Turtle"),
        (f'{head}:Agent rdfs:label "x" .', "not an alignment"),
    ]:
        Path("own.ttl").write_text(text)
        with pytest.raises(GbsflowError, match=message):
            export_graph("other.ttl", alignments="own.ttl")
    assert not Path("other.ttl").exists()


def test_the_command_prints(letters, cli):
    done = cli("export", "--format", "ntriples", "-o", "-", "--dataset", "people")
    assert len(list(pyoxigraph.parse(done.stdout, pyoxigraph.RdfFormat.N_TRIPLES))) > 50
    assert "Exported" in done.stderr
