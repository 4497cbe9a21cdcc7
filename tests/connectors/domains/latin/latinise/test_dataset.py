"""The latinise dataset in the graph."""

from pathlib import Path
from typing import Any

import pytest

import gbsflow
from gbsflow.services.demo import SAMPLES

SAMPLE = SAMPLES / "latinise"
OCCURRENCES = """
    MATCH (l:Lemma)<-[:hasLemma]-(:Word)-[:hasOccurrence]->(s:Sentence)
    RETURN l.value + coalesce('#' + l.homograph, '') AS lemma, s.reference AS reference ORDER BY reference"""


def occurrences(graph: Any) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for row in graph.rows(OCCURRENCES):
        found.setdefault(row["lemma"], []).append(row["reference"])
    return found


def test_the_sample(graph: Any) -> None:
    assert gbsflow.ingest("latinise", SAMPLE).warnings == []
    documents = graph.rows(
        """MATCH (c)<-[:century]-(d:Document)-[:publishedIn]->(t) OPTIONAL MATCH (d)-[:hasAuthor]->(a)
           RETURN [d.corpusId, a.name, t.name, c.name, COUNT { (d)<-[:belongsTo]-() }] AS d ORDER BY d"""
    )
    assert [row["d"] for row in documents] == [
        ["EX-0001", "Cicero, Marcus Tullius", "45 BC", "2nd century BC to 1st century BC", 2],
        ["EX-0002", "Augustinus, Aurelius", "400", "4th century AD to 5th century AD", 2],
        ["EX-0003", None, "9th century AD", "9th century AD", 2],
        ["EX-0004", "Liuius, Titus", "10 BC", "1st century BC", 0],
    ]
    assert graph.rows("MATCH (s:Sentence {reference: 'EX-0001:2'}) RETURN s.value AS text, s.era AS era") == [
        {"text": "Sol occidit, et consul beatus est.", "era": "BC"}
    ]
    found = occurrences(graph)
    assert (found["sum"], found["edo"]) == (["EX-0001:2"], ["EX-0003:1"])
    assert (found["occido"], found["occido#2"]) == (["EX-0001:2"], ["EX-0002:2"])


def test_only_the_given_lemmas_are_kept(graph: Any) -> None:
    gbsflow.ingest("latinise", SAMPLE, options={"lemmas": "Uirtus, occido#2,nusquam"})
    assert occurrences(graph) == {"virtus": ["EX-0001:1", "EX-0002:2"], "occido#2": ["EX-0002:2"]}
    assert graph.rows("MATCH (s:Sentence) RETURN count(s) AS n") == [{"n": 2}]


def test_the_size_of_a_batch_changes_nothing(graph: Any, monkeypatch: pytest.MonkeyPatch) -> None:
    gbsflow.ingest("latinise", SAMPLE)
    whole = occurrences(graph)
    graph.empty()
    monkeypatch.setattr("gbsflow.connectors.domains.latin.latinise.sentences._REMEMBERED_TOKENS", 6)
    gbsflow.ingest("latinise", SAMPLE)
    assert occurrences(graph) == whole


def test_documents_that_share_an_id_stay_apart(graph: Any, tmp_path: Path) -> None:
    headers = ['title="Odes" date="23B.C."', 'title="Satires" date="olim"', 'title="Odes" date="23B.C."']
    (tmp_path / "t.vert").write_text("".join(f'<doc id="X" n="1" {h}>\na\tN\ta\n</doc>\n' for h in headers))
    summary = gbsflow.ingest("latinise", tmp_path / "t.vert")
    rows = graph.rows("MATCH (s:Sentence)-[:belongsTo]->(d) RETURN s.reference AS s, d.title AS d")
    assert {row["s"]: row["d"] for row in rows} == {"X-1:1": "Odes", "X-1:2": "Satires", "X-1:3": "Odes"}
    assert summary.notes["dates that cannot be read, left out"] == 1


def test_every_real_work_is_dated(graph: Any, shared: Path) -> None:
    gbsflow.ingest("latinise", shared / "latinise")
    query = "MATCH (d:Document) RETURN count(d) AS n, sum(COUNT { (d)-[:publishedIn|century]->() }) AS dates"
    assert graph.rows(query) == [{"n": 1247, "dates": 2 * 1247}]
