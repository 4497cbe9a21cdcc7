"""An identity rule makes the nodes of one thing one node, and keeps that true."""

import csv
from pathlib import Path

import pytest
from support.artists import NORTH, RULES, SOUTH, artist_of, load, load_museums, works, write, write_rule

import gbsflow
from gbsflow.reconcile.resolution import MATCHED

MERGED = [
    ["Birches", "Fjord at noon"],
    ["Ferries"],
    ["Looms"],
    ["Nets", "Trawlers"],
    ["The toll gate"],
    ["Tiles"],
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_one_person_is_one_node_in_any_order_until_the_rule_is_removed(graph, fresh):
    load_museums(rule=False)
    apart = graph.dump()
    summary = gbsflow.ingest(write_rule())
    assert [(each.kind, each.count) for each in summary.merges] == [("merges", 2)]
    assert works(graph) == MERGED
    assert gbsflow.audit().ok
    assert [each.name for each in gbsflow.datasets() if each.status != "not loaded"] == [
        "north",
        "people",
        "south",
    ]
    assert gbsflow.ingest("people.yaml").status == "unchanged"
    merged = graph.dump()
    assert [(each.kind, each.count) for each in gbsflow.remove("people").merges] == [("splits", 2)]
    assert graph.dump() == apart
    assert fresh("south.yaml", "people.yaml", "north.yaml") == merged


def test_check_lists_a_split_and_one_undo_takes_back_the_run_with_it(graph):
    load_museums()
    before = graph.dump()
    changed = write("south", [SOUTH[0].replace("1871,1944", "1702,1760"), *SOUTH[1:]])
    summary = gbsflow.check(changed)
    [splits] = summary.merges
    assert splits.examples == [
        'Person "Ottilie Brandvold" (north.csv, line 2) ≠ Person "Brandvold, Ottilie" (south.csv, line 2)'
    ]
    listed = csv.DictReader(summary.merges_file.read_text("utf-8-sig").splitlines())
    assert [(row["change"], row["dataset"]) for row in listed] == [("split", "north"), ("split", "south")]
    assert graph.dump() == before
    gbsflow.ingest(changed)
    assert ["Birches"] in works(graph)
    gbsflow.undo("last")
    assert graph.dump() == before


def test_each_sources_key_finds_the_node_and_why_gives_the_evidence(graph, cli):
    load_museums()
    [by_north], [by_south] = (gbsflow.why("Person", {"code": code}) for code in ("N1", "S1"))
    assert by_north == by_south
    assert by_south.members == ["north: code=N1", "south: code=S1"]
    assert by_south.properties["sourceKeys"].splitlines() == by_south.members
    assert [claim.where for claim in by_south.claims] == ["north.csv, line 2", "south.csv, line 2"]
    assert {field["field"] for field in by_south.merges[0].fields} == {
        "name",
        "birthDate",
        "deathDate",
        "town",
    }
    assert 'birthDate: "1871" and "1871"' in cli("why", "Person", "code=S1").stdout
    finds = """nodes: {work: {entity: Work, attributes: {title: Work}}}
arcs: [{subject: {entity: Person, find: {name: Name}}, relationship: made, object: work}]"""
    load("prints", [",Philippa Oakeshott,,,,Gulls"], "requires: [north, south]", finds)
    assert ["Gulls", "Nets", "Trawlers"] in works(graph)


def test_a_run_that_changes_no_compared_field_does_not_match_again(graph):
    assert MATCHED in load_museums().notes
    assert MATCHED not in load("south", [row.replace("Birches", "Aspens") for row in SOUTH]).notes
    assert ["Aspens", "Fjord at noon"] in works(graph)
    assert MATCHED in load("south", [row.replace("Oslo", "Moss") for row in SOUTH]).notes


def test_conflicts_on_merged_nodes_have_a_winner_and_a_reason(graph):
    load_museums()
    found = {(each.node, each.attribute): (each.winner, each.reason) for each in gbsflow.conflicts()}
    assert found["Philippa Oakeshott", "birthDate"] == ("1899-04-12", "more precise")
    assert found["Ottilie Brandvold", "town"] == ("Bergen", "a tie, decided by name")
    assert not [key for key in found if key[1] == "code"]
    load("south", SOUTH, "precedence: 1")
    [town] = [each for each in gbsflow.conflicts("Person", dataset="north") if each.attribute == "town"]
    assert (town.winner, town.reason) == ("Oslo", "higher precedence")
    assert [(value.where, value.won) for value in town.values] == [
        ("south.csv, line 2", True),
        ("north.csv, line 2", False),
    ]
    assert artist_of(graph, "Birches")["town"] == "Oslo"
    assert artist_of(graph, "Nets")["born"] == ["1899-04-12"]


def test_nodes_of_unrelated_entities_are_never_merged(graph):
    load("north", NORTH)
    studios = "nodes: {s: {entity: Studio, key: [code], attributes: {code: Code, name: Name}}}"
    load("studios", [row.replace("N", "T", 1) for row in NORTH], rules=studios)
    Path("agents.yaml").write_text("name: agents\nschema: art.gbs\nidentity: [{entity: Agent}]")
    assert gbsflow.ingest("agents.yaml").merges == []
    assert gbsflow.review().pairs == []


def test_a_rule_can_name_what_is_compared(graph):
    load("north", ["N1,Anon,,,York,Study of a heron", "N2,Unknown hand,,,Bath,Map of the weald"])
    load("south", ["S1,Master of the reeds,,,York,Study of a heron", "S2,Anon,,,Leeds,Two owls"])
    gbsflow.ingest(write_rule("compare: [made/title]\n    identifiers: [town]\n    unique: true"))
    assert works(graph) == [["Map of the weald"], ["Study of a heron"], ["Two owls"]]


@pytest.mark.parametrize(
    ("rule", "problem"),
    [
        ("compare: [nmae]", 'no attribute or relationship "nmae". Did you mean "name"?'),
        ("compare: [painted/title]", 'there is no relationship "painted"'),
        ("ordered: [[town, deathDate]]", 'Person has no date "town"'),
    ],
)
def test_a_rule_is_checked_against_the_schema(rule, problem):
    with pytest.raises(gbsflow.GbsflowError) as error:
        gbsflow.check(write_rule(rule))
    assert str(error.value).startswith("people.yaml line 4: ")
    assert problem in str(error.value)


LINK = """
  - name: %s
    spelling: {entity: Spelling, relationship: spells}
    link: {entity: Person}
    to: {entity: Person, datasets: [%s], identifier: code}"""


def test_links_are_transitive_and_follow_either_side(graph, fresh):
    load("north", NORTH[1:])
    load("south", ["S1,Ottilie Brandvold,,,Oslo,Birches"])
    links = "requires: [north, south]\nlinks:" + LINK % ("first", "north") + LINK % ("second", "south")
    load("west", ["W1,Ottilie Brandvold,,,Molde,Pier"], links)
    assert ["Birches", "Pier"] in works(graph)
    summary = load("north", NORTH)
    assert (summary.warnings, summary.notes["first linked"]) == ([], 1)
    assert ["Birches", "Fjord at noon", "Pier"] in works(graph)
    [town] = [each for each in gbsflow.conflicts() if each.attribute == "town"]
    assert [value.value for value in town.values] == ["Bergen", "Oslo", "Molde"]
    linked = graph.dump()
    gbsflow.undo("last")
    assert ["Birches", "Pier"] in works(graph)
    assert fresh("south.yaml", "north.yaml", "west.yaml") == linked


def test_a_decisions_file_that_is_named_must_exist():
    links = "links:" + LINK % ("first", "north") + "\n    decisions: decisoins.csv"
    with pytest.raises(gbsflow.GbsflowError, match=r"west.yaml line 9: .*decisoins.csv does not exist"):
        gbsflow.check(write("west", NORTH, links, RULES))
