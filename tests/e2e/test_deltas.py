import pytest
from support.letters import RULES, SCHEMA, letter, many, written

import gbsflow
from gbsflow import Refused
from gbsflow.claims.summary import Changes


def marks(graph):
    return {row["mark"] for row in graph.rows("MATCH (l:Letter) RETURN l.shelfmark AS mark")}


def test_the_same_input_ends_the_run_early(letters, graph):
    first, second = letters.load(many(5)), letters.load(many(5))
    assert (second.status, written(second), list(second.stages)) == ("unchanged", 0, ["fetch"])
    assert second.rows == first.rows


def test_the_same_facts_in_another_order_write_nothing(letters, graph):
    letters.load(many(5, Written="1890"))
    assert written(letters.load(many(5, Written="1890")[::-1])) == 0


def test_a_run_writes_its_difference_and_check_foretells_it(letters, graph, fresh):
    letters.load([*many(20), letter("A", Subject="Rain", Pages=2, Role="scribe"), letter("B")])
    rows = [*many(20), letter("A", Subject="Snow", Role="signer"), letter("C"), letter("D")]
    foretold, summary = letters.check(rows), letters.load(rows)
    assert summary.nodes == foretold.nodes == Changes(created=2, updated=1, deleted=1)
    assert summary.arcs == foretold.arcs == Changes(created=2, updated=1, deleted=1)
    assert graph.dump() == fresh(letters.mapping)


def test_the_nodes_of_one_batch_each_get_their_own_labels(letters, graph, fresh):
    letters.rules = letters.rules.replace("entity: Person", "entity: {column: Kind}")
    letters.load([letter("A", "Ada", Kind="Poet"), letter("B", "Bea", Kind="Person")])
    rows = [letter("A", "Ada", Kind="Person", Subject="Rain"), letter("B", "Bea", Kind="Poet")]
    assert letters.load(rows).nodes == Changes(updated=3)
    assert graph.rows("MATCH (p:Poet) RETURN p.name AS name") == [{"name": "Bea"}]
    assert graph.dump() == fresh(letters.mapping)


def test_arcs_go_whether_or_not_their_ends_are_updated(letters, graph, fresh):
    letters.load([*many(20), *(letter(mark, Answers=f"MS {n}") for n, mark in enumerate("ABCD"))])
    rows = [letter("MS 0", "Writer 0", Pages=1), *many(20)[1:], letter("B", Pages=2), *map(letter, "ACD")]
    summary = letters.load(rows)
    assert (summary.nodes, summary.arcs) == (Changes(updated=2), Changes(deleted=4))
    assert graph.dump() == fresh(letters.mapping)


def test_a_value_takes_its_new_datatype(letters, graph):
    mapping = letters.write([letter("A", Pages=1)])
    for datatype, held in (("integer", "INTEGER"), ("real", "FLOAT"), ("boolean", "BOOLEAN")):
        schema = SCHEMA.replace('"pages" datatype="integer"', f'"pages" datatype="{datatype}"')
        mapping.with_suffix(".gbs").write_text(schema)
        gbsflow.ingest(mapping)
        assert graph.rows("MATCH (l:Letter) RETURN valueType(l.pages) AS t") == [{"t": f"{held} NOT NULL"}]


def test_unused_time_nodes_go_and_follows_is_mended(letters, graph):
    rows = [letter("A", Written="1890"), letter("B", Written="1891-05-06"), letter("C", Written="1892")]
    letters.load(rows)
    letters.load([rows[0], letter("B"), rows[2]])
    assert graph.rows("MATCH (t:TimePoint) RETURN count(t) AS n") == [{"n": 2}]
    assert graph.rows("MATCH (a)-[:follows]->(b) RETURN a.year AS a, b.year AS b") == [{"a": 1892, "b": 1890}]


def test_a_changed_mapping_is_a_change(letters, graph):
    letters.load([letter("A", Subject="Rain")])
    letters.rules = letters.rules.replace("title: Subject, ", "")
    assert letters.load([letter("A", Subject="Rain")]).nodes == Changes(updated=1)


def test_pieces_add_and_change_but_delete_nothing(letters, graph):
    letters.load([letter("A", Subject="Rain", Written="1890"), letter("B")], mode="pieces")
    letters.load([letter("C", Answers="B"), letter("A", Subject="Snow", Written="1891")], mode="pieces")
    assert marks(graph) == {"A", "B", "C"}
    found = graph.rows("MATCH (l:Letter)-[:date]->(y) RETURN l.title AS title, y.year AS year")
    assert found == [{"title": "Snow", "year": 1891}]
    assert graph.rows("MATCH ()-[:answers]->(l) RETURN l.shelfmark AS mark") == [{"mark": "B"}]


def test_deleting_over_a_fifth_needs_a_flag(letters, graph):
    letters.load(many(20))
    with pytest.raises(Refused, match=r"would delete 20 of the 47 .* --allow-deletions"):
        letters.load(many(10))
    assert len(marks(graph)) == 20
    letters.load(many(10), allow_deletions=True)
    assert len(marks(graph)) == 10


def with_new_keys(letters, key_version):
    letters.rules = RULES.replace("key: [name]", "key: [name, town]")
    letters.extra = f"key_version: {key_version}"


def test_a_higher_key_version_lets_one_snapshot_replace_the_nodes(letters, graph, fresh):
    letters.load(many(20, Town="York"))
    with_new_keys(letters, 1)
    with pytest.raises(Refused, match="--allow-deletions"):
        letters.load(many(20, Town="York"))
    with_new_keys(letters, 2)
    with pytest.raises(Refused, match="--allow-deletions"):
        letters.load(many(10, Town="York"))
    assert letters.load(many(20, Town="York")).nodes == Changes(created=7, deleted=7)
    with pytest.raises(Refused, match="--allow-deletions"):
        letters.load(many(20, Town="Bath"))
    letters.write(many(20, Town="York"))
    assert graph.dump() == fresh(letters.mapping)


def test_pieces_warn_of_old_keys_until_a_snapshot_replaces_them(letters, graph):
    letters.load(many(20, Town="York"))
    with_new_keys(letters, 2)
    for count in (1, 2):
        [warning] = letters.load(many(count, Town="York"), mode="pieces").warnings
        assert "may be there twice" in warning
    assert letters.load(many(20, Town="York")).nodes.deleted == 7
    assert not letters.load(many(21, Town="York"), mode="pieces").warnings


def test_an_empty_file_wipes_nothing_unasked(letters, graph):
    letters.load(many(3))
    with pytest.raises(gbsflow.Refused, match="--allow-deletions"):
        letters.load([])
    assert len(marks(graph)) == 3


@pytest.mark.parametrize("damage", [{"Pages": "two"}, {"Written": "soon"}, {"Shelfmark": ""}])
def test_a_quarantined_row_keeps_what_it_loaded(letters, graph, damage):
    row = letter("A", "Eve", Pages=2, Written="1890", Born="1850", Answers="MS 1")
    letters.load([*many(20), row])
    before = graph.dump()
    summary = letters.load([*many(20), row | damage], on_error="quarantine")
    assert summary.rows.rejected == 1
    assert graph.dump() == before
    letters.load(many(20))
    assert "A" not in marks(graph)


def test_a_quarantined_row_does_not_hold_up_other_deletions(letters, graph):
    letters.load([*many(20), letter("A"), letter("B", "Eve")])
    letters.load([*many(20), letter("A", Pages="two")], on_error="quarantine")
    assert marks(graph) & {"A", "B"} == {"A"}
