"""On a few records nothing can be estimated, and the matcher must do what a person expects."""

import json

import pyarrow.parquet as pq
import pytest

from gbsflow.matching import Clusters, Records, decide, describe_evidence, score_pairs

LEFT = ["Hedda Varnhagen;1811;1870", "Osric Pell;1902;1977"]
RIGHT = ["Ines Quiroga;1755;1801", "Tobias Wendt;1930;"]


def build(left, right, header="name;born;died", unique="ab", within=True, kinds=None):
    """Make records a0, a1, ... and b0, b1, ... from rows whose cells are separated by semicolons."""
    rows = {f"{side}{n}": row for side, each in (("a", left), ("b", right)) for n, row in enumerate(each)}
    cells = [[*row.split(";"), *[""] * 9] for row in rows.values()]
    columns = {name: [row[n] or None for row in cells] for n, name in enumerate(header.split(";"))}
    return Records(list(rows), [each[0] for each in rows], columns, frozenset(unique), within, kinds or {})


def verdicts(records, **decisions):
    rows = decide(records, score_pairs(records), **decisions).to_pylist()
    return {f"{row['left']} {row['right']}": row["verdict"] for row in rows}


@pytest.fixture(params=[("ab", False), ("ab", True), ("", False), ("", True)], ids=str)
def judge(request):
    """Match some rows beside two unrelated people on each side, in each mode."""
    unique, within = request.param
    return lambda left, right: verdicts(build(left + LEFT, right + RIGHT, unique=unique, within=within))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Clara Dunmore;1840;1911", "Clara Dunmore;1840;1911"),
        ("Clara Dunmore", "Clara Dunmore"),
        ("Clara Dunmore", "DUNMORE, Clára"),
        ("Clara Dunmore", "Clara Dunmroe"),
        ("Clara Dunmore;1840", "Dunmoor, Clara;1840"),
        ("Clara Dunmore;1840", "Clara Dunmore;1841"),
        ("Clara Dunmore;1840", "Dunmore, Klara;1841"),
        ("Clara Dunmore;1840", "Clara Dunmore;c. 1842"),
        ("Clara Dunmore;1840", "Clara Dunmore;;1911"),
        ("Clara Dunmore;4 March 1840", "Clara Dunmore;1840-03-04"),
        ("Clara Dunmore;1840", "C. Dunmore;1840"),
        ("Clara Dunmore;1840", "Clara Maud Dunmore;1840"),
        ("Otto III;980", "Otto 3;980"),
        ("Clara Dunmore;1840-1911", "Clara Dunmore;1841-1911"),
        ("Tullia;79 BC;45 BC", "Tullia;78 BC;-45"),
        ("Sappho", "Sappho"),
        ("Анна Петрова;1840", "Петрова, Анна;1840"),
        ("Clara Dunmore\nMrs Vane;1840", "Mrs Vane;1840"),
    ],
)
def test_one_person_is_merged(judge, one, other):
    assert judge([one], [other]) == {"a0 b0": "same"}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("John Smith;1958", "John Smith;;1838"),
        ("John Smith;1850", "John Smith;1910"),
        ("John Smith;1650", "John Smith;;1910"),
        ("John Smith;1850-1920", "John Smith;1910-1980"),
        ("John Smith 1850", "John Smith 1910"),
        ("Clara Dunmore;1840;1911", "Peter Ashby;1840;1911"),
    ],
)
def test_two_people_stay_apart(judge, one, other):
    assert judge([one], [other]) == {}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Pope John XXII", "Pope John XXIII"),
        ("Otto II;955;983", "Otto III;955;983"),
        ("Hans Roth the Elder", "Hans Roth the Younger"),
        ("John A. Smithson", "John B. Smithson"),
        ("Clara Dunmore;1840", "Edith Dunmore;1840"),
        ("Clara Dunmore;1840;1911", "Edith Dunmore;1840;1911"),
        ("Clara Dunmore", "Dunmore"),
    ],
)
def test_similar_people_are_not_merged(judge, one, other):
    assert "same" not in judge([one], [other]).values()


def test_a_bare_name_with_rival_candidates_goes_to_review(judge):
    found = judge(["John Smith"], ["John Smith;1850", "John Smith;1910"])
    assert found == {"a0 b0": "review", "a0 b1": "review"}


def test_dates_choose_between_namesakes(judge):
    assert judge(["John Smith;1910"], ["John Smith;1850", "John Smith;1910"]) == {"a0 b1": "same"}


def test_namesakes_that_tie_go_to_review_until_a_person_decides():
    records = build(["John Smith;1850", *LEFT], ["John Smith;1850", "John Smith;1850", *RIGHT])
    assert verdicts(records) == {"a0 b0": "review", "a0 b1": "review"}
    assert verdicts(records, different=[("b0", "a0")]) == {"a0 b1": "same"}
    assert verdicts(records, same=[("a0", "b0")]) == {}


def test_a_bare_record_does_not_join_two_lives():
    rows = ["John Smith;1850;Leeds;smith", "John Smith;;Leeds;smith", "John Smith;1910"]
    found = verdicts(build(rows, [], "name;born;town;trade", unique=""))
    assert [pair for pair in found if found[pair] == "same"] == ["a0 a1"]


def test_decisions_hold_between_whole_clusters():
    records = build(["Clara Dunmore;1840", "Mrs Vane"], ["Clara Dunmore;1840", "Lady Holt"], unique="")
    assert verdicts(records, same=[("a0", "a1")], different=[("a1", "b0")]) == {}
    assert verdicts(records, linked=[("a0", "a1")], different=[("a1", "b0")]) == {}
    assert verdicts(records, linked=[("a0", "b0")]) == {}
    assert verdicts(records, linked=[("a0", "b1")], different=[("a0", "b1")]) == {"a0 b0": "same"}


def test_an_identifier_unites_and_vetoes():
    left, right = ["Mrs Vane;Q1;1700", "Osric Pell;Q2;1902"], ["Clara Dunmore;Q1;1840", "Osric Pell;Q3;1902"]
    records = build(left, right, "name;authority;born", kinds={"authority": "identifier"})
    assert verdicts(records) == {"a0 b0": "same"}


def test_an_alias_names_the_thing_but_a_relative_does_not():
    left, right = ["Mrs Vane"], ["Clara Dunmore;Mrs Vane"]
    assert verdicts(build(left, right, "name;aliases")) == {"a0 b0": "same"}
    assert verdicts(build(left, right, "name;mother")) == {}


def test_the_parts_of_a_name_count_as_one_name():
    left = ["Clara;Dunmore;1840", "Henry;James;1843", "Osric;Pell"]
    right = ["Edith;Dunmore;1840", "James;Holt;1843", "Pell;Osric"]
    found = verdicts(build(left, right, "given name;surname;born"))
    assert [pair for pair in found if found[pair] == "same"] == ["a2 b2"]


def test_kinds_are_found_without_helpful_headers():
    left = ["Clara Dunmore;1840;Leeds", "John Smith;1850;York", "Osric Pell;1902;Hull"]
    right = ["Dunmore, Clara;1841;Leeds", "John Smith;1910;York", "Ines Quiroga;1902;Hull"]
    found = verdicts(build(left, right, "z;y;x"))
    assert [pair for pair in found if found[pair] == "same"] == ["a0 b0"]


def test_places_are_told_apart_by_distance():
    left, right = ["Newport;51.584;-2.998"], ["Newport;41.490;-71.313", "Newport;51.588;-2.990"]
    assert verdicts(build(left, right, "name;lat;lon")) == {"a0 b1": "same"}


@pytest.mark.parametrize("rows", [[], ["Osric Pell"], [";", ";"], ["?;-", "...;n/a"]])
def test_tables_with_nothing_to_match(rows):
    assert verdicts(build(rows, [], unique="")) == {}


def test_evidence_survives_parquet_and_reads_as_a_line(tmp_path):
    records = build(["Clara Dunmore;1840"], ["Dunmore, Clara;1841"])
    pq.write_table(score_pairs(records), tmp_path / "pairs.parquet")
    [evidence] = decide(records, pq.read_table(tmp_path / "pairs.parquet"))["evidence"].to_pylist()
    assert list(json.loads(evidence)["fields"][0]) == ["field", "left", "right", "level", "bits"]
    assert describe_evidence(evidence) == (
        'name: "Clara Dunmore" and "Dunmore, Clara", equal (+13.0); '
        'born: "1840" and "1841", within 1 year (+1.5)'
    )


def test_clusters_keep_different_keys_apart_through_others():
    clusters = Clusters([("a", "d")])
    assert [clusters.unite(*pair) for pair in ("ab", "cd", "bc", "ba", "de")] == [
        True,
        True,
        False,
        True,
        True,
    ]
    assert sorted(map(sorted, clusters.groups())) == [["a", "b"], ["c", "d", "e"]]
