"""Data stored with an earlier release opens whole, and programs written for that release still run."""

import json
import shutil

import pytest
from support.letters import Letters, letter, many

import gbsflow

FIRST = many(12, Subject="Rain", Written="1890-03-02", Born="ca. 1850")
SECOND = [*many(11, Subject="Snow", Written="1880-1890"), letter("New", "Eve"), letter("Bad", Pages="two")]


def write_letters(folder):
    folder.mkdir(exist_ok=True)
    for name, rows in {"second": SECOND, "first": FIRST}.items():
        Letters(folder).write(rows)
        shutil.copy(folder / "letters.csv", folder / f"{name}.csv")
    return folder


@pytest.fixture
def stored(released, tmp_path, monkeypatch):
    """The earlier release fills the test's state folder and private server, and stops the server."""
    monkeypatch.chdir(write_letters(tmp_path))
    return json.loads(released("store_runs.py", tmp_path))


def content(stored):
    return {part: gbsflow.query(cypher) for part, cypher in stored["queries"].items()}


def assert_same(found, expected):
    for each in (*found["nodes"], *expected["nodes"]):
        each["labels"].sort()
    for node in found["nodes"]:
        values = node["values"]
        if "TemporalSpecification" in node["labels"] and "Timeline" not in node["labels"]:
            assert (values.pop("firstYear"), values.pop("lastYear")) == gbsflow.read_date(
                values["name"]
            ).years
    assert found == expected


@pytest.mark.neo4j
def test_the_graph_and_the_state_folder_open_whole(stored):
    assert gbsflow.query(stored["queries"]["arcs"]) == stored["after the second run"]["arcs"]
    assert gbsflow.audit().ok
    assert_same(content(stored), stored["after the second run"])
    for summary, then in zip(gbsflow.runs(), stored["runs"], strict=True):
        assert summary.model_dump(mode="json", include=set(then)) == then
    [claim] = gbsflow.why("Letter", {"shelfmark": "New"})[0].claims
    assert (claim.run, claim.where) == (stored["second run"], "second.csv, line 13")
    assert "two" in gbsflow.write_report(stored["second run"]).read_text("utf-8")

    again = gbsflow.ingest("letters.yaml", "second.csv", on_error="quarantine")
    assert not (again.nodes or again.arcs)
    gbsflow.undo(stored["second run"])
    assert_same(content(stored), stored["after the first run"])
    gbsflow.undo(stored["first run"])
    assert_same(content(stored), stored["after the demo"])
    assert gbsflow.audit().ok

    # The built-in datasets load again over what the earlier release made of them, with no flag.
    gbsflow.demo()
    assert gbsflow.audit().ok


def test_a_program_for_the_earlier_release_prints_the_same(released, current, graph, tmp_path):
    then = released("use_api.py", write_letters(tmp_path / "then"), GBSFLOW_HOME=tmp_path / "then" / "state")
    graph.empty()
    now = current("use_api.py", write_letters(tmp_path / "now"))
    assert now.splitlines() == then.splitlines()
    assert 'why "first.csv, line 3"' in now
