"""wikidata-authors, from a SPARQL engine and from saved results, and a user's own SPARQL mapping."""

import shutil
from pathlib import Path
from typing import Any

import pytest
from support.http import Reply, serve
from support.sparql import Engine

import gbsflow
from gbsflow.errors import FetchError, GbsflowError
from gbsflow.services.demo import SAMPLES

SAMPLE = SAMPLES / "wikidata-authors"
QUICK = {"pause": 0, "page_size": 4, "refresh": True}
LIVES = """
    MATCH (p:Person)-[r:birthDate|deathDate|floruit]->(t)
    RETURN p.wikidataId + ' ' + type(r) AS event, t.name + coalesce(', ' + r.qualifier, '') AS time"""


def dated(code: str, day: str, precision: int, rank: str = "Normal", calendar: str = "Q1985727") -> str:
    return f"""p:{code} [ wikibase:rank wikibase:{rank}Rank ; psv:{code} [
        wikibase:timePrecision {precision} ;
        wikibase:timeValue "{day}T00:00:00Z"^^xsd:dateTime ; wikibase:timeCalendarModel wd:{calendar} ] ]"""


WIKIDATA = f"""
    @prefix wd: <http://www.wikidata.org/entity/> . @prefix wdt: <http://www.wikidata.org/prop/direct/> .
    @prefix p: <http://www.wikidata.org/prop/> .
    @prefix psv: <http://www.wikidata.org/prop/statement/value/> .
    @prefix wikibase: <http://wikiba.se/ontology#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
    wd:Q1 wdt:P6886 wd:Q397 ; rdfs:label "Tully"@en, "Tullius"@la, "Tullius"@de ;
        skos:altLabel "M. \\"T.\\""@en ;
        wdt:P106 wd:Q10, <http://www.wikidata.org/.well-known/genid/a1> ;
        {dated("P569", "-0106-12-31", 11, calendar="Q1985786")} ; {dated("P569", "-0200-01-01", 7)} ;
        {dated("P570", "-0042-01-01", 9, "Preferred")} ; {dated("P570", "-0040-05-05", 11)} .
    wd:Q2 wdt:P6886 wd:Q397 ; rdfs:label "Beda"@mul ; wdt:P106 wd:Q10, wd:Q11 ;
        {dated("P569", "0672-01-01", 9)} ; {dated("P569", "0673-01-01", 9)} ;
        {dated("P570", "0999-01-01", 9, "Deprecated")} ; {dated("P1317", "0800-01-01", 7)} .
    wd:Q3 wdt:P6886 wd:Q397 ; rdfs:label "Казимир"@uk ; p:P569 [ wikibase:rank wikibase:NormalRank ] .
    wd:Q4 wdt:P6886 wd:Q35497 ; rdfs:label "Homer"@en .
    wd:Q10 rdfs:label "writer"@en, "scriptor"@la .
"""


def test_the_queries_on_a_sparql_engine(graph: Any) -> None:
    with serve(Engine(WIKIDATA, cap=3)) as server:
        gbsflow.ingest("wikidata-authors", server.url + "/sparql", options=QUICK)
    people = graph.rows(
        """MATCH (p:Person) RETURN [p.wikidataId, p.name, p.aliases, p.prominence,
           COLLECT { MATCH (p)-[:hasOccupation]->(o) RETURN o.name ORDER BY o.name }] AS p ORDER BY p"""
    )
    assert [row["p"] for row in people] == [
        ["Q1", "Tully", 'M. "T."\nTullius\nTully', 4, ["writer"]],
        ["Q2", "Beda", "Beda", 1, ["Q11", "writer"]],
        ["Q3", "Казимир", "Казимир", 1, []],
    ]
    assert {row["event"]: row["time"] for row in graph.rows(LIVES)} == {
        "Q1 birthDate": "3 January 106 BC",
        "Q1 deathDate": "43 BC",
        "Q2 birthDate": "AD 672 to AD 673, uncertain",
        "Q2 floruit": "8th century AD",
    }


def test_a_failing_endpoint_leaves_the_graph_as_it_was(graph: Any) -> None:
    gbsflow.ingest("wikidata-authors", SAMPLE)
    before = graph.dump()
    engine = Engine(WIKIDATA, faults=dict.fromkeys(range(5, 9), Reply("<html>Busy</html>")))
    with serve(engine) as server, pytest.raises(FetchError, match="HTML"):
        gbsflow.ingest("wikidata-authors", server.url, options=QUICK)
    assert graph.dump() == before
    lives = {row["event"]: row["time"] for row in graph.rows(LIVES)}
    assert (lives["Q2039 birthDate"], lives["Q154938 birthDate"]) == ("59 BC", "7th century AD")


def test_every_line_of_the_real_saved_result_is_accounted_for(shared: Path) -> None:
    lines = sum(len(file.read_bytes().splitlines()) for file in (shared / "wikidata").glob("*.tsv"))
    rows = gbsflow.check("wikidata-authors", shared / "wikidata").rows
    assert (rows.read, rows.rejected) == (lines - 2, 0)


@pytest.mark.parametrize(
    ("file", "line", "message"),
    [
        ("authors.tsv", "Ovid\tOvid", r'authors\.tsv, line 13.*"Ovid" is not a Wikidata item'),
        ("author_life_dates.tsv", "Q2436996\t\tsoon\t9\t\t\t\t", r'line 12.*"soon" is not a year'),
    ],
)
def test_a_bad_line_is_named(file: str, line: str, message: str, tmp_path: Path) -> None:
    saved = shutil.copytree(SAMPLE, tmp_path / "saved")
    (saved / file).write_bytes((saved / file).read_bytes() + f"{line}\n".encode())
    with pytest.raises(GbsflowError, match=message):
        gbsflow.check("wikidata-authors", saved)


def test_part_of_a_saved_result_is_refused() -> None:
    with pytest.raises(GbsflowError, match=r"no authors\.tsv"):
        gbsflow.check("wikidata-authors", SAMPLE / "authors_map.tsv")


def test_any_mapping_can_query_an_endpoint(graph: Any, tmp_path: Path) -> None:
    (tmp_path / "born.rq").write_text("SELECT ?name ?born { [] <urn:name> ?name ; <urn:born> ?born }")
    (tmp_path / "poets.yaml").write_text(
        "name: poets\nschema: general\nsource: {connector: sparql, query: born.rq, pause: 0}\n"
        "nodes: {poet: {entity: Person, key: [name], attributes: {name: name, birthDate: born}}}"
    )
    poets = '[] <urn:name> "Ovid"@en ; <urn:born> "-0042-03-20"^^<http://www.w3.org/2001/XMLSchema#date> .'
    with serve(Engine(poets)) as server:
        gbsflow.ingest(tmp_path / "poets.yaml", server.url)
    assert graph.rows("MATCH (p:Person)-[:birthDate]->(d:Day) RETURN p.name AS name, d.name AS born") == [
        {"name": "Ovid", "born": "20 March 43 BC"}
    ]
