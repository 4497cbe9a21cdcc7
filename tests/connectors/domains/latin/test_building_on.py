"""latin-links and the datasets that it builds on."""

import csv
import shutil

import pytest
from support.semeval import HEADER, write_workbook

import gbsflow
from gbsflow import senses
from gbsflow.errors import GbsflowError
from gbsflow.services.demo import SAMPLES

AUTHORS = """
    MATCH (s:Sentence)-[:belongsTo]->()-[:hasAuthor]->(p:Person)
    RETURN s.reference AS reference, coalesce(p.wikidataId, p.name) AS author"""


def load(*names):
    return [gbsflow.ingest(name, SAMPLES / name) for name in names][-1]


def authors(graph):
    return {row["reference"]: row["author"] for row in graph.rows(AUTHORS)}


def test_missing_datasets_are_named(graph):
    with pytest.raises(GbsflowError, match="builds on semeval-latin, latin-wordnet"):
        load("latin-links")
    with pytest.raises(GbsflowError, match="gbsflow ingest semeval-latin"):
        senses("beatus")


def test_the_order_of_loads_does_not_matter(graph):
    load("wikidata-authors", "latin-wordnet", "semeval-latin")
    unlinked = graph.dump()
    load("latin-links")
    linked = graph.dump()
    gbsflow.remove("latin-links")
    assert graph.dump() == unlinked != linked

    graph.empty()
    early = load("semeval-latin", "latin-wordnet", "latin-links")
    assert "authors without a match (not loaded: wikidata-authors)" in early.notes
    assert senses("beatus").by_occupation == []
    assert "latin-links builds on wikidata-authors and is now stale" in load("wikidata-authors").warnings[-1]
    load("latin-links")
    assert graph.dump() == linked


def test_decisions_win_in_every_later_run(graph, home, tmp_path):
    workbooks = shutil.copytree(SAMPLES / "semeval-latin", tmp_path / "workbooks")
    edition = "Quintus Horatius Flaccus,carmina,1520,cent. 16 A. D.,poetry,Nova"
    write_workbook(workbooks, "dulcis", [(*HEADER, "sweet"), (edition, "AD", "", "dulce", "", 4)])
    gbsflow.ingest("semeval-latin", workbooks)
    review = load("wikidata-authors", "latin-wordnet", "latin-links").review
    [doubt] = csv.DictReader(review.read_text("utf-8-sig").splitlines())
    assert (doubt["candidate"], doubt["reason"]) == ("Q6197", "the dates are far apart")
    assert authors(graph).items() >= {"dulcis:1": "Quintus Horatius Flaccus", "beatus:11": "Q2054"}.items()

    overruled = 'latin-links/authors,"Seneca, Lucius Annaeus",Q273671\nlatin-links/authors,Hieronymus,none\n'
    (home / "decisions.csv").write_text(review.read_text("utf-8-sig") + overruled, "utf-8")
    decided = {"dulcis:1": "Q6197", "beatus:11": "Q273671", "beatus:13": "Hieronymus"}
    summary = load("latin-links")
    assert (summary.notes["authors settled by a decision"], summary.review) == (3, None)
    assert authors(graph).items() >= decided.items()
    assert load("latin-links").status == "unchanged"
    load("latinise", "latin-links")
    assert authors(graph).items() >= decided.items()


def test_faulty_curated_links_are_named_by_their_lines(graph, tmp_path):
    load("semeval-latin", "latin-wordnet")
    links = shutil.copytree(SAMPLES / "latin-links", tmp_path / "links")
    with (links / "curated_link.csv").open("a") as file:
        file.write("beatus,rich,9930002,,\nbeatus,,09930002-a,,\nbeatus,lucky,09930002-a,,\n")
    with pytest.raises(GbsflowError) as refusal:
        gbsflow.check("latin-links", links)
    for fault in ('line 10.*"9930002" is not a synset', "line 11.*needs a word and", 'line 12.*"lucky"'):
        refusal.match(fault)
    with pytest.raises(GbsflowError, match=r"No file has the columns of wn30-16\.tsv"):
        gbsflow.check("latin-links", links / "curated_link.csv")
