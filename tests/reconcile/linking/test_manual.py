"""The mapping and the decisions of docs/linking.md, on a user's own file."""

import re
from pathlib import Path

import gbsflow
from gbsflow.services.demo import SAMPLES

ROOT = Path(__file__).parents[3]
LETTERS = """Author,Subject,Written
"Seneca, L. Annaeus",On leisure,AD 62
Quintus Horatius Flacus,On wine,20 BC
Tullius,On duty,44 BC
Hieronymus,On Hebrew,395
"""
LINKS = """
    MATCH (:Document)-[:hasAuthor]->(writer)-[link:aliasOf]-(person)
    RETURN writer.name AS name, [person.wikidataId, link.matchedForm, link.distance, link.method] AS link"""


def test_the_example_links_and_obeys_its_decisions(graph, home, tmp_path):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / "linking.md").read_text("utf-8"), re.S))
    (tmp_path / "letters.yaml").write_text(blocks["yaml"])
    (tmp_path / "letters.csv").write_text(LETTERS)
    (home / "decisions.csv").write_text(blocks["csv"])
    gbsflow.ingest("wikidata-authors", SAMPLES / "wikidata-authors")
    gbsflow.ingest(tmp_path / "letters.yaml")
    assert {row["name"]: row["link"] for row in graph.rows(LINKS)} == {
        "Seneca, L. Annaeus": ["Q2054", "Lucius Annaeus Seneca", 0.0, "dates"],
        "Quintus Horatius Flacus": ["Q6197", "Quintus Horatius Flaccus", 0.0417, "name"],
        "Tullius": ["Q1541", "Tully", 0.2857, "decision"],
    }
