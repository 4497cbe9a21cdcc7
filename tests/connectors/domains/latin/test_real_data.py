"""The Latin graph from the published files, asked in its documented vocabulary."""

import csv
import io
import re

import pytest

from gbsflow import senses


def read_rows(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **dialect))


def wordnet_excerpt(shared, folder):
    """Latin WordNet's synsets at the offsets that a curated link can reach."""
    curated = read_rows(shared / "semeval-latin" / "curated_link.csv")
    newer = {row["WN3.0"][:8] for row in curated}
    table = read_rows(shared / "wordnet" / "wn30-16.tsv", delimiter="\t")
    offsets = {row["wn16"] for row in table if row["wn30"] in newer}
    offsets |= newer | {row["WN1.6"][:8] for row in curated}
    snapshot = shared / "latin-wordnet" / "2021-05-24"
    for first in snapshot.glob("*_0.csv"):
        (folder / first.name).write_bytes(first.read_bytes().splitlines(keepends=True)[0])
    parts = sorted(snapshot.glob("synset_*.csv"), key=lambda part: int(part.stem.partition("_")[2]))
    synsets = csv.reader(io.StringIO(b"".join(part.read_bytes() for part in parts).decode(), newline=""))
    with (folder / "synset_0.csv").open("a", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([*row[:-1], ""] for row in synsets if row[1] in offsets)
    return folder


@pytest.fixture(scope="module")
def sources(shared, tmp_path_factory):
    return {
        "semeval-latin": [shared / "semeval-latin"],
        "wikidata-authors": [shared / "wikidata"],
        "latin-wordnet": [wordnet_excerpt(shared, tmp_path_factory.mktemp("wordnet"))],
        "latin-links": [shared / "semeval-latin", shared / "wordnet"],
    }


def count(graph, pattern):
    return graph.rows(f"MATCH {pattern} RETURN count(*) AS n")[0]["n"]


def test_every_sentence_sense_and_grade_is_there(loaded, summaries):
    assert (
        count(loaded, "(:Lemma)<-[:hasLemma]-(:Word)-[:hasOccurrence]->(:Sentence)-[:belongsTo]->()") == 2398
    )
    assert (count(loaded, "(:Sentence)"), count(loaded, "(:Sentence {era: 'BC'})")) == (2398, 1198)
    assert count(loaded, "(:Lemma)-[:expresses]->(:LexiconConcept {resource: 'SemEval'})") == 152
    grades = loaded.rows(
        "MATCH (:LexiconConcept)-[e:hasExample]->(:Sentence) RETURN e.grade AS g, count(*) AS n"
    )
    assert {row["g"]: row["n"] for row in grades} == {4: 2082, 3: 1100, 2: 701, 1: 5050}
    [unused_file] = [warning for summary in summaries.values() for warning in summary.warnings]
    assert unused_file.endswith("author-links.csv.")
    assert ";" not in unused_file
    assert summaries["semeval-latin"].notes == {
        'ratings undecided ("0: Cannot decide")': 59,
        "ratings unrated (left empty)": 120,
    }


def test_every_document_is_dated_and_no_time_exists_twice(loaded):
    dated = "(:Year|TimeInterval)<-[:publishedIn]-(:Document)-[:century]->(:TimeInterval)"
    assert count(loaded, dated) == count(loaded, "(:Document)") > 0
    times = loaded.rows(
        """MATCH (t:Year|TimeInterval)
           RETURN coalesce(t.year, [(s)<-[:startTime]-(t)-[:endTime]->(e) | [s.name, e.name]]) AS time,
                  count(*) AS n"""
    )
    assert {row["n"] for row in times} == {1}


def test_authors_agree_with_the_published_corrections(loaded, shared):
    rows = loaded.rows(
        """MATCH (s:Sentence)-[:belongsTo]->(:Document)-[:hasAuthor]->(p:Person)
           RETURN s.reference AS reference, p.wikidataId AS id"""
    )
    ours = {row["reference"]: row["id"] for row in rows}
    pairs = [
        (ours.get(f"{re.split('[_ -]', row['workbook'])[2]}:{row['data_row']}"), row["wikidata_id"])
        for row in read_rows(shared / "semeval-latin" / "author-links.csv")
    ]
    saved = set(re.findall(r"entity/(Q\d+)", (shared / "wikidata" / "authors.tsv").read_text("utf-8")))
    right = sum(found == wanted for found, wanted in pairs)
    assert right / sum(found is not None for found, _ in pairs) >= 0.99
    assert right / sum(wanted in saved for _, wanted in pairs) >= 0.95
    assert pairs.count(("Q2039", "Q2039")) == 363


def test_the_curated_links_reach_latin_wordnet(loaded):
    links = loaded.rows(
        """MATCH (:LexiconConcept {resource: 'SemEval'})-[:sameAs]->(s {resource: 'Princeton WordNet 3.0'})
           RETURN s.name AS name, EXISTS { (s)-[:sameAs]->({resource: 'Latin WordNet'}) } AS reaches"""
    )
    assert (len(links), sum(link["reaches"] for link in links)) == (196, 193)
    assert {"name": "humanness.n.01", "reaches": True} in links


def test_blessed_takes_over_after_christ_among_priests_and_theologians(loaded):
    history = senses("beatus")
    before, after = (era.senses for era in history.by_era)
    assert before == {"blessed": 1, "fortunate": 13, "happy": 11, "rich": 3, "rewarded": 0}
    assert after == {"blessed": 25, "fortunate": 2, "happy": 1, "rich": 1, "rewarded": 2}
    commonest = {
        tally.name: max(tally.senses, key=tally.senses.get) for tally in history.occupation_groups()[:10]
    }
    assert commonest["priest"] == commonest["theologian"] == "blessed" != commonest["politician"]
