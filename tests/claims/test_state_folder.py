"""A state folder and a graph that do not belong together."""

import json
import shutil

import pytest
from support.letters import Letters, many, written

import gbsflow


def test_a_lost_folder_is_restored_from_the_graph(letters, graph, home, fresh):
    letters.load(many(12))
    shutil.rmtree(home)
    assert written(letters.load(many(12))) == 0
    shutil.rmtree(home)
    assert letters.load(many(11)).nodes.deleted == 1
    assert graph.dump() == fresh(letters.mapping)


def test_the_folder_of_another_database_is_not_believed(letters, graph, home, fresh, monkeypatch):
    letters.load(many(12))
    expected = graph.dump()
    fresh(letters.write(many(13, Pages=1)))
    monkeypatch.setenv("GBSFLOW_HOME", str(home))
    letters.load(many(12))
    assert graph.dump() == expected


@pytest.mark.parametrize(
    "damage",
    [
        "MATCH (n) DETACH DELETE n",
        "MATCH (n:letters) DETACH DELETE n",
        "MATCH ()-[r:hasAuthor]->() DELETE r",
        "MATCH (n:_Graph|_Claims) DELETE n",
    ],
)
def test_an_emptied_database_is_filled_again(letters, graph, damage):
    letters.load(many(5, Written="1890"))
    expected = graph.dump()
    graph.rows(damage)
    letters.load(many(5, Written="1890"))
    assert graph.dump() == expected


def test_with_all_records_lost_nothing_is_duplicated(letters, graph, home):
    diaries = Letters(letters.folder, "diaries")
    letters.load(many(5, Written="1890"))
    diaries.load(many(8, Pages=1))
    expected = graph.dump()
    graph.rows("MATCH (n:_Graph|_Claims) DELETE n")
    shutil.rmtree(home)
    assert "the record of their dataset is lost" in gbsflow.ingest(letters.mapping).warnings[-1]
    gbsflow.ingest(diaries.mapping)
    assert gbsflow.ingest(diaries.mapping).status == "unchanged"
    assert graph.dump() == expected


def test_claims_without_a_file_of_domains_open(letters, graph, home, fresh):
    first = letters.load(many(12))
    (home / "runs" / first.run / "claims" / "domains.parquet").unlink()
    label = home / "runs" / first.run / "claims" / "version.json"
    label.write_text(label.read_text().replace('"domains":[],', ""))
    letters.load(many(13), mode="pieces")
    gbsflow.undo("last")
    assert graph.dump() == fresh(letters.write(many(12)))


def test_both_are_stamped_and_a_later_format_is_refused(letters, graph, home):
    letters.load(many(1))
    assert graph.rows("MATCH (g:_Graph) RETURN g._format AS format") == [{"format": 2}]
    assert json.loads((home / "format.json").read_text()) == {"format": 2}
    graph.rows("""MATCH (g:_Graph) SET g._head = '{"format": 99}'""")
    with pytest.raises(gbsflow.GbsflowError, match=r"The graph at .* has format 99.*Upgrade"):
        letters.load(many(2))
    (home / "format.json").write_text('{"format": 99}')
    with pytest.raises(gbsflow.GbsflowError, match="has format 99"):
        letters.check(many(2))
