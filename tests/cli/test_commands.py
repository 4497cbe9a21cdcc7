"""The command line's contract: exit codes, --json and one-sentence errors."""

import json
import socket
import subprocess
import sys
import tomllib

import pytest
from support.letters import letter, many

import gbsflow


def test_ingest_prints_one_json_value_and_query_a_list(letters, graph, cli):
    summary = json.loads(cli("ingest", letters.write(many(3)), "--json").stdout)
    assert summary["rows"] == {"read": 3, "loaded": 3, "duplicate": 0, "rejected": 0, "skipped": 0}
    assert summary["nodes"] == {"created": 6, "updated": 0, "deleted": 0}
    assert summary["run"] in cli("runs").stdout
    found = cli("query", "MATCH (l:Letter {shelfmark: $mark}) RETURN l", "-p", "mark=MS 1", "--json")
    assert json.loads(found.stdout) == [{"l": {"shelfmark": "MS 1", "specialization": "Letter"}}]
    assert "letters.csv, line 3" in cli("why", "Letter", "shelfmark=MS 1").stdout


def test_invalid_data_exits_with_1_and_a_wrong_call_with_2(letters, cli, home):
    refused = cli("check", letters.write([letter("A", Pages="two")]), "--json")
    assert (refused.returncode, json.loads(refused.stdout)["rows"]["rejected"]) == (1, 1)
    assert 'letters.csv, line 2, column "Pages": "two" is not an integer.' in refused.stderr
    wrong = cli("ingest", "latin-wordnt")
    assert (wrong.returncode, wrong.stdout) == (2, "")
    assert 'Did you mean "latin-wordnet"?' in wrong.stderr
    assert not (home / "neo4j").exists()


def test_a_query_writes_only_when_allowed(graph):
    with pytest.raises(gbsflow.GbsflowError, match="Add --write"):
        gbsflow.query("CREATE (:Note)")
    gbsflow.query("CREATE (:Note)", write=True)
    assert gbsflow.query("MATCH (n) RETURN count(n) AS n") == [{"n": 1}]


def test_a_wrong_password_is_one_sentence_without_the_password(letters, graph, cli, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-secret")
    done = cli("ingest", letters.write(many(1)))
    assert done.returncode == 1
    assert done.stderr == (
        f'Neo4j at {graph.address.uri} refused the user "neo4j" with this password; '
        "check NEO4J_USERNAME and NEO4J_PASSWORD.\n"
    )


def test_a_server_that_is_down_is_one_sentence(letters, cli, monkeypatch):
    with socket.socket() as unlistened:
        unlistened.bind(("127.0.0.1", 0))
        port = unlistened.getsockname()[1]
        monkeypatch.setenv("NEO4J_URI", f"bolt://neo4j:secret@127.0.0.1:{port}")
        done = cli("ingest", letters.write(many(1)))
    [sentence] = done.stderr.splitlines()
    assert done.returncode == 1
    assert sentence.startswith(f"No Neo4j answers at bolt://127.0.0.1:{port}; start it")


def test_version_prints_the_packages_version(cli, pytestconfig):
    project = tomllib.loads((pytestconfig.rootpath / "pyproject.toml").read_text("utf-8"))["project"]
    done = cli("--version")
    assert (done.returncode, done.stdout) == (0, f"gbsflow {project['version']}\n")


def test_help_imports_no_machinery():
    code = "import sys; from gbsflow.cli.app import build_app; build_app(); print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "typer" in imported
    assert not {"duckdb", "neo4j", "pandas", "prefect", "pyarrow", "pydantic"} & set(imported)
