"""Corrections outrank all sources, last through every reload, and can be undone."""

import csv
import shutil
from pathlib import Path

import pytest
from support.artists import NORTH, SOUTH, artist_of, load, load_museums, works

import gbsflow

FILE = Path("corrections.csv")


@pytest.fixture(autouse=True)
def museums(graph, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    load_museums()


def rows():
    return list(csv.DictReader(FILE.read_text("utf-8-sig").splitlines()))


def test_every_kind_of_correction_lasts_and_is_rebuilt_from_the_file(graph, fresh):
    ottilie = {"name": "Ottilie Brandvold"}
    gbsflow.correct("set", "Person", ottilie, "town", "=Tromsø", why="census", who="Inga")
    gbsflow.correct("set", "Person", "code=S1", "birthDate", "3 May 1870")
    gbsflow.correct("set", "Person", "code=S1", "prizes", 2)
    gbsflow.correct("set", "Person", "code=S1", "teacher", other="code=N2")
    gbsflow.correct("unset", "Person", "code=N4", "town")
    gbsflow.correct("unset", "Person", "code=N4", "deathDate")
    gbsflow.correct("remove", "Person", "code=S4")
    gbsflow.correct("remove-arc", "Work", "title=Birches", "madeBy", other_entity="Person", other="code=S1")
    gbsflow.correct(
        "add-arc", "Person", "code=N2", "made", "role=etcher", other_entity="Work", other="title=Looms"
    )
    gbsflow.correct("different", "Person", "code=N4", other="code=S3")
    gbsflow.correct("same", "Person", "code=N3", other="code=S2")
    assert (
        rows()[0].items()
        >= {"key": "north: code=N1", "expected": "Bergen", "who": "Inga", "why": "census"}.items()
    )
    load("north", [*NORTH, "N5,Edda Lindqvist,1930,,Lund,Kites"])
    assert works(graph) == [
        ["Ferries", "Tiles"],
        ["Fjord at noon"],
        ["Kites"],
        ["Looms", "The toll gate"],
        ["Nets"],
        ["Trawlers"],
    ]
    assert (
        artist_of(graph, "Fjord at noon").items()
        >= {"town": "=Tromsø", "born": ["1870-05-03"], "prizes": 2}.items()
    )
    assert graph.rows("MATCH ()-[:teacher]->(p) RETURN p.code AS code") == [{"code": "N2"}]
    philippa = artist_of(graph, "Trawlers")
    assert ("town" in philippa, philippa["died"], artist_of(graph, "Nets")["town"]) == (False, [], "Hull")
    assert gbsflow.audit().ok
    assert gbsflow.why("Person", {"code": "N1"})[0].claims[0].where == "corrections.csv, line 2"
    [town] = [
        each for each in gbsflow.conflicts() if (each.node, each.attribute) == (ottilie["name"], "town")
    ]
    assert (town.winner, town.reason, len(town.values)) == ("=Tromsø", "a correction", 3)
    corrected = graph.dump()
    assert fresh("people.yaml", "south.yaml", "north.yaml") == corrected


def test_undo_takes_a_correction_out_of_the_graph_and_the_file(graph):
    before = graph.dump()
    first = gbsflow.correct("set", "Person", "code=N2", "town", "Arras")
    gbsflow.correct("remove", "Person", "code=N1")
    gbsflow.undo("last")
    assert [row["action"] for row in rows()] == ["set"]
    gbsflow.undo(first.run)
    assert gbsflow.ingest("north.yaml").status == "unchanged"
    assert (rows(), graph.dump()) == ([], before)


@pytest.mark.parametrize(
    ("call", "problem"),
    [
        (("set", "Person", "code=N2", "twon", "Arras"), 'no attribute "twon". Did you mean "town"'),
        (("set", "Person", "code=N2", "birthDate", "31 February 1802"), "31 February 1802"),
        (("set", "Person", "code=N2", "prizes", "many"), "of type integer"),
        (("set", "Person", "code=N2", "town", "Saint-Rémy-de-Provence"), "at most 12 characters"),
        (("unset", "Person", "code=N2", "name"), 'must have "name"'),
        (("remove", "Person", "code=N9"), 'No source has the Person "code=N9"'),
        (("remove", "Person", "name=Yusuf Karabulut"), "north: code=N3\n  south: code=S2"),
        (("remove", "Persn", "code=N2"), 'Did you mean "Person"'),
        (("remove", "Person", "N2"), "is not a key"),
    ],
)
def test_a_wrong_correction_is_refused_and_leaves_nothing(graph, call, problem):
    before = graph.dump()
    with pytest.raises(gbsflow.GbsflowError, match=problem):
        gbsflow.correct(*call)
    assert (FILE.exists(), graph.dump()) == (False, before)


def test_a_contradiction_names_its_chain():
    gbsflow.correct("different", "Person", "code=N2", other="code=S4")
    gbsflow.correct("same", "Person", "code=N2", other="code=N3")
    chain = "Line 2 makes .*N2.* different from .*S4.*, but line 3 makes .*N3.*; line 4 makes .*S4"
    with pytest.raises(gbsflow.Refused, match=chain):
        gbsflow.correct("same", "Person", "code=N3", other="code=S4")
    assert len(rows()) == 2


def test_a_veto_outlasts_a_changed_year_and_a_lost_node_is_reported(graph):
    gbsflow.correct("different", "Person", "code=N1", other="code=S1")
    gbsflow.correct("set", "Person", "code=S4", "town", "Kalisz")
    gbsflow.correct("set", "Person", "code=S2", "town", "Konya")
    summary = load("south", [SOUTH[0].replace("1871", "1872"), SOUTH[1].replace("Bursa", "Ankara"), SOUTH[2]])
    assert ["Birches"] in works(graph)
    assert graph.rows("MATCH (p {town: 'Kalisz'}) RETURN p") == []
    assert artist_of(graph, "Tiles")["town"] == "Konya"
    assert summary.warnings == gbsflow.review().corrections
    gone, changed = summary.warnings
    assert gone.startswith('corrections.csv, line 3: no source has the Person "south: code=S4"')
    assert 'was "Bursa" when it was corrected, and the sources now give "Ankara"' in changed


def test_a_worker_without_the_file_uses_the_graphs_copy(graph, tmp_path, monkeypatch):
    gbsflow.correct("set", "Person", "code=N2", "town", "Arras")
    (worker := tmp_path / "worker").mkdir()
    monkeypatch.chdir(worker)
    monkeypatch.setenv("GBSFLOW_HOME", str(worker / "state"))
    load("north", NORTH[:3])
    assert artist_of(graph, "The toll gate")["town"] == "Arras"
    gbsflow.correct("set", "Person", "code=N3", "town", "Konya")
    assert len(rows()) == 2
    monkeypatch.chdir(tmp_path)
    assert "lacks 1 of the corrections" in load("north", NORTH).warnings[0]
    assert artist_of(graph, "Ferries")["town"] == "Konya"
    monkeypatch.setenv("GBSFLOW_CORRECTIONS", "elsewhere.csv")
    with pytest.raises(gbsflow.GbsflowError, match=r"elsewhere\.csv does not exist"):
        gbsflow.ingest("north.yaml")


def test_a_file_edited_in_a_spreadsheet_is_applied_by_the_next_run(graph):
    FILE.write_text("Action;Entity;Key;Attribute;Value\r\nset;Person;code=N2;town;Arras\r\n", "utf-8-sig")
    assert gbsflow.check("north.yaml").nodes.updated == 1
    gbsflow.ingest("north.yaml")
    gbsflow.correct("set", "Person", "code=N3", "town", "Konya", why="a; b")
    assert [artist_of(graph, work)["town"] for work in ("The toll gate", "Ferries")] == ["Arras", "Konya"]
    FILE.write_text("action,entity,key\nremove,Person,code=N2\nfix,Person,code=N3\n")
    with pytest.raises(gbsflow.GbsflowError, match='line 3: there is no action "fix"'):
        gbsflow.ingest("north.yaml")


def test_a_users_own_file_of_that_name_is_left_alone():
    shutil.copy("north.csv", FILE)
    assert gbsflow.ingest("north.yaml").status == "unchanged"
    with pytest.raises(gbsflow.GbsflowError, match="is not a file of corrections"):
        gbsflow.correct("remove", "Person", "code=N2")


def test_a_review_in_the_terminal_records_each_answer(graph, cli):
    load("west", ["W1,Yusuf Karabulut,,,,Pier"])
    first, second = gbsflow.review().pairs
    assert "code=" in first.note
    done = cli("review", "--who", "Inga", input="perhaps\nn\ny\n")
    assert done.stdout.count("One thing?") == 3
    answers = [(row["action"], row["key"], row["other"], row["who"]) for row in rows()]
    assert answers == [
        ("different", first.left, first.right, "Inga"),
        ("same", second.left, second.right, "Inga"),
    ]
    assert sum("Pier" in titles and len(titles) == 2 for titles in works(graph)) == 1
    assert gbsflow.review().pairs == []


def test_dates_that_exclude_each_other_do_not_both_win(graph):
    load("alpha", ["A1,Tomasz Wierzbicki,1995,,Lodz,Pier"], "precedence: 1")
    gbsflow.correct("same", "Person", "code=A1", other="code=S4")
    tomasz = artist_of(graph, "Looms")
    assert (tomasz["born"], tomasz["died"]) == (["1920"], ["1990"])
    [birth] = [each for each in gbsflow.conflicts() if each.node == "Tomasz Wierzbicki"]
    assert "deathDate" in birth.reason
