import json
import re
import shutil
from pathlib import Path

import pytest
from support.http import Reply, serve
from support.learning import SAMPLE, read_paths
from support.oai import Repository, dublin_core

import gbsflow

PAGE = Path(__file__).parents[4] / "docs" / "datasets" / "learning.md"
COURSE, STUDY_FIRST, BY_TOPIC = re.findall(
    r"```cypher\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL
)


def test_the_sample_answers_the_documented_queries(graph):
    rows = gbsflow.ingest("learning", SAMPLE).rows
    assert (rows.read, rows.loaded, rows.skipped) == (8, 7, 1)

    def before(title: str) -> list[str]:
        return [row["title"] for row in graph.rows(STUDY_FIRST, title=title)]

    chain = ["The Latin alphabet", "The Latin cases", "Parsing a Latin sentence"]
    assert before("Cicero on friendship") == chain
    assert before("Test yourself") == ["Nouns", "Verbs"]
    assert before("The Latin alphabet") == []
    outline = [(row["place"], row["title"]) for row in graph.rows(COURSE, title="A seminar on Cicero")]
    assert outline == [
        ([1], "Week 1: the letters"),
        ([1, 1], "Who was Atticus?"),
        ([1, 2], "Were the letters private?"),
    ]
    assert graph.rows(
        """MATCH (p:Person)-[:developed {role: 'author'}]->(d:Document:learning {title: 'The Latin cases'})
           MATCH (d)-[:publishedIn]->(y:Year), (d)-[:concerns]->()<-[:hasSubclass*2]-(top)
           RETURN p.name AS by, y.year AS year, top.name AS field,
                  d.learningTime AS time, d.licence AS licence"""
    ) == [{"by": "Ilaria Ferrò", "year": 2022, "field": "Languages", "time": 2700, "licence": "CC BY 4.0"}]


def test_resources_are_found_by_topic_level_and_language(graph, tmp_path):
    (tmp_path / "terms.ttl").write_text(
        """@prefix s: <http://www.w3.org/2004/02/skos/core#> . @prefix : <https://college.example/> .
        :nature s:prefLabel "Nature" . :birds s:prefLabel "Birds"@en, "Oiseaux"@fr ; s:broader :nature .
        :young s:prefLabel "Children" ; s:altLabel "CM1", "Year 5" ."""
    )
    lessons = [
        ("Les hiboux", "oiseaux", "CM1", "fr"),
        ("Owls", "Birds", "Year 5", "en"),
        ("La migration", "oiseaux", "Licence", "fr"),
        ("Les fractions", "calcul", "CM1", "fr"),
    ]
    for title, *values in lessons:
        fields = dict(zip(("keywords", "educationalLevel", "inLanguage"), values, strict=True))
        (tmp_path / f"{title}.json").write_text(json.dumps({"@type": "Quiz", "name": title, **fields}))
    gbsflow.ingest("learning", tmp_path / "terms.ttl", *tmp_path.glob("*.json"))
    found = graph.rows(BY_TOPIC, topic="Nature", level="Children", language="fre")
    assert [row["title"] for row in found] == ["Les hiboux"]


def test_a_run_with_a_dead_endpoint_fails_and_can_be_undone(graph):
    north, south, down = Repository(), Repository(), []
    for repository, title in ((north, "Elm"), (south, "Palm")):
        repository.put(f"oai:x:{title}", dublin_core(title))
    with serve(north) as one, serve(lambda ask: Reply(status=404) if down else south(ask)) as other:
        gbsflow.ingest("learning", one.url, other.url)
        before = graph.dump()
        north.put("oai:x:Oak", dublin_core("Oak"))
        down.append(True)
        with pytest.raises(gbsflow.PartlyLoaded) as failure:
            gbsflow.ingest("learning", one.url, other.url)
    summary = failure.value.summary
    assert (summary.nodes.created, summary.nodes.deleted, summary.added[0].nodes) == (2, 0, 2)
    assert [each.health for each in gbsflow.status("learning")] == ["failed"]
    gbsflow.undo("last")
    assert graph.dump() == before


def test_an_incremental_harvest_gives_the_graph_of_a_whole_one(graph):
    repository = Repository()
    for number in range(5):
        repository.put(
            f"oai:x:{number}", dublin_core(f"Lesson {number}", f"<dc:subject>S{number}</dc:subject>")
        )
    with serve(repository) as server:
        gbsflow.ingest("learning", server.url)
        repository.put("oai:x:1", None)
        repository.put("oai:x:2", dublin_core("Revised"))
        gbsflow.ingest("learning", server.url, allow_deletions=True)
        assert "from" in server.requests[-1].params
        harvested = graph.dump()
        assert gbsflow.ingest("learning", server.url, options={"full": "true"}).nodes.updated == 0
    assert graph.dump() == harvested
    titles = graph.rows("MATCH (d:Document) RETURN d.title AS title ORDER BY title")
    assert [row["title"] for row in titles] == ["Lesson 0", "Lesson 3", "Lesson 4", "Revised"]


def test_a_damaged_file_deletes_nothing(graph, tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "sample")
    gbsflow.ingest("learning", folder)
    (folder / "latin-cases.lom.xml").write_text("<lom><general>")
    summary = gbsflow.ingest("learning", folder, on_error="quarantine", allow_deletions=True)
    assert (summary.rows.rejected, summary.nodes.deleted, summary.arcs.deleted) == (1, 0, 0)


def test_every_real_record_is_loaded_or_rejected_for_a_true_reason(shared, tmp_path):
    read = read_paths(tmp_path, shared / "learning")
    causes = "is a MARC record|<doajArticle>|answered with the error|no identifier in its header"
    assert all(re.search(causes, one.reason) and "oai-pmh" in one.origin.file for one in read.rejected)
    rows = gbsflow.check("learning", shared / "learning", on_error="quarantine").rows
    assert (rows.loaded + rows.duplicate, rows.rejected) == (len(read.places), len(read.rejected))
    assert rows.read == len(read.places) + len(read.rejected) + read.skipped
