import shutil

import pytest

import gbsflow
from gbsflow.errors import GbsflowError
from gbsflow.services.demo import SAMPLES

SAMPLE = SAMPLES / "latin-wordnet"


def test_the_sample_loads_with_each_arc_the_right_way_round(graph):
    assert gbsflow.ingest("latin-wordnet", SAMPLE).rows.rejected == 0
    rows = graph.rows(
        """MATCH (a:Lemma)-[:expresses {sense: 'literal'}]->()-[r]->()<-[:expresses {sense: 'literal'}]-(b)
           RETURN a.value AS a, type(r) AS type, b.value AS b
           UNION MATCH (a:Lemma)-[r]->(b:Lemma) RETURN a.value AS a, type(r) AS type, b.value AS b"""
    )
    facts = [(row["a"], row["type"], row["b"]) for row in rows]
    assert set(facts) >= {
        ("bonitas", "hasSubclass", "humanitas"),
        ("cohors", "partOf", "legio"),
        ("miles", "memberOf", "exercitus"),
        ("ferrum", "substanceOf", "gladius"),
        ("uinco", "entails", "pugno"),
        ("beo", "causes", "gaudeo"),
        ("beate", "pertainsTo", "beatus"),
        ("beatus", "pastParticipleOf", "beo"),
        ("compugno", "composedOf", "cum"),
    }
    assert ("humanitas", "hasSubclass", "bonitas") not in facts
    assert ("cum", "composedOf", "compugno") not in facts
    assert graph.rows("MATCH (:Lemma)-[r:antonymousOf]->() RETURN count(r) AS n") == [{"n": 1}]


def test_a_dangling_id_is_named_by_part_and_line(tmp_path):
    snapshot = shutil.copytree(SAMPLE, tmp_path / "snapshot")
    (snapshot / "literalsense_1.csv").write_text("900,1,101,,,\n901,1,999,,,\n")
    with pytest.raises(GbsflowError, match=r"literalsense_1\.csv, line 2.*999"):
        gbsflow.check("latin-wordnet", snapshot)
