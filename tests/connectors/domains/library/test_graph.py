import json
import re
from pathlib import Path

import pymarc
from support.catalogues import marcxml, record
from support.http import serve
from support.oai import Repository

import gbsflow
from gbsflow.services.demo import SAMPLES

ROOT = Path(__file__).parents[4]
PAGE = ROOT / "docs" / "datasets" / "library.md"
EDITIONS, RELATED, HOLDINGS = re.findall(r"```cypher\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)


def cells(rows):
    return [tuple(row.values()) for row in rows]


def test_the_sample_answers_the_documented_queries(graph):
    rows = gbsflow.ingest("library", SAMPLES / "library").rows
    assert (rows.read, rows.loaded) == (11, 11)
    novel = {"title": "Pride and prejudice", "author": "Jane Austen"}
    editions = cells(graph.rows(EDITIONS, title="Orgueil et préjugés"))
    assert cells(graph.rows(EDITIONS, title="Orgullo y prejuicio")) == editions
    assert [row[:4] + row[5:] for row in editions] == [
        (1994, "eng", "text", "Two novels", ["Lantern Books"]),
        (2003, "eng", "text", "Pride and prejudice", ["Lantern Books"]),
        (2006, "fre", "text", "Orgueil et préjugés", ["Éditions du Héron"]),
        (2012, "spa", "text", "Orgullo y prejuicio", ["Ediciones del Faro"]),
        (2015, "eng", "spoken word", "Pride & prejudice", ["Earshot Audio"]),
    ]
    assert cells(graph.rows(RELATED, **novel)) == [
        ("adaptationOf", "Pride and prejudice", ["Tomas Wren"]),
        ("concerns", "Reading Pride and prejudice", ["Ada Thornley"]),
        ("partOf", "Two novels", ["Jane Austen"]),
    ]
    copy = graph.rows(
        """MATCH (:Item {barcode: '30001'})-[:exemplifies]->(d:Document:Printable:PrintedBook:library)
           MATCH (d)-[:embodies]->(:IntellectualWork:Expression)-[:realizes]->(w:IntellectualWork:WorkOfArt)
           MATCH (s:Collection:Series)<-[:belongsTo]-(d)-[:publishedIn]->(y:Year)
           MATCH (d)-[:publishedAt]->(p:Place)
           MATCH (a:Agent:Person)<-[:hasAuthor]-(w)-[:concerns]->(:Category:Concept {name: 'Friendship'})
           RETURN d.recordId, s.name, y.year, p.name, a.wikidataId"""
    )
    assert cells(copy) == [("demo-1", "Hedgerow Latin texts", 1998, "Oxford", "Q1541")]


def test_people_subjects_languages_and_years_are_shared_in_either_order(graph, tmp_path):
    headings = {
        "identifier": "Tullius Cicero, M.$1http://www.wikidata.org/entity/Q1541",
        "dates": "Horace,$d65-8 B.C.",
        "father": "Seneca, Lucius Annaeus,$dapproximately 55 B.C.-approximately 39 A.D.",
        "son": "Seneca, Lucius Annaeus,$dapproximately 4 B.C.-65 A.D.",
        "namesake": "Horace,$d1901-1970",
        "teacher": "Ferrò, Ilaria",
    }
    about = "041 0 $alat", "260   $c2022", "650  0$aLatin"
    books = [record(f"100 1 $a{name}", f"245 10$a{title}", *about) for title, name in headings.items()]
    (tmp_path / "books.xml").write_bytes(marcxml(*books))
    lesson = {"@context": "https://schema.org", "@type": "LearningResource", "name": "Cases"}
    lesson |= {"keywords": "Latin", "inLanguage": "la", "datePublished": "2022", "author": "Ilaria Ferrò"}
    (tmp_path / "lesson.json").write_text(json.dumps(lesson))
    sources = {
        "wikidata-authors": SAMPLES / "wikidata-authors",
        "library": tmp_path / "books.xml",
        "learning": tmp_path / "lesson.json",
    }
    for name, source in sources.items():
        gbsflow.ingest(name, source)
    known = graph.rows(
        """MATCH (w:WorkOfArt)-[:hasAuthor]->(:Person)-[:aliasOf*0..1]-(p:Person:linguistics)
           RETURN w.title, p.wikidataId ORDER BY w.title"""
    )
    assert cells(known) == [
        ("dates", "Q6197"),
        ("father", "Q273671"),
        ("identifier", "Q1541"),
        ("son", "Q2054"),
    ]
    shared = graph.rows(
        "MATCH (n:library:learning) RETURN n.specialization, n.name ORDER BY n.specialization"
    )
    assert cells(shared) == [
        *(("Concept", "Latin"), ("Language", "Latin"), ("Person", "Ilaria Ferrò")),
        *(("Timeline", "Timeline"), ("Year", "2022")),
    ]
    expected = graph.dump()
    graph.empty()
    for name in ("learning", "library", "wikidata-authors", "library"):
        gbsflow.ingest(name, sources[name])
    assert graph.dump() == expected


def test_catalogues_are_one_in_pieces_too_and_a_person_can_overrule(graph, tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edition = "020   $a9782070360376", "245 10$aDas Torfmoor", "260   $c1988"
    north = record(
        "001 n1", "003 N", "100 1 $aFenn, Ida,$d1840-1902", "240 10$aPeat", *edition, "852   $aNorth"
    )
    south = record("001 s1", "003 S", "100 1 $aFenn, Ida", *edition, "852   $aSouth")
    other = record("001 s2", "003 S", "100 1 $aFen, I.", "245 10$aPeat")
    files = [tmp_path / "north.xml", tmp_path / "south.xml"]
    files[0].write_bytes(marcxml(north))
    files[1].write_bytes(marcxml(south, other))

    def counts():
        labels = ("Person", "WorkOfArt", "Document", "Item")
        return [len(graph.rows(f"MATCH (n:{label}) RETURN n")) for label in labels]

    gbsflow.ingest("library", files[1])
    gbsflow.ingest("library", files[0], mode="pieces")
    assert counts() == [2, 2, 2, 2]
    for number in ("(N)n1", "(S)s1"):
        assert cells(graph.rows(HOLDINGS, number=number)) == [
            ("Das Torfmoor", "North"),
            ("Das Torfmoor", "South"),
        ]
    in_pieces = graph.dump()
    gbsflow.ingest("library", *files)
    assert graph.dump() == in_pieces

    cli("correct", "same", "Person", "name=I. Fen", "distinction=1840-1902")
    assert counts() == [1, 1, 2, 2]
    [keys] = cells(graph.rows("MATCH (w:WorkOfArt) RETURN w.matchKey"))
    cli("correct", "different", "WorkOfArt", f"matchKey={keys[0]}", "matchKey=I. Fen/peat")
    assert counts() == [1, 2, 2, 2]


def test_an_endpoint_with_only_dublin_core_is_harvested():
    repository = Repository(formats=("oai_dc",))
    repository.put("oai:x:1", '<dc xmlns:d="http://purl.org/dc/elements/1.1/"><d:title>Tides</d:title></dc>')
    with serve(repository) as server:
        assert gbsflow.check("library", server.url).rows.loaded == 1


def test_mods_is_harvested_in_preference_to_dublin_core():
    repository = Repository(formats=("oai_dc", "mods"))
    title = "<titleInfo><title>Tides</title></titleInfo>"
    repository.put("oai:x:1", f'<mods xmlns="http://www.loc.gov/mods/v3">{title}</mods>')
    with serve(repository) as server:
        assert gbsflow.check("library", server.url).rows.loaded == 1
    [asked] = [request.params for request in server.requests if request.params["verb"] == "ListRecords"]
    assert asked["metadataPrefix"] == "mods"


def test_a_harvest_follows_changes_and_deletions(graph):
    def put(number, title):
        made = record(f"001 {number}", "100 1 $aVerne, Jules", f"245 10$a{title}")
        repository.put(f"oai:x:{number}", pymarc.record_to_xml(made, namespace=True).decode())

    repository = Repository(formats=("oai_dc", "marc21"))
    for number in range(12):
        put(number, f"Voyage {number}")
    with serve(repository) as server:
        assert gbsflow.ingest("library", server.url).rows.loaded == 12
        idle = gbsflow.ingest("library", server.url)
        assert not (idle.nodes or idle.arcs)
        put(1, "Voyage 0")
        repository.put("oai:x:2", None)
        server.requests.clear()
        gbsflow.ingest("library", server.url)
    [asked] = [request.params for request in server.requests if request.params["verb"] == "ListRecords"]
    assert (asked["metadataPrefix"], "from" in asked) == ("marc21", True)
    works = graph.rows("MATCH (w:WorkOfArt) RETURN w.title, COUNT { (w)<-[:realizes]-()<-[:embodies]-() }")
    assert dict(cells(works)) == {"Voyage 0": 2} | {f"Voyage {number}": 1 for number in range(3, 12)}
