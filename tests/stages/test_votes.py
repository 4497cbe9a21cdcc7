"""Rows of one key that disagree, with `resolve: vote`."""

import json
import random
from pathlib import Path

import duckdb
import pytest
from support.offline import load
from support.projects import state_folder

from gbsflow.claims.model import POSITION_BITS
from gbsflow.errors import GbsflowError, Refused
from gbsflow.mapping.dataset import load_dataset
from gbsflow.stages.transform import output
from gbsflow.stages.validate import votes

SCHEMA = """<domain name="ships" author="me" version="1"><entities>
<entity name="Port"><attribute name="name" datatype="string" mandatory="true"/></entity>
<entity name="Sailor">
  <attribute name="code" datatype="string" mandatory="true"/><attribute name="name" datatype="string"/>
  <attribute name="aliases" datatype="string"/><attribute name="tag" datatype="string" length="9"/>
  <attribute name="height" datatype="real"/><attribute name="home" datatype="entity" target="Port"/>
  <attribute name="birthDate" datatype="date"/><attribute name="deathDate" datatype="date"/>
</entity></entities></domain>"""
NAME = "name: {column: name, resolve: vote, variants: aliases}"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ships.gbs").write_text(SCHEMA)


def write_mapping(attributes, rule="", more=""):
    Path("post.yaml").write_text(
        "name: post\nschema: ships.gbs\nsource: {path: crew.csv}\nnodes:\n"
        f"  sailor: {{entity: Sailor, {rule}attributes: {{code: code, {attributes}}}}}\n{more}"
    )


def run(rows, attributes=NAME, rule="", more="", **settings):
    """Load rows that are separated by "|". Return the summary, and the sailors with their dates and ports."""
    write_mapping(attributes, rule, more)
    Path("crew.csv").write_text(rows.replace("|", "\n") + "\n", "utf-8")
    summary = load(allow_deletions=True, **settings)
    claims = state_folder().claims(summary.run)
    nodes = duckdb.sql(f"SELECT id, props, place FROM '{claims}/nodes.parquet'").fetchall()
    values = {
        node: json.loads(props) | {"line": place % (1 << POSITION_BITS)} for node, props, place in nodes
    }
    for node, name, end in duckdb.sql(
        f"SELECT subject, type, object FROM '{claims}/arcs.parquet'"
    ).fetchall():
        assert name not in values[node]
        values[node][name] = values[end]["name"]
    return summary, {each.pop("code"): each for each in values.values() if "code" in each}


@pytest.mark.parametrize("own_file_rows", [1, 1000])
def test_the_commonest_value_wins_and_the_others_are_kept(monkeypatch, own_file_rows):
    monkeypatch.setattr(output, "OWN_FILE_ROWS", own_file_rows)
    summary, crew = run("code,name|a,Jon Rask|a,Jens Rask|a,Jens Rask|a,J. Rasch|a,|b,Liv Dahl")
    assert crew == {
        "a": {"name": "Jens Rask", "aliases": "J. Rasch\nJon Rask", "line": 3},
        "b": {"name": "Liv Dahl", "line": 7},
    }
    assert summary.notes == {"nodes whose name was decided by a vote": 1}
    assert (summary.rows.read, summary.rows.loaded, summary.rows.duplicate) == (6, 4, 2)


@pytest.mark.parametrize(("attribute", "rows"), [("name", "a,Jon|a,Jens"), ("birthDate", "a,1801|a,1802")])
def test_without_a_vote_a_disagreement_is_a_violation_that_shows_the_remedy(attribute, rows):
    with pytest.raises(Refused, match="resolve: vote"):
        run(f"code,it|{rows}", f"{attribute}: it")


def test_numbers_dates_and_references_are_voted_on():
    summary, crew = run(
        "code,height,born,port|a,1.70,1801,Riga|a,1.8,4 May 1801,Oslo|a,1.7,1802,Oslo",
        "height: {column: height, resolve: vote}, home: {node: port, resolve: vote}, "
        "birthDate: {column: born, resolve: vote, variants: aliases}",
        more="  port: {entity: Port, attributes: {name: port}}",
    )
    assert crew["a"] | {"line": 0} == {
        "height": 1.7,
        "birthDate": "1801-05-04",
        "home": "Oslo",
        "aliases": "1801\n1802",
        "line": 0,
    }
    assert summary.rows.loaded == 3


def test_a_vote_does_not_put_a_birth_after_a_death():
    dates = "birthDate: {column: born, resolve: vote}, deathDate: {column: died, resolve: vote}"
    _, crew = run("code,born,died|a,1901,1860|a,1901,1860|a,1801,1860", dates)
    assert crew["a"]["birthDate"] == "1801"


def test_the_texts_of_unreadable_dates_are_voted_on_too():
    rows = "code,born|a,at sea|a,at sea|a,in a storm|a,1801"
    _, crew = run(rows, "birthDate: {column: born, resolve: vote, unreadable: keep}")
    assert (crew["a"]["birthDate"], crew["a"]["birthDateText"]) == ("1801", "at sea")


def test_a_witness_votes_once_and_by_its_accuracy():
    known = [
        f"k{n},{name},{by}" for n in range(20) for name, by in [("Ola", "p"), ("Ola", "q"), ("Ulf", "x")]
    ]
    _, crew = run("|".join(["code,name,by", *known, *["a,Arne,x"] * 5, "a,Nils,q"]), rule="witness: by, ")
    assert crew["a"]["name"] == "Nils"


def test_rejected_rows_have_no_vote():
    rows = "code,name,height|a,Jon,tall|a,Jon,tall|a,Jens,2"
    summary, crew = run(rows, f"{NAME}, height: height", on_error="quarantine")
    assert (crew["a"], summary.rows.rejected, summary.notes) == (
        {"name": "Jens", "height": 2, "line": 4},
        2,
        {},
    )


def test_the_vote_is_held_again_when_its_winners_are_rejected_for_another_conflict():
    rows = "code,name,height|a,Jon,1|a,Jon,2|a,Jens,"
    assert run(rows, f"{NAME}, height: height", on_error="quarantine")[1] == {
        "a": {"name": "Jens", "line": 4}
    }


def test_variants_join_the_lines_that_rows_give_to_their_attribute():
    _, crew = run("code,name,also|a,Jon,Red|a,Jon,Bosun|a,Jens,|b,Liv,Cook", f"{NAME}, aliases: also")
    assert (crew["a"]["aliases"], crew["b"]["aliases"]) == ("Bosun\nJens\nRed", "Cook")


def test_an_attribute_with_a_length_keeps_the_best_supported_variants_that_fit():
    rows = "code,name" + "|a,Jon" * 4 + "|a,Bartholomew" * 3 + "|a,Sven" * 2 + "|a,Arne|a,Bo"
    summary, crew = run(rows, NAME.replace("aliases", "tag"))
    assert crew["a"]["tag"] == "Arne\nSven"
    assert summary.notes["variants left out, because their attribute is too short"] == 2


def test_a_later_piece_replaces_the_value_and_keeps_the_earlier_ones_as_variants():
    attributes = f"{NAME}, birthDate: {{column: born, resolve: vote, variants: tag}}"
    run("code,name,born|a,Jon,1801|a,Jon,|a,Jens,|a,Jan,", attributes, mode="pieces")
    for _ in range(2):
        _, crew = run("code,name,born|a,Jens,1802", attributes, mode="pieces", force=True)
        assert crew["a"] == {
            "name": "Jens",
            "aliases": "Jan\nJon",
            "birthDate": "1802",
            "tag": "1801",
            "line": 2,
        }


@pytest.mark.parametrize("rule", ["", "witness: by, "])
def test_the_order_of_the_rows_changes_no_value(monkeypatch, rule):
    monkeypatch.setattr(votes, "CLAIMS_AT_ONCE", 40)
    chance = random.Random(7)
    names, witnesses = ["Jon Rask", "JON RASK", "Jon E. Rask", "Åse", 'Bo "B"'], ["p", "q", "r", ""]
    rows = [f"k{chance.randrange(30)},{chance.choice(names)},{chance.choice(witnesses)}" for _ in range(100)]
    first, second = (
        run("|".join(["code,name,by", *chance.sample(rows, 100)]), rule=rule)[1] for _ in range(2)
    )
    for code, sailor in first.items():
        assert sailor | {"line": 0} == second[code] | {"line": 0}
        given = [row.split(",")[1] for row in rows if row.startswith(f"{code},")]
        assert sorted([sailor["name"], *sailor.get("aliases", "").splitlines()]) == sorted(set(given))


@pytest.mark.parametrize(
    ("attributes", "rule", "message"),
    [
        (NAME, "key: [name], ", "name is part of the key"),
        ("name: {column: name, variants: aliases}", "", "Add resolve: vote"),
        ("name: name", "witness: by, ", "a witness counts only in a vote"),
        (NAME.replace("aliases", "aliasses"), "", 'no attribute "aliasses" .* Did you mean "aliases"'),
        (NAME.replace("aliases", "height"), "", "which height cannot hold"),
        (NAME.replace("aliases", "code"), "", "code is part of the key"),
        (NAME.replace("aliases", "name"), "", "name is itself decided by a vote"),
        ("home: {node: sailor, resolve: vote, variants: aliases}", "", "home is a node"),
        ("name: name", "id: {column: code, resolve: vote}, ", "only the attributes of a node rule"),
    ],
)
def test_a_mistake_in_a_vote_is_found_in_the_mapping(attributes, rule, message):
    write_mapping(attributes, rule)
    with pytest.raises(GbsflowError, match=rf"post.yaml,? line 5: .*{message}"):
        load_dataset("post.yaml")
