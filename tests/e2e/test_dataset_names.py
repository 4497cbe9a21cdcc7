"""One mapping loaded as several datasets."""

import json
from pathlib import Path

import duckdb
import pytest
from support import offline
from support.projects import state_folder
from typer.testing import CliRunner

import gbsflow
from gbsflow.cli.app import build_app
from gbsflow.errors import UsageError
from gbsflow.mapping.dataset import load_dataset

BY_ID = "nodes: {letter: {entity: Letter, key: [], id: mark, attributes: {shelfmark: mark, title: title}}}"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    offline.write_mapping("path: a.csv", BY_ID)
    Path("a.csv").write_text(offline.table("A", 3))


def node_ids(summary):
    nodes = state_folder().claims(summary.run) / "nodes.parquet"
    return {node for (node,) in duckdb.sql(f"SELECT id FROM '{nodes}'").fetchall()}


def test_each_name_has_its_own_runs_and_its_own_source_ids():
    north, south = offline.load(name="north"), offline.load(name="south")
    assert (north.dataset, south.dataset, south.status) == ("north", "south", "done")
    assert node_ids(north).isdisjoint(node_ids(south))
    assert offline.load(name="south").status == "unchanged"
    assert [summary.dataset for summary in gbsflow.runs("north")] == ["north"]


def test_backfill_undo_and_remove_follow_the_name(graph):
    def letters():
        return graph.rows("MATCH (n:Letter) RETURN count(n) AS n")[0]["n"]

    offline.write_files("days", {"2026-01-01.csv": offline.table("D", 2)})
    gbsflow.ingest("post.yaml", name="north")
    for name in ("south", "east"):
        result = gbsflow.backfill("post.yaml", "days", name=name)
        assert (result.dataset, len(result.runs)) == (name, 1)
    assert letters() == 7
    assert (gbsflow.undo("last").dataset, letters()) == ("east", 5)
    assert (gbsflow.remove("north").dataset, letters()) == ("north", 2)


def test_the_command_line_and_python_take_the_name():
    printed = CliRunner().invoke(build_app(), ["check", "post.yaml", "--as", "north", "--json"]).stdout
    assert json.loads(printed)["dataset"] == gbsflow.check("post.yaml", name="north").dataset == "north"


@pytest.mark.parametrize("name", ["", "a b", "../up", "-x", "north\n"])
def test_a_name_is_validated_like_that_of_a_mapping(name):
    with pytest.raises(UsageError, match="cannot name a dataset"):
        gbsflow.check("post.yaml", name=name)
    with pytest.raises(UsageError, match="cannot name a dataset"):
        gbsflow.backfill("post.yaml", name=name)


def test_a_dataset_cannot_replace_one_that_it_builds_on():
    offline.write_mapping("path: a.csv", f"{BY_ID}\nuses: people")
    with pytest.raises(UsageError, match="post builds on people"):
        gbsflow.check("post.yaml", name="people")


def test_a_link_rule_that_names_its_own_dataset_follows_the_name():
    Path("own.yaml").write_text(
        "name: own\nschema: linguistics\nrequires: other\nlinks:\n"
        "  - {name: who, relationship: aliasOf, link: {entity: Person, datasets: own},\n"
        "     to: {entity: Person, datasets: other}}\n"
    )
    [rule] = load_dataset("own.yaml", name="north").mapping.links
    assert (rule.link.datasets, rule.to.datasets) == (("north",), ("other",))
